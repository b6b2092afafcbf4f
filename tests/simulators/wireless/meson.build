unit_tests += {'wireless': {
  'sources': files('cell_test.cpp', 'medium_test.cpp', 'phy_test.cpp'),
  'dependencies': [wireless_engine_dep],
}}

unit_tests += {'wireless': {
  'sources': files('cell_test.cpp', 'engine_test.cpp', 'medium_test.cpp', 'phy_test.cpp'),
  'dependencies': [wireless_dep, wired_dep, routing_dep, part_dep],
}}

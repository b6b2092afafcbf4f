unit_tests += {'topology': {
  'sources': files('topology_fuzz.cpp', 'topology_test.cpp'),
  'dependencies': [topology_dep, input_dep, sample_networks_dep],
}}

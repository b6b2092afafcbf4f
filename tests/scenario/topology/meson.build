unit_tests += {'topology': {
  'sources': files('attributes_test.cpp', 'formats_test.cpp', 'topology_test.cpp'),
  'fuzz_target': files('topology_fuzz.cpp'),
  'dependencies': [topology_dep, schemas_dep],
}}

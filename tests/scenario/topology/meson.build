unit_tests += {'topology': {
  'sources': files('topology_test.cpp'),
  'fuzz_target': files('topology_fuzz.cpp'),
  'dependencies': [topology_dep, schemas_dep],
}}

unit_tests += {'schemas': {
  'sources': files('json_test.cpp', 'quantity_test.cpp', 'text_test.cpp'),
  'fuzz_target': files('input_fuzz.cpp'),
  'dependencies': schemas_dep,
}}

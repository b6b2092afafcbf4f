unit_tests += {'input': {
  'sources': files('json_test.cpp', 'quantity_test.cpp', 'text_test.cpp'),
  'fuzz_target': files('input_fuzz.cpp'),
  'dependencies': input_dep,
}}

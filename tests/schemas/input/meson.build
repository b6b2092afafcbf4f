reader_test_dep = declare_dependency(include_directories: '.')

unit_tests += {'input': {
  'sources': files('input_fuzz.cpp', 'json_test.cpp', 'quantity_test.cpp', 'text_test.cpp'),
  'dependencies': input_dep,
}}

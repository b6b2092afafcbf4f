unit_tests += {'reader': {
  'sources': files('campus_test.cpp', 'flow_files_test.cpp',
    'movement_test.cpp', 'scenario_test.cpp', 'traffic_test.cpp'),
  'fuzz_target': files('scenario_fuzz.cpp'),
  'dependencies': [reader_dep,
    declare_dependency(include_directories: include_directories('../../../scenario/reader'))],
}}

unit_tests += {'scenario': {
  'sources': files('campus_test.cpp', 'movement_test.cpp', 'scenario_test.cpp', 'traffic_test.cpp'),
  'fuzz_target': files('scenario_fuzz.cpp'),
  'dependencies': [scenario_dep,
    declare_dependency(include_directories: include_directories('../../../schemas/scenario'))],
}}

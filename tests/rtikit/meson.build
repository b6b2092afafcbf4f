unit_tests += {'rtikit': {
  'sources': files('conformance_test.cpp', 'federation.cpp', 'random_model.cpp', 'schedules_test.cpp'),
  'dependencies': [rtikit_fake_dep, dependency('dl'), declare_dependency(include_directories: rtikit_private_include)]}}

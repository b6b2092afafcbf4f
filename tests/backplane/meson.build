backplane_private_dep = declare_dependency(include_directories: backplane_private_include,
  dependencies: [backplane_control_dep, rtikit_dep, schemas_dep])

unit_tests += {'backplane': {
  'sources': files('api_test.cpp', 'consensus_test.cpp', 'ip_packet_test.cpp',
    'message_test.cpp', 'property_test.cpp', 'status_test.cpp'),
  'fuzz_target': files('message_fuzz.cpp'),
  'dependencies': [backplane_private_dep],
}}

unit_tests += {'simulators_common': {
  'sources': files('calendar_test.cpp', 'forwarding_test.cpp', 'link_table_test.cpp', 'tcp_test.cpp',
    'transmitter_test.cpp'),
  'dependencies': [
    simulators_common_dep,
    network_dep,
    declare_dependency(include_directories: include_directories('../../../simulators/common')),
  ],
}}

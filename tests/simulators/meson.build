transport_private_dep = declare_dependency(include_directories: '../../simulators/transport', dependencies: transport_dep)

unit_tests += {
  'kernel': {'sources': files('kernel/calendar_test.cpp'), 'dependencies': kernel_dep},
  'link': {
    'sources': files('link/link_table_test.cpp', 'link/queue_discipline_test.cpp', 'link/transmitter_test.cpp'),
    'dependencies': link_dep,
  },
  'transport': {
    'sources': files('transport/congestion_test.cpp', 'transport/tcp_test.cpp'),
    'dependencies': transport_private_dep,
  },
  'ip': {'sources': files('ip/forwarding_test.cpp'), 'dependencies': [ip_dep, routing_dep]},
}
subdir('wired')
subdir('wireless')

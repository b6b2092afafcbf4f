simulators_headers = [
  wired_dep.partial_dependency(includes: true),
  wireless_dep.partial_dependency(includes: true),
  declare_dependency(include_directories: ['../../simulators/transport', '../../simulators/wireless']),
]
simulators_asserting_dep = declare_dependency(
  link_with: static_library('simulators_asserting',
    kernel_sources, link_sources, transport_sources, ip_sources, wired_sources, wireless_sources,
    dependencies: [simulators_headers, assertions_dep]),
  dependencies: [simulators_headers, assertions_dep, routing_dep, part_dep])

# test_assertions.py runs whole scenarios on these.
foreach name : ['wired', 'wireless']
  executable('dsb-' + name, programs['dsb-' + name]['sources'],
    dependencies: [adapters_common_dep, simulators_asserting_dep])
endforeach

foreach name, sources : {
  'kernel': files('kernel/calendar_test.cpp', 'kernel/pool_test.cpp'),
  'link': files('link/link_table_test.cpp', 'link/queue_discipline_test.cpp', 'link/transmitter_test.cpp'),
  'transport': files('transport/congestion_test.cpp', 'transport/tcp_test.cpp'),
  'ip': files('ip/forwarding_test.cpp', 'ip/layer_test.cpp'),
  'wired': files('wired/engine_test.cpp'),
  'wireless': files('wireless/cell_test.cpp', 'wireless/engine_test.cpp', 'wireless/medium_test.cpp',
    'wireless/phy_test.cpp'),
}
  unit_tests += {name: {'sources': sources, 'dependencies': simulators_asserting_dep}}
endforeach

# Addresses and routes. The headers are C++17.
routing_dep = declare_dependency(
  link_with: static_library('routing',
    'block_paths.cpp', 'expected_traffic.cpp', 'hop_graph.cpp', 'interval_labels.cpp', 'route_tables.cpp',
    'routing.cpp', 'subnet_routes.cpp',
    include_directories: 'include',
    dependencies: [model_dep, fmt_dep]),
  include_directories: 'include',
  dependencies: model_dep)

# Addresses, routes and the parts that federates hold. The headers are C++17.
network_lib = static_library('network',
  'block_paths.cpp', 'expected_traffic.cpp', 'extract_part.cpp', 'hop_graph.cpp', 'part_flaws.cpp', 'read_part.cpp',
  'route_tables.cpp', 'routing.cpp', 'signposts.cpp', 'write_part.cpp',
  include_directories: 'include',
  dependencies: [model_headers_dep, fmt_dep])

network_dep = declare_dependency(include_directories: 'include', link_with: network_lib, dependencies: model_headers_dep)

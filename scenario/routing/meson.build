# Addresses and routes. The headers are C++17.
routing_dep = declare_dependency(
  link_with: static_library('routing',
    'address_plan.cpp', 'demands.cpp', 'expected_traffic.cpp', 'flow_ports.cpp', 'hop_graph.cpp', 'lone_flow.cpp',
    'mesh.cpp', 'mesh_labels.cpp', 'pair_search.cpp', 'rerouter.cpp', 'route_map.cpp', 'route_tables.cpp', 'router.cpp',
    'routing.cpp', 'subnet_routes.cpp',
    include_directories: 'include',
    dependencies: [model_dep, fmt_dep]),
  include_directories: 'include',
  dependencies: model_dep)

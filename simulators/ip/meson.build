# The IP layer that the engines share, with its forwarding tables, reassembly and captures.
ip_sources = files('capture.cpp', 'forwarding.cpp', 'payload.cpp', 'reassembly.cpp')
ip_dep = declare_dependency(
  link_with: static_library('ip', ip_sources,
    include_directories: 'include',
    dependencies: [link_dep, transport_dep, routing_dep],
    kwargs: packet_path),
  include_directories: 'include',
  dependencies: [link_dep, transport_dep, routing_dep])

# Forwarding and captures.
ip_dep = declare_dependency(
  link_with: static_library('ip',
    'capture.cpp', 'forwarding.cpp',
    include_directories: 'include',
    dependencies: [link_dep, transport_dep],
    kwargs: packet_path),
  include_directories: 'include',
  dependencies: [link_dep, transport_dep])

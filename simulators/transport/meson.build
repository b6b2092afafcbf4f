# The ends of flows: traffic, TCP and UDP.
transport_dep = declare_dependency(
  link_with: static_library('transport',
    'endpoint.cpp', 'hosts.cpp', 'tcp/connection.cpp', 'tcp/receiver.cpp', 'tcp/sender.cpp',
    'congestion/window.cpp', model_sources['transport'],
    include_directories: 'include',
    dependencies: kernel_dep,
    kwargs: packet_path),
  include_directories: 'include',
  dependencies: kernel_dep)

# The ends of flows and of messages: traffic, TCP and UDP.
transport_sources = files('endpoint.cpp', 'hosts.cpp', 'message_transport.cpp', 'tcp/connection.cpp',
    'tcp/receiver.cpp', 'tcp/sender.cpp', 'congestion/window.cpp')
transport_sources += model_sources['transport']
transport_dep = declare_dependency(
  link_with: static_library('transport', transport_sources,
    include_directories: 'include',
    dependencies: kernel_dep,
    kwargs: packet_path),
  include_directories: 'include',
  dependencies: kernel_dep)

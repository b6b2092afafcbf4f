simulators_common_include = include_directories('include')

# Packing neighbouring counters into vector registers costs a packet's path more than it saves.
packet_path_args = ['-fno-tree-slp-vectorize', '-fno-semantic-interposition']

# A unity build lets the compiler inline across the files of a packet's path through a host.
simulators_common = static_library('simulators_common',
  files(
    'active_queue.cpp',
    'capture.cpp',
    'endpoint.cpp',
    'forwarding.cpp',
    'hosts.cpp',
    'inlets.cpp',
    'regions.cpp',
    'tcp/congestion.cpp',
    'tcp/connection.cpp',
    'tcp/receiver.cpp',
    'tcp/sender.cpp',
    'transmitter.cpp',
  ),
  include_directories: simulators_common_include,
  dependencies: model_headers_dep,
  cpp_args: packet_path_args,
  override_options: ['unity=on', 'unity_size=100'])

simulators_common_dep = declare_dependency(
  link_with: simulators_common,
  include_directories: simulators_common_include,
  dependencies: model_headers_dep)

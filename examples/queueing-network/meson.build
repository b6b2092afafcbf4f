queueing_network_dep = declare_dependency(
  include_directories: '.',
  link_with: static_library('queueing_network', 'queueing_network.cpp', dependencies: [rtikit_dep, threads_dep]),
  dependencies: rtikit_dep)

example_programs += executable('queueing-network', 'main.cpp', dependencies: [queueing_network_dep, fmt_dep])

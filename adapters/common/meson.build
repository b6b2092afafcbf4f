adapters_common_needs = [backplane_dep, simulators_common_dep, network_dep]

adapters_common_dep = declare_dependency(
  link_with: static_library('adapters_common', 'engine_arguments.cpp', 'pacer.cpp', 'tcp_options.cpp',
    include_directories: 'include',
    dependencies: adapters_common_needs),
  include_directories: 'include',
  dependencies: adapters_common_needs)

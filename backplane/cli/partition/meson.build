partition_lib = static_library('partition', 'best_cut.cpp', 'bisection.cpp', 'partition.cpp', 'pools.cpp',
  include_directories: '..',
  dependencies: [network_dep, input_dep, scenario_dep, fmt_dep, cxx.find_library('metis')])

partition_dep = declare_dependency(include_directories: '..', link_with: partition_lib, dependencies: network_dep)

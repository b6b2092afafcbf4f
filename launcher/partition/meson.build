partition_lib = static_library('partition', 'best_cut.cpp', 'bisection.cpp', 'digest.cpp', 'partition.cpp',
  'fields.cpp', 'following_cut.cpp', 'pools.cpp', 'run_time.cpp', 'shares.cpp',
  include_directories: '..',
  dependencies: [routing_dep, part_dep, schemas_dep, fmt_dep, cxx.find_library('metis')])

partition_dep = declare_dependency(include_directories: '..', link_with: partition_lib,
  dependencies: [routing_dep, part_dep])

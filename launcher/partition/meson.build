partition_lib = static_library('partition', 'best_cut.cpp', 'bisection.cpp', 'digest.cpp', 'partition.cpp',
  'fields.cpp', 'pools.cpp',
  include_directories: '..',
  dependencies: [routing_dep, part_dep, schemas_dep, fmt_dep, cxx.find_library('metis')])

partition_dep = declare_dependency(include_directories: '..', link_with: partition_lib,
  dependencies: [routing_dep, part_dep])

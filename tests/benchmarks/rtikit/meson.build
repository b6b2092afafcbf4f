executable('rtikit_bench', 'coupling_factor.cpp', 'main.cpp', 'primitives.cpp',
  include_directories: '../../rtikit',
  cpp_args: mpi_flags,
  dependencies: [rtikit_private_dep, queueing_network_dep, fmt_dep, threads_dep, open_mpi_dep])

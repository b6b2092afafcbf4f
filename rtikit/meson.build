sodium_dep = dependency('libsodium')
# Asio has no pkg-config file.
cxx.has_header('asio/io_context.hpp', required: true)
# Only Open MPI's headers: the library is loaded at run time, by the runs that use it.
mpi_dep = dependency('ompi-c', required: get_option('mpi'), include_type: 'system')

rtikit_include = include_directories('include')
rtikit_private_include = include_directories('.')
rtikit_private_deps = [base_dep, fmt_dep, sodium_dep, threads_dep, dependency('dl')]

rtikit_sources = files(
  'core/collectives.cpp', 'core/crypto.cpp', 'core/describe.cpp', 'core/inbox.cpp', 'core/link_plan.cpp',
  'core/messenger.cpp', 'core/outbox.cpp', 'core/pacing.cpp', 'core/publisher.cpp',
  'core/rti.cpp', 'core/run.cpp',
  'sync/butterfly.cpp', 'sync/ideal.cpp', 'sync/null_messages.cpp', 'sync/recording.cpp', 'sync/reduction.cpp',
  'transport/alarm.cpp', 'transport/encryption.cpp', 'transport/handshake.cpp', 'transport/host.cpp',
  'transport/latency.cpp', 'transport/mpi.cpp', 'transport/rendezvous.cpp', 'transport/roster.cpp', 'transport/shared_rings.cpp',
  'transport/sockets.cpp', 'transport/switchboard.cpp')
rtikit_settings = {
  'include_directories': [rtikit_include, rtikit_private_include],
  'cpp_args': mpi_dep.found() ? ['-DDSB_HAS_MPI'] : [],
  'dependencies': [rtikit_private_deps, mpi_dep.partial_dependency(compile_args: true, includes: true)],
}

rtikit_lib = static_library('rtikit', rtikit_sources,
  kwargs: rtikit_settings,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)

rtikit_dep = declare_dependency(include_directories: rtikit_include, link_with: rtikit_lib, dependencies: base_dep)

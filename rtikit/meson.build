sodium_dep = dependency('libsodium')
# Asio has no pkg-config file.
cxx.has_header('asio/io_context.hpp', required: true)
mpi_option = get_option('mpi')
open_mpi_dep = dependency('ompi-c', required: mpi_option.disabled() ? mpi_option : false, include_type: 'system')
mpich_dep = dependency('mpich', required: mpi_option.disabled() ? mpi_option : false, include_type: 'system')
mpi_option.require(open_mpi_dep.found() or mpich_dep.found(),
  error_message: 'pkg-config finds neither ompi-c nor mpich; install libopenmpi-dev or libmpich-dev')

rtikit_include = include_directories('include')
rtikit_private_include = include_directories('.')
rtikit_private_deps = [base_dep, fmt_dep, sodium_dep, threads_dep, dependency('dl')]

# Only the headers of each MPI: its library is loaded at run time, by the runs that use it.
mpi_calls = []
mpi_flags = []
foreach name, mpi : {'open_mpi': open_mpi_dep, 'mpich': mpich_dep}
  if mpi.found()
    mpi_calls += static_library(name + '_calls', 'transport/mpi/calls.cpp',
      include_directories: [rtikit_include, rtikit_private_include],
      dependencies: [base_dep, mpi.partial_dependency(compile_args: true, includes: true)],
      gnu_symbol_visibility: 'inlineshidden',
      pic: true)
    mpi_flags += '-DDSB_HAS_' + name.to_upper()
  endif
endforeach

rtikit_sources = files(
  'core/collectives.cpp', 'core/crypto.cpp', 'core/describe.cpp', 'core/inbox.cpp', 'core/link_plan.cpp',
  'core/messenger.cpp', 'core/outbox.cpp', 'core/pacing.cpp', 'core/publisher.cpp',
  'core/rti.cpp', 'core/run.cpp', 'core/unsorted_inbox.cpp',
  'sync/butterfly.cpp', 'sync/ideal.cpp', 'sync/null_messages.cpp', 'sync/recording.cpp', 'sync/reduction.cpp',
  'transport/alarm.cpp', 'transport/encryption.cpp', 'transport/handshake.cpp', 'transport/host.cpp',
  'transport/latency.cpp', 'transport/mpi/loader.cpp', 'transport/mpi/pmi.cpp', 'transport/mpi/transport.cpp',
  'transport/rendezvous.cpp', 'transport/roster.cpp', 'transport/shared_rings.cpp', 'transport/sockets.cpp',
  'transport/switchboard.cpp')
rtikit_settings = {
  'include_directories': [rtikit_include, rtikit_private_include],
  'cpp_args': mpi_flags,
  'link_with': mpi_calls,
  'dependencies': rtikit_private_deps,
}

rtikit_lib = static_library('rtikit', rtikit_sources,
  kwargs: rtikit_settings,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)

rtikit_dep = declare_dependency(include_directories: rtikit_include, link_with: rtikit_lib, dependencies: base_dep)

# The libraries that opp_run loads. OMNeT++ is not packaged, so it is found where the user has built it.

omnetpp_targets = []
omnetpp_found = false
if get_option('omnetpp').disabled()
  subdir_done()
endif

fs = import('fs')
omnetpp_dir = get_option('omnetpp_dir')
opp_run = find_program('opp_run', required: false)
if omnetpp_dir == '' and opp_run.found()
  omnetpp_dir = fs.parent(fs.parent(opp_run.full_path()))
endif

omnetpp_flags = ['-isystem' + omnetpp_dir / 'include', '-DNDEBUG', '-DOMNETPPLIBS_IMPORT']
omnetpp_obstacle = ''
if omnetpp_dir == ''
  omnetpp_obstacle = 'it is not on the PATH; source its setenv, or name its folder with -Domnetpp_dir'
elif not fs.is_file(omnetpp_dir / 'lib/liboppsim.so') or not fs.is_file(omnetpp_dir / 'bin/opp_msgtool')
  omnetpp_obstacle = 'there is no ' + omnetpp_dir / 'lib/liboppsim.so; build it with MODE=release and shared libraries'
elif not cxx.get_define('OMNETPP_VERSION', prefix: '#include <omnetpp/simkerneldefs.h>', args: omnetpp_flags).startswith('0x06')
  omnetpp_obstacle = omnetpp_dir + ' is not version 6'
endif
if omnetpp_obstacle != ''
  if get_option('omnetpp').enabled() or get_option('omnetpp_dir') != ''
    error('OMNeT++ cannot be used: ' + omnetpp_obstacle)
  endif
  summary('OMNeT++', 'left out: ' + omnetpp_obstacle, section: 'Optional parts')
  subdir_done()
endif
summary('OMNeT++', omnetpp_dir, section: 'Optional parts')
omnetpp_found = true

omnetpp_dep = declare_dependency(compile_args: omnetpp_flags,
  link_args: ['-L' + omnetpp_dir / 'lib', '-loppsim', '-Wl,-rpath,' + omnetpp_dir / 'lib'])
omnetpp_library = {
  'override_options': ['cpp_std=c++17'],
  'install': true,
  'install_dir': install_folders['library'],
  'install_rpath': '$ORIGIN',
}
# For the models of the examples and tests. It writes beside its input, which must be a copy in the build folder. The
# suffix keeps Meson from compiling the result, so that a model can include it as a system header, free of our warnings.
compile_messages = [find_program(omnetpp_dir / 'bin/opp_msgtool'), '--msg6', '-s', '_m.inc', '-t', '_m.h', '@INPUT@']

ned_template = files('ned.hpp.in')
configure_file(input: ned_template, output: 'gateway_ned.hpp',
  configuration: {'name': 'gateway_ned', 'text': fs.read('Gateway.ned')})

omnetpp_adapter_include = include_directories('.')
omnetpp_adapter = shared_library('dsb-omnetpp',
  'attributes.cpp', 'codec.cpp', 'event_loop.cpp', 'field.cpp', 'gateway.cpp', 'ipv4_items.cpp', 'items.cpp',
  'journey.cpp', 'library.cpp', 'message_classes.cpp', 'value.cpp',
  cpp_args: '-fno-semantic-interposition',
  link_args: '-Wl,--exclude-libs,ALL',
  dependencies: [omnetpp_dep, dsb_dep, schemas_dep],
  kwargs: omnetpp_library)
omnetpp_targets += omnetpp_adapter

subdir('inet')

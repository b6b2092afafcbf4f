# The extension is compiled against ns-2's headers, and so is under the GPL, version 2.

ns2_targets = []
if get_option('ns2').disabled()
  subdir_done()
endif

ns2_dir = get_option('ns2_dir')
ns2_deps = [dependency('tcl', required: false, include_type: 'system')]
ns2_obstacle = ''
if ns2_dir == ''
  ns2_obstacle = 'its headers are needed; name its source tree with -Dns2_dir'
elif not import('fs').is_file(ns2_dir / 'common/scheduler.h')
  ns2_obstacle = 'there is no ' + ns2_dir / 'common/scheduler.h'
elif not ns2_deps[0].found() or not cxx.has_header('otcl.h') or not cxx.has_header('tclcl/tclcl.h')
  ns2_obstacle = 'the headers of Tcl, OTcl or TclCL are missing; install tcl-dev, libotcl1-dev and libtclcl1-dev'
endif
if ns2_obstacle != ''
  if get_option('ns2').enabled()
    error('ns-2 cannot be used: ' + ns2_obstacle)
  endif
  summary('ns-2', 'left out: ' + ns2_obstacle, section: 'Optional parts')
  subdir_done()
endif
summary('ns-2', ns2_dir, section: 'Optional parts')

# For a tree that has not been configured. These are what ns-2's `configure` finds on 64-bit Linux.
configure_file(output: 'autoconf.h', configuration: {
  'HAVE_INT64': 1, 'SIZEOF_LONG': 8, 'HAVE_STRING_H': 1, 'HAVE_STRINGS_H': 1, 'HAVE_BZERO': 1, 'HAVE_BCOPY': 1,
  'HAVE_UNISTD_H': 1, 'HAVE_SNPRINTF': 1, 'CPP_NAMESPACE': 'std', 'RANDOM_RETURN_TYPE': 'long'})
ns2_flags = ['-DNDEBUG', '-DUSE_INTERP_RESULT', '-idirafter/usr/include/tclcl']
foreach folder : ['.', 'common', 'apps', 'tcp', 'tools', 'trace', 'mobile', 'mac', 'routing', 'queue', 'link', 'classifier']
  ns2_flags += '-idirafter' + ns2_dir / folder
endforeach

# ns-2's own symbols, and Tcl's, are those of the program that loads it.
ns2_targets += shared_module('dsb-ns2',
  'datagram.cpp', 'endpoint.cpp', 'event_loop.cpp', 'extension.cpp', 'flow_end.cpp', 'network.cpp', 'script.cpp',
  cpp_args: ns2_flags,
  dependencies: [flow_application_dep, dsb_dep, ns2_deps[0].partial_dependency(compile_args: true)],
  link_args: '-Wl,--exclude-libs,ALL',
  override_options: ['cpp_std=c++17'],
  install_rpath: '$ORIGIN',
  install: true,
  install_dir: install_folders['library'])

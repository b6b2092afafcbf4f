# These link the shared library, as an outsider's program does. dsb finds them by name, built or installed.
foreach name, source : {
  'dsb-example-sink': 'first-federate/sink.cpp',
  'dsb-example-router': 'c-router/router.c',
  'dsb-example-all-reduce': 'all-reduce/all_reduce.cpp',
  'dsb-example-server': 'request-reply/server.c',
  'dsb-example-figure-4': 'figure-4/simulator.c',
}
  example_programs += executable(name, source,
    dependencies: dsb_dep,
    override_options: ['cpp_std=c++17'],
    install: true,
    install_dir: get_option('libexecdir') / 'dsb')
endforeach

install_subdir('.', install_dir: get_option('datadir') / 'dsb/examples', exclude_files: 'meson.build',
  exclude_directories: ['omnetpp/inet/results', 'omnetpp/queues/results', 'omnetpp/routers/results'])

# These link ns-3, and so are under the GPL, version 2. Their own code is too little to be worth optimising.
if ns3_found and 'applications' in ns3_libraries and 'csma' in ns3_libraries
  ns3_office = {
    'dependencies': [ns3_helper_dep, ns3_libraries['applications'], ns3_libraries['csma']],
    'override_options': ns3_options + ['optimization=0'],
  }
  foreach name : ['office', 'office-plain']
    example_programs += executable('dsb-example-ns3-' + name, 'ns3' / name + '.cpp', kwargs: ns3_office,
      install: true,
      install_rpath: ':'.join(ns3_rpath),
      install_dir: get_option('libexecdir') / 'dsb')
  endforeach
endif
subdir('queueing-network')
if omnetpp_found
  subdir('omnetpp')
endif

lwip_dep = dependency('lwip', required: get_option('lwip'), include_type: 'system')
summary('lwIP', lwip_dep.found() ? lwip_dep.version() : 'left out: it is not installed; install liblwip-dev',
  section: 'Optional parts')
if lwip_dep.found()
  # The benchmark runs these without the backplane too.
  lwip_stack_dep = declare_dependency(sources: files('flow_end.cpp', 'stack.cpp'), include_directories: '.',
    dependencies: [flow_application_dep, dsb_dep, lwip_dep])
  programs += {'dsb-lwip': {
    'sources': files('host.cpp', 'main.cpp'),
    'dependencies': [lwip_stack_dep, fmt_dep],
  }}
endif

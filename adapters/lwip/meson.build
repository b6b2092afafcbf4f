lwip_dep = dependency('lwip', required: get_option('lwip'), include_type: 'system')
summary('lwIP', lwip_dep.found() ? lwip_dep.version() : 'left out: it is not installed; install liblwip-dev',
  section: 'Optional parts')
if lwip_dep.found()
  programs += {'dsb-lwip': {
    'sources': files('flow_end.cpp', 'host.cpp', 'main.cpp', 'stack.cpp'),
    'dependencies': [flow_application_dep, dsb_dep, fmt_dep, lwip_dep],
  }}
endif

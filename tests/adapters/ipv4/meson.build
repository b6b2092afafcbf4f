executable('raw-host', 'raw_host.cpp', include_directories: '../..', dependencies: dsb_dep,
  override_options: ['optimization=0'])

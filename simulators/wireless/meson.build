wireless_engine = static_library('wireless_engine',
  files(
    'cell.cpp',
    'engine.cpp',
    'error_model.cpp',
    'field.cpp',
    'ofdm.cpp',
    'spatial_medium.cpp',
    'track.cpp',
    'uniform_medium.cpp',
  ),
  include_directories: 'include',
  dependencies: ip_dep,
  override_options: ['unity=on', 'unity_size=100'])

wireless_dep = declare_dependency(
  link_with: wireless_engine,
  include_directories: 'include',
  dependencies: ip_dep)

# The engine of 802.11 cells.
wireless_sources = files('cell.cpp', 'engine.cpp', 'error_model.cpp', 'field.cpp', 'ofdm.cpp', 'spatial_medium.cpp',
  'track.cpp', 'uniform_medium.cpp')
wireless_dep = declare_dependency(
  link_with: static_library('wireless', wireless_sources,
    include_directories: 'include',
    dependencies: ip_dep,
    override_options: packet_path['override_options']),
  include_directories: 'include',
  dependencies: ip_dep)

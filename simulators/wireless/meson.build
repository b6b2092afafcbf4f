# The engine of 802.11 cells and fields.
wireless_sources = files('cell.cpp', 'engine.cpp', 'error_model.cpp', 'ofdm.cpp', 'power_table.cpp',
  'spatial_medium.cpp', 'uniform_medium.cpp',
  'field/air.cpp', 'field/aodv.cpp', 'field/field.cpp', 'field/mac.cpp')
wireless_dep = declare_dependency(
  link_with: static_library('wireless', wireless_sources,
    include_directories: 'include',
    dependencies: ip_dep,
    override_options: packet_path['override_options']),
  include_directories: 'include',
  dependencies: ip_dep)

# The calendar, the order of events, and what a run counts.
kernel_sources = files('regions.cpp')
kernel_dep = declare_dependency(
  link_with: static_library('kernel', kernel_sources,
    include_directories: 'include',
    dependencies: model_dep,
    kwargs: packet_path),
  include_directories: 'include',
  dependencies: model_dep)

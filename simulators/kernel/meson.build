# The calendar, the order of events, and what a run counts.
kernel_dep = declare_dependency(
  link_with: static_library('kernel',
    'regions.cpp',
    include_directories: 'include',
    dependencies: model_dep,
    kwargs: packet_path),
  include_directories: 'include',
  dependencies: model_dep)

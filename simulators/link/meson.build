# Point-to-point links and their queues.
link_dep = declare_dependency(
  link_with: static_library('link',
    'inlets.cpp', 'transmitter.cpp',
    model_sources['link'],
    include_directories: 'include',
    dependencies: kernel_dep,
    kwargs: packet_path),
  include_directories: 'include',
  dependencies: kernel_dep)

# The engine of point-to-point networks.
wired_dep = declare_dependency(
  link_with: static_library('wired',
    'engine.cpp',
    include_directories: 'include',
    dependencies: ip_dep,
    kwargs: packet_path),
  include_directories: 'include',
  dependencies: ip_dep)

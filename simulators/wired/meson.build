# The engine of point-to-point networks.
wired_sources = files('engine.cpp')
wired_dep = declare_dependency(
  link_with: static_library('wired', wired_sources,
    include_directories: 'include',
    dependencies: ip_dep,
    kwargs: packet_path),
  include_directories: 'include',
  dependencies: ip_dep)

wired_include = include_directories('include')

wired_dep = declare_dependency(
  link_with: static_library('wired', 'engine.cpp',
    include_directories: wired_include,
    dependencies: simulators_common_dep,
    cpp_args: packet_path_args),
  include_directories: wired_include,
  dependencies: simulators_common_dep)

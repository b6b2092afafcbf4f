# What every layer may use. The headers are C++17.
base_dep = declare_dependency(
  link_with: static_library('base', 'federation.cpp', 'process.cpp',
    include_directories: 'include',
    gnu_symbol_visibility: 'inlineshidden',
    pic: true),
  include_directories: 'include')

# The network as data. The headers are C++17, for ns-3.
model_dep = declare_dependency(
  link_with: static_library('model', 'model/portable_math.cpp',
    include_directories: 'model/include',
    implicit_include_directories: false,
    pic: true),
  include_directories: 'model/include',
  dependencies: schemas_headers_dep)

subdir('routing')
subdir('part')
subdir('topology')
subdir('reader')

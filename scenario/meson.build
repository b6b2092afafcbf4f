# The network as data. The headers are C++17, for ns-3.
model_dep = declare_dependency(
  link_with: static_library('model', 'model/field.cpp', 'model/fixed_paths.cpp', 'model/portable_math.cpp',
    'model/propagation.cpp', 'model/track.cpp',
    include_directories: 'model/include',
    implicit_include_directories: false,
    dependencies: schemas_headers_dep,
    pic: true),
  include_directories: 'model/include',
  dependencies: schemas_headers_dep)

subdir('routing')
subdir('part')
subdir('topology')
subdir('reader')

# Header-only and C++17, for ns-3: the network as data.
model_dep = declare_dependency(include_directories: 'model/include', dependencies: schemas_headers_dep)

subdir('routing')
subdir('part')
subdir('topology')
subdir('reader')

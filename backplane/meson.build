backplane_dep = declare_dependency(include_directories: 'include')
backplane_internal_dep = declare_dependency(include_directories: 'internal',
  dependencies: [backplane_dep, rtikit_dep, model_headers_dep])

subdir('cli')

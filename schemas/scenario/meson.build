scenario_dep = declare_dependency(include_directories: 'include', dependencies: model_headers_dep)

partition_dep = declare_dependency(include_directories: '..', dependencies: network_dep)

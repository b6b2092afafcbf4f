rtikit_dep = declare_dependency(include_directories: include_directories('include'))
rtikit_fake_dep = rtikit_dep

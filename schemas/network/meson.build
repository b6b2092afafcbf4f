# Addresses, routes and the parts that federates hold. The headers are C++17.
network_dep = declare_dependency(include_directories: 'include', dependencies: model_headers_dep)

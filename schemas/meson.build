# Header-only and C++17: the network model, time, random streams and the fingerprint.
model_headers_dep = declare_dependency(include_directories: 'include')

subdir('network')
subdir('input')
subdir('topology')
subdir('scenario')

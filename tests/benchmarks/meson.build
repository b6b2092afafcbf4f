subdir('rtikit')
subdir('backplane')

executable('native_bytes_adapter', 'native_bytes_adapter.cpp', dependencies: [adapters_common_dep, wired_dep])
subdir('ns3')

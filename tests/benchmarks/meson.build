subdir('rtikit')
subdir('backplane')

executable('native_bytes_adapter', 'native_bytes_adapter.cpp', dependencies: [adapters_common_dep, wired_dep])
executable('messages_bench', 'messages.cpp', dependencies: dsb_dep, override_options: ['cpp_std=c++17'])
if lwip_dep.found()
  executable('lwip_plain', 'lwip_plain.cpp', dependencies: lwip_stack_dep)
endif
subdir('ns3')

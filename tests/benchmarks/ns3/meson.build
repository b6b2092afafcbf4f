if ns3_found and 'applications' in ns3_libraries
  executable('ns3-plain', 'plain.cpp',
    include_directories: ns3_engine_includes,
    dependencies: [reader_dep, routing_dep, part_dep, ns3_libraries['applications'], ns3_internet_deps],
    override_options: ns3_options)
endif

if not ns3_found
  subdir_done()
endif

ns3_test_options = ns3_options + ['optimization=0']
executable('ns3-probe', 'probe.cpp', dependencies: ns3_helper_dep, override_options: ns3_test_options)

# Its tests are skipped on an ns-3 that was built without one of these.
ns3_ordinary_deps = ns3_internet_deps
foreach module : ['aodv', 'applications', 'bridge', 'csma', 'dsdv', 'flow-monitor', 'lte', 'mobility',
                  'nix-vector-routing', 'olsr', 'wifi']
  if module not in ns3_libraries
    subdir_done()
  endif
  ns3_ordinary_deps += ns3_libraries[module]
endforeach
ns3_networks = static_library('ns3_networks', 'ordinary/networks.cpp',
  dependencies: ns3_ordinary_deps,
  override_options: ns3_test_options)
executable('ns3-ordinary', 'ordinary/main.cpp',
  link_with: ns3_networks,
  dependencies: ns3_ordinary_deps,
  override_options: ns3_test_options)
executable('ns3-helped', 'ordinary/helped.cpp',
  link_with: ns3_networks,
  dependencies: [ns3_helper_dep, ns3_ordinary_deps],
  override_options: ns3_test_options)

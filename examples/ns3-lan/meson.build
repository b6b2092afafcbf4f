# These link ns-3, and so are under the GPL, version 2.
ns3_lan_deps = [ns3_libraries['applications'], ns3_libraries['csma'], ns3_internet_deps]
executable('ns3-lan-plain', 'plain.cpp', dependencies: ns3_lan_deps, override_options: ns3_options + ['optimization=0'])
executable('ns3-lan', 'federated.cpp', dependencies: [ns3_helper_dep, ns3_lan_deps],
  override_options: ns3_options + ['optimization=0'])

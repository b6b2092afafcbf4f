if ns3_found
  executable('ns3-probe', 'probe.cpp', dependencies: ns3_helper_dep, override_options: ns3_options + ['optimization=0'])
endif

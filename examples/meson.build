
# These link ns-3, and so are under the GPL, version 2. Their own code is too little to be worth optimising.
if ns3_found
  ns3_office = {
    'dependencies': [ns3_helper_dep, ns3_libraries['applications'], ns3_libraries['csma']],
    'override_options': ns3_options + ['optimization=0'],
  }
  executable('dsb-example-ns3-office-plain', 'ns3/office-plain.cpp', kwargs: ns3_office)
  executable('dsb-example-ns3-office', 'ns3/office.cpp', kwargs: ns3_office,
    install: true,
    install_dir: get_option('libexecdir') / 'dsb')
endif

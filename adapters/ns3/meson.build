# Everything built here links ns-3, and so is under the GPL, version 2.

# Debian's pkg-config files for ns-3 carry a broken include flag, so the libraries are found by name.
ns3_libraries = {}
ns3_found = true
foreach module : ['core', 'network', 'internet', 'traffic-control', 'point-to-point', 'mobility', 'wifi', 'csma',
                  'applications']
  ns3_libraries += {module: cxx.find_library('ns3-' + module, required: get_option('ns3'))}
  ns3_found = ns3_found and ns3_libraries[module].found()
endforeach

if ns3_found
  # ns-3.37's headers do not compile as C++20.
  ns3_options = ['cpp_std=c++17']
  ns3_internet_deps = []
  foreach module : ['internet', 'traffic-control', 'point-to-point', 'network', 'core']
    ns3_internet_deps += ns3_libraries[module]
  endforeach

  ns3_federate_lib = static_library('ns3_federate',
    'src/flow_end.cpp', 'src/helper.cpp', 'src/link_end.cpp', 'src/models.cpp', 'src/packet_codec.cpp',
    'src/simulation.cpp',
    include_directories: 'include',
    dependencies: [reporting_dep, ns3_internet_deps],
    override_options: ns3_options,
    pic: true)

  ns3_helper_lib = shared_library('dsb-ns3',
    objects: ns3_federate_lib.extract_all_objects(recursive: false),
    dependencies: [reporting_dep, dsb_dep, ns3_internet_deps],
    link_args: '-Wl,--exclude-libs,ALL',
    soversion: 1,
    install_rpath: '$ORIGIN',
    install: true)
  ns3_helper_dep = declare_dependency(include_directories: 'include', link_with: ns3_helper_lib,
    dependencies: ns3_internet_deps)
  install_headers('include/dsb/ns3_helper.hpp', subdir: 'dsb')
  import('pkgconfig').generate(name: 'dsb-ns3',
    description: 'Makes an ns-3 program a federate of the Dynamic Simulation Backplane (GPL-2.0-only)',
    libraries: ['-L${libdir}', '-ldsb-ns3', ns3_internet_deps])

  ns3_engine_includes = include_directories('src', 'engine')
  programs += {'dsb-ns3': {
    'sources': files('engine/main.cpp', 'engine/wifi_cell.cpp'),
    'include_directories': ns3_engine_includes,
    'link_with': ns3_federate_lib,
    'dependencies': [adapters_common_dep, ns3_libraries['wifi'], ns3_libraries['mobility'], ns3_internet_deps],
    'override_options': ns3_options,
  }}
endif

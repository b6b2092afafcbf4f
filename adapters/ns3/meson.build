# Everything built here links ns-3, and so is under the GPL, version 2.

ns3_found = false
ns3_targets = []
if not get_option('ns3').disabled()
  subdir('find')
endif
if not ns3_found
  subdir_done()
endif

ns3_internet_deps = []
foreach module : ['internet', 'traffic-control', 'point-to-point', 'network', 'core']
  ns3_internet_deps += ns3_libraries[module]
endforeach

ns3_federate_lib = static_library('ns3_federate',
  'src/baggage_tag.cpp', 'src/flow_end.cpp', 'src/link_end.cpp', 'src/models.cpp', 'src/packet_codec.cpp',
  'src/simulation.cpp',
  dependencies: [adapter_support_dep, flow_application_dep, ns3_internet_deps],
  override_options: ns3_options,
  pic: true)

ns3_helper_lib = shared_library('dsb-ns3',
  'program/gateway_routing.cpp', 'program/gateways.cpp', 'program/helper.cpp', 'program/interception.cpp',
  'program/program.cpp', 'program/topology.cpp',
  include_directories: ['include', 'src'],
  link_with: ns3_federate_lib,
  dependencies: [adapter_support_dep, flow_application_dep, schemas_dep, dsb_dep, ns3_internet_deps],
  override_options: ns3_options,
  link_args: '-Wl,--exclude-libs,ALL',
  soversion: 1,
  install_rpath: ':'.join(['$ORIGIN'] + ns3_rpath),
  install: true,
  install_dir: install_folders['library'])
ns3_helper_dep = declare_dependency(include_directories: 'include', link_with: ns3_helper_lib,
  dependencies: ns3_internet_deps)
if not get_option('wheel')
  install_headers('include/dsb/ns3_helper.hpp', subdir: 'dsb')
  import('pkgconfig').generate(name: 'dsb-ns3',
    description: 'Makes an ns-3 program a federate of the Dynamic Simulation Backplane (GPL-2.0-only)',
    extra_cflags: ns3_users_flags,
    libraries: ['-L${libdir}', '-ldsb-ns3', ns3_users_libraries])
endif

ns3_targets += [ns3_helper_lib, shared_library('dsb-ns3-preload', 'program/preload.cpp',
  cpp_args: ['-DDSB_NS3_CORE="@0@"'.format(ns3['core']), '-DDSB_NS3_ADAPTER="libdsb-ns3.so.1"'],
  dependencies: dependency('dl'),
  install: true,
  install_dir: install_folders['library'])]

ns3_engine_includes = include_directories('src', 'engine')
# Without it, only a cell that routes by AODV is refused.
ns3_aodv_dep = []
if 'aodv' in ns3_libraries
  ns3_aodv_dep = declare_dependency(compile_args: '-DDSB_NS3_HAS_AODV', dependencies: ns3_libraries['aodv'])
endif
programs += {'dsb-ns3': {
  'sources': files('engine/field_channel.cpp', 'engine/field_routing.cpp', 'engine/main.cpp',
    'engine/message_sockets.cpp', 'engine/part.cpp', 'engine/probes.cpp', 'engine/wifi_cell.cpp'),
  'include_directories': ns3_engine_includes,
  'link_with': ns3_federate_lib,
  'dependencies': [adapters_common_dep, ns3_libraries['wifi'], ns3_libraries['mobility'],
    ns3_libraries['propagation'], ns3_aodv_dep, ns3_internet_deps],
  'override_options': ns3_options,
  'install_rpath': ':'.join(ns3_rpath),
}}

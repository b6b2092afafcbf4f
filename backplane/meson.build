standard_texts = []
foreach name : ['ipv4', 'ipv6', 'tcp', 'udp', 'ieee80211']
  manifest = '../schemas/protocols' / name + '.json'
  standard_texts += 'R"json(' + import('fs').read(manifest) + ')json"'
  install_data(manifest, install_dir: get_option('datadir') / 'dsb/schemas/protocols')
endforeach
standard_manifests = configure_file(input: 'registration/standard_manifests.cpp.in', output: 'standard_manifests.cpp',
  configuration: {'texts': ', '.join(standard_texts)})

backplane_include = include_directories('include')
backplane_control_include = include_directories('control/include', 'consensus/include', 'registration/include')
backplane_private_include = include_directories('.')
backplane_needs = [rtikit_dep, schemas_dep, threads_dep, installation_dep, dependency('dl')]

# Compiled once, for the programs of this tree and for the shared library.
backplane_library = static_library('backplane', standard_manifests,
  files(
    'application/application.cpp', 'application/envelope.cpp', 'application/link_changes.cpp',
    'application/network.cpp', 'application/started_launcher.cpp', 'c_api/c_application.cpp', 'c_api/c_federate.cpp',
    'c_api/c_hosting.cpp', 'c_api/c_registration.cpp', 'c_api/c_tracing.cpp', 'c_api/ip_bytes.cpp',
    'c_api/ip_items.cpp', 'consensus/consensus.cpp', 'consensus/json_output.cpp', 'consensus/negotiation.cpp',
    'control/assignment.cpp', 'control/directory.cpp', 'control/launcher_link.cpp', 'control/run_setup.cpp',
    'control/spool.cpp', 'control/status.cpp', 'messages/conversion.cpp', 'messages/exporter.cpp',
    'messages/importer.cpp', 'messages/ip_reader.cpp', 'messages/layout.cpp', 'messages/message_items.cpp',
    'registration/manifest.cpp', 'registration/registry.cpp', 'session/follower.cpp', 'session/outgoing_links.cpp',
    'session/report_builder.cpp', 'session/route_lookup.cpp', 'session/scenario_view.cpp', 'session/session.cpp',
    'session/trace_log.cpp'),
  include_directories: [backplane_include, backplane_control_include],
  dependencies: backplane_needs,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)

backplane_dep = declare_dependency(include_directories: backplane_include, link_with: backplane_library)
# What the launcher sees: assignments, statuses, manifests and the consensus.
backplane_control_dep = declare_dependency(include_directories: backplane_control_include,
  dependencies: [backplane_dep, schemas_headers_dep])

# What outsiders link. It exports the C interface and nothing else. The engines' link model is behind `transmit`.
backplane_shared_library = shared_library('dsb',
  link_whole: [backplane_library, link_model_library],
  dependencies: backplane_needs,
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  link_depends: 'exports.map',
  soversion: 1,
  install: true,
  install_dir: install_folders['library'])
dsb_dep = declare_dependency(include_directories: backplane_include, link_with: backplane_shared_library)
meson.override_dependency('dsb', dsb_dep)

if get_option('wheel')
  subdir_done()
endif
install_subdir('include/dsb', install_dir: get_option('includedir'))
# Named by flags rather than by target, so that users need none of the library's own dependencies' headers.
import('pkgconfig').generate(name: 'dsb', libraries: ['-L${libdir}', '-ldsb'],
  description: 'The Dynamic Simulation Backplane: joins a simulator to a federation')

standard_texts = []
foreach name : ['ipv4', 'ipv6', 'tcp', 'udp', 'ieee80211']
  manifest = '../schemas/protocols' / name + '.json'
  standard_texts += 'R"json(' + import('fs').read(manifest) + ')json"'
  install_data(manifest, install_dir: get_option('datadir') / 'dsb/schemas/protocols')
endforeach
standard_manifests = configure_file(input: 'src/standard_manifests.cpp.in', output: 'standard_manifests.cpp',
  configuration: {'texts': ', '.join(standard_texts)})

backplane_include = include_directories('include')
backplane_private_include = include_directories('internal', 'src')
backplane_needs = [rtikit_dep, input_dep, threads_dep]

# Compiled once, for the programs of this tree and for the shared library.
backplane_library = static_library('backplane', standard_manifests,
  files(
    'src/assignment.cpp', 'src/c_federate.cpp', 'src/c_registration.cpp', 'src/consensus.cpp',
    'src/conversion.cpp', 'src/exporter.cpp', 'src/importer.cpp', 'src/ip_bytes.cpp', 'src/ip_items.cpp',
    'src/json_output.cpp', 'src/launcher_link.cpp', 'src/layout.cpp', 'src/ledger.cpp', 'src/manifest.cpp',
    'src/negotiation.cpp', 'src/registry.cpp', 'src/scenario_view.cpp', 'src/session.cpp', 'src/status.cpp'),
  include_directories: [backplane_include, backplane_private_include],
  dependencies: backplane_needs,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)

backplane_dep = declare_dependency(include_directories: backplane_include, link_with: backplane_library)
backplane_internal_dep = declare_dependency(include_directories: 'internal',
  dependencies: [backplane_dep, rtikit_dep, model_headers_dep])

# What outsiders link. It exports the C interface and nothing else.
backplane_shared_library = shared_library('dsb',
  link_whole: backplane_library,
  dependencies: backplane_needs,
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  link_depends: 'exports.map',
  soversion: 1,
  install: true)
dsb_dep = declare_dependency(include_directories: backplane_include, link_with: backplane_shared_library)
meson.override_dependency('dsb', dsb_dep)

install_subdir('include/dsb', install_dir: get_option('includedir'))
# Named by flags rather than by target, so that users need none of the library's own dependencies' headers.
import('pkgconfig').generate(name: 'dsb', libraries: ['-L${libdir}', '-ldsb'],
  description: 'The Dynamic Simulation Backplane: joins a simulator to a federation')

subdir('cli')

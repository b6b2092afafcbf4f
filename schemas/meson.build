# Header-only and C++17: the facts of IP, the fingerprint and the throughput series.
schemas_headers_dep = declare_dependency(include_directories: 'include', dependencies: base_dep)

json_schemas = configure_file(input: 'reader/json_schemas.cpp.in', output: 'json_schemas.cpp', configuration: {
  'scenario': import('fs').read('scenario.schema.json'),
  'manifest': import('fs').read('manifest.schema.json'),
})
install_data('scenario.schema.json', 'manifest.schema.json', install_dir: get_option('datadir') / 'dsb/schemas')

# Reads users' files: text, JSON, CSV and quantities.
cxx.has_header('valijson/validator.hpp', required: true)
schemas_needs = [schemas_headers_dep, json_dep, fmt_dep]
schemas_library = static_library('schemas', json_schemas,
  files(
    'reader/csv.cpp', 'reader/json_document.cpp', 'reader/json_parser.cpp', 'reader/json_path.cpp',
    'reader/json_settings.cpp', 'reader/json_text.cpp', 'reader/json_validation.cpp', 'reader/problems.cpp',
    'reader/quantity.cpp', 'reader/spelling.cpp', 'reader/text.cpp', 'reader/text_file.cpp', 'reader/wording.cpp'),
  dependencies: schemas_needs,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)
schemas_dep = declare_dependency(link_with: schemas_library, dependencies: schemas_needs)

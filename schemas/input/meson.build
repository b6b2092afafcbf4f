# Reads users' files: text, JSON, CSV and quantities.
json_schemas = configure_file(input: 'json_schemas.cpp.in', output: 'json_schemas.cpp', configuration: {
  'scenario': import('fs').read('../scenario.schema.json'),
  'manifest': import('fs').read('../manifest.schema.json'),
})
install_data('../scenario.schema.json', '../manifest.schema.json', install_dir: get_option('datadir') / 'dsb/schemas')

cxx.has_header('valijson/validator.hpp', required: true)
input_library = static_library('dsb-input',
  'csv.cpp', 'json_document.cpp', 'json_parser.cpp', 'json_path.cpp', 'json_settings.cpp', 'json_text.cpp',
  'json_validation.cpp', 'problems.cpp', 'quantity.cpp', 'spelling.cpp', 'text.cpp', 'text_file.cpp', 'wording.cpp',
  json_schemas,
  include_directories: 'include',
  dependencies: [model_headers_dep, json_dep, fmt_dep],
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)
input_dep = declare_dependency(include_directories: 'include', link_with: input_library,
  dependencies: [model_headers_dep, json_dep, fmt_dep])

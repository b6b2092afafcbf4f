# The part of a network that one federate holds, and its file. The header is C++17.
part_dep = declare_dependency(
  link_with: static_library('part',
    'digest.cpp', 'extract_part.cpp', 'part_flaws.cpp', 'read_part.cpp', 'write_part.cpp',
    include_directories: 'include',
    dependencies: [model_dep, fmt_dep]),
  include_directories: 'include',
  dependencies: model_dep)

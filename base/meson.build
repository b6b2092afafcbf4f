# What every layer may use. The headers are C++17.
base_dep = declare_dependency(
  link_with: static_library('base', 'federation.cpp', 'process.cpp', 'processors.cpp',
    include_directories: 'include',
    gnu_symbol_visibility: 'inlineshidden',
    pic: true),
  include_directories: 'include')

# By itself, so that another prefix compiles nothing else again.
folder_definitions = []
foreach name, folder : install_folders
  folder_definitions += '-DDSB_@0@_FOLDER="@1@"'.format(name.to_upper(), get_option('prefix') / folder)
endforeach
installation_dep = declare_dependency(
  link_with: static_library('installation', 'installation.cpp',
    include_directories: 'include',
    cpp_args: folder_definitions,
    pic: true))

project('dsb', 'cpp', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: ['cpp_std=c++20', 'c_std=c11', 'warning_level=3', 'optimization=2', 'debug=false'])

cxx = meson.get_compiler('cpp')
# Fused multiply-add rounds differently, which would make results depend on the processor.
add_project_arguments('-ffp-contract=off', '-Wshadow', language: 'cpp')
if get_option('b_sanitize') != 'none'
  add_project_arguments('-DDSB_ASSERTIONS', language: 'cpp')
endif

threads_dep = dependency('threads')
fmt_dep = dependency('fmt')
json_dep = dependency('nlohmann_json')

# A wheel keeps the programs and the library inside the Python package.
if get_option('wheel')
  python = import('python').find_installation(pure: false)
  package_folder = python.get_install_dir() / 'dsb'
  install_folders = {'program': package_folder / 'bin', 'library': package_folder, 'python': python.get_install_dir(),
    'example': package_folder / 'bin'}
else
  install_folders = {'program': get_option('bindir'), 'library': get_option('libdir'),
    'python': get_option('datadir') / 'dsb/python', 'example': get_option('libexecdir') / 'dsb'}
endif

# Folders add their programs here, so that all land side by side at the top of the build folder.
programs = {}

# A folder sees another's headers only through the dependency that it declares.
subdir('base')
subdir('schemas')
subdir('scenario')
subdir('rtikit')
subdir('simulators')
subdir('backplane')
subdir('adapters')
subdir('launcher')

program_targets = []
foreach name, settings : programs
  # Meson would otherwise put the top of the tree, and so every folder, on the include path.
  program_targets += executable(name, install: true, install_dir: install_folders['program'],
    implicit_include_directories: false, kwargs: settings)
endforeach

example_programs = []
if not get_option('wheel')
  subdir('examples')
endif
# What a run needs, without the tests.
alias_target('programs', program_targets, example_programs, ns3_targets, ns2_targets, omnetpp_targets)

if not meson.is_subproject() and get_option('tests')
  subdir('tests')
endif

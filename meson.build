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
  program_targets += executable(name, install: true, implicit_include_directories: false, kwargs: settings)
endforeach

subdir('examples')
# What a run needs, without the tests.
alias_target('programs', program_targets, example_programs, ns3_targets)

if not meson.is_subproject() and get_option('tests')
  subdir('tests')
endif

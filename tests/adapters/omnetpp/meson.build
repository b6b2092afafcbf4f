shared_library('probes', 'probes.cpp',
  custom_target(input: fs.copyfile('Probes.msg'),
    output: ['Probes_m.inc', 'Probes_m.h'],
    command: compile_messages),
  cpp_args: '-isystem' + meson.current_build_dir(),
  implicit_include_directories: false,
  dependencies: omnetpp_dep,
  override_options: ['cpp_std=c++17', 'optimization=0'])

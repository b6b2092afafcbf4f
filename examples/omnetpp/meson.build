# Ordinary OMNeT++ models: they neither include nor link anything of dsb.
generated_messages = []
foreach folder, name : {'routers': 'Datagram', 'queues': 'Job'}
  generated_messages += custom_target(input: fs.copyfile(folder / name + '.msg'),
    output: [name + '_m.inc', name + '_m.h'],
    command: compile_messages)
endforeach

foreach name, source : {'routers': 'router.cpp', 'queues': 'station.cpp'}
  example_programs += shared_library('dsb-example-' + name, name / source, generated_messages,
    cpp_args: '-isystem' + meson.current_build_dir(),
    implicit_include_directories: false,
    dependencies: omnetpp_dep,
    kwargs: omnetpp_library)
endforeach

# To register a model, add its name. It is in link/queues/NAME.cpp or transport/congestion/NAME.cpp, which defines
# make_NAME. Drop-tail and NewReno run inline, and are not listed.
queue_disciplines = ['blue', 'codel', 'fq_codel', 'red']
congestion_controls = ['cubic', 'dctcp', 'scalable']

# For each library, its models' files and the table that finds them by name.
model_sources = {}
foreach kind : [
  {'namespace': 'link', 'folder': 'queues', 'names': queue_disciplines, 'title': 'queue discipline',
   'interface': 'QueueDiscipline', 'header': 'link/queue_discipline.hpp'},
  {'namespace': 'transport', 'folder': 'congestion', 'names': congestion_controls, 'title': 'congestion control',
   'interface': 'CongestionControl', 'header': 'congestion/congestion_control.hpp'},
]
  sources = []
  factories = []
  rows = []
  foreach name : kind['names']
    sources += files(kind['namespace'] / kind['folder'] / name + '.cpp')
    factories += 'make_' + name
    rows += '{"@0@", make_@0@}'.format(name)
  endforeach
  sources += configure_file(input: 'registry.cpp.in', output: kind['folder'] + '_registry.cpp',
    configuration: kind + {'names': '', 'factories': ', '.join(factories), 'rows': ', '.join(rows)})
  model_sources += {kind['namespace']: sources}
endforeach

packet_path = {
  # Packing neighbouring counters into vector registers costs a packet's path more than it saves.
  'cpp_args': ['-fno-tree-slp-vectorize', '-fno-semantic-interposition'],
  # A unity build lets the compiler inline across a library's files.
  'override_options': ['unity=on', 'unity_size=100'],
}

subdir('kernel')
subdir('link')
subdir('transport')
subdir('ip')
subdir('wired')
subdir('wireless')

# Reads GraphML, GML and BRITE.
topology_dep = declare_dependency(
  link_with: static_library('topology',
    'attributes.cpp', 'brite.cpp', 'complete.cpp', 'estimates.cpp', 'gml.cpp', 'graphml.cpp', 'rate_labels.cpp',
    'topology.cpp',
    include_directories: 'include',
    dependencies: [model_dep, schemas_dep, dependency('pugixml')]),
  include_directories: 'include',
  dependencies: model_dep)

# Tells users' files apart, and reads those that are topologies.
topology_dep = declare_dependency(
  link_with: static_library('topology',
    'access_links.cpp', 'as_relationships.cpp', 'attributes.cpp', 'brite.cpp', 'complete.cpp', 'entities.cpp',
    'estimates.cpp', 'foreign_formats.cpp', 'formats.cpp', 'gml.cpp', 'graphml.cpp', 'hpcc.cpp', 'inet.cpp',
    'labels.cpp', 'node_link.cpp', 'places.cpp', 'rocketfuel.cpp', 'rows.cpp', 'source.cpp', 'topology.cpp',
    'xml_file.cpp',
    include_directories: 'include',
    dependencies: [model_dep, schemas_dep, dependency('pugixml')]),
  include_directories: 'include',
  dependencies: model_dep)

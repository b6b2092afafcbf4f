topology_lib = static_library('topology',
  'attributes.cpp', 'brite.cpp', 'complete.cpp', 'estimates.cpp', 'gml.cpp', 'graphml.cpp', 'rate_labels.cpp',
  'topology.cpp',
  include_directories: 'include',
  dependencies: [input_dep, fmt_dep, dependency('pugixml')])

topology_dep = declare_dependency(include_directories: 'include', link_with: topology_lib,
  dependencies: model_headers_dep)

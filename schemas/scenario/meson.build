# Turns a scenario file into the model.
scenario_library = static_library('dsb-scenario',
  'campus.cpp', 'cells.cpp', 'csv_flows.cpp', 'draft.cpp', 'flows.cpp', 'load_scenario.cpp', 'movement.cpp',
  'nodes_and_links.cpp', 'placement.cpp', 'slips.cpp', 'traffic.cpp', 'value.cpp',
  include_directories: 'include',
  dependencies: [input_dep, topology_dep])
scenario_dep = declare_dependency(include_directories: 'include', link_with: scenario_library,
  dependencies: [input_dep, topology_dep])

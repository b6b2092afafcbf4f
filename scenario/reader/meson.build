# Turns a scenario file into the model.
reader_dep = declare_dependency(
  link_with: static_library('reader',
    'addresses.cpp', 'applications.cpp', 'cells.cpp', 'changes.cpp', 'channels.cpp', 'connection_matrix.cpp',
    'csv_flows.cpp', 'csv_table.cpp', 'draft.cpp', 'engine_abilities.cpp', 'floating_car_data.cpp', 'flow_files.cpp',
    'flows.cpp', 'hpcc_flows.cpp', 'likely_mistakes.cpp', 'load_scenario.cpp', 'model_choices.cpp', 'movement.cpp',
    'nodes_and_links.cpp', 'numbered_flows.cpp', 'placement.cpp', 'traces.cpp', 'value.cpp', 'generators/campus.cpp',
    'generators/data_centre.cpp', 'generators/flow_sizes.cpp', 'generators/traffic.cpp',
    include_directories: 'include',
    dependencies: [schemas_dep, topology_dep, dependency('pugixml')]),
  include_directories: 'include',
  dependencies: [schemas_dep, topology_dep])

# Turns a scenario file into the model.
reader_dep = declare_dependency(
  link_with: static_library('reader',
    'addresses.cpp', 'applications.cpp', 'channels.cpp', 'floating_car_data.cpp',
    'cells.cpp', 'csv_flows.cpp', 'draft.cpp', 'engine_abilities.cpp', 'flows.cpp', 'likely_mistakes.cpp',
    'load_scenario.cpp', 'model_choices.cpp', 'movement.cpp', 'nodes_and_links.cpp', 'placement.cpp', 'value.cpp',
    'changes.cpp', 'traces.cpp', 'csv_table.cpp', 'generators/data_centre.cpp', 'generators/flow_sizes.cpp',
    'connection_matrix.cpp', 'flow_files.cpp', 'hpcc_flows.cpp', 'numbered_flows.cpp',
    'generators/campus.cpp', 'generators/traffic.cpp',
    include_directories: 'include',
    dependencies: [schemas_dep, topology_dep, dependency('pugixml')]),
  include_directories: 'include',
  dependencies: [schemas_dep, topology_dep])

# Only the headers of the simulators, so that a program chooses which build of them to link.
adapters_common_needs = [backplane_dep, part_dep, routing_dep,
  link_dep.partial_dependency(includes: true), transport_dep.partial_dependency(includes: true)]

# By themselves, because the ns-3 helper library needs nothing else from here, and has its own way to the backplane.
adapter_support_headers = [
  backplane_dep.partial_dependency(includes: true),
  kernel_dep.partial_dependency(includes: true),
]
adapter_support_dep = declare_dependency(
  link_with: static_library('adapter_support', 'hosting.cpp', 'reporting.cpp',
    include_directories: 'include',
    dependencies: [adapter_support_headers, schemas_dep],
    gnu_symbol_visibility: 'hidden',
    pic: true),
  include_directories: 'include',
  dependencies: adapter_support_headers)

adapters_common_dep = declare_dependency(
  link_with: static_library('adapters_common', 'engine_arguments.cpp', 'pacer.cpp', 'sampler.cpp', 'tcp_options.cpp',
    include_directories: 'include',
    dependencies: adapters_common_needs),
  dependencies: [adapter_support_dep, adapters_common_needs])

flow_application_needs = [backplane_dep.partial_dependency(includes: true), model_dep]
flow_application_dep = declare_dependency(
  link_with: static_library('flow_application', 'flow_application.cpp',
    include_directories: 'include',
    dependencies: flow_application_needs,
    gnu_symbol_visibility: 'hidden',
    pic: true),
  include_directories: 'include',
  dependencies: flow_application_needs)

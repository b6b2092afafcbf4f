sample_networks_dep = declare_dependency(include_directories: '.', dependencies: network_dep)

unit_tests += {'network': {'sources': files('part_test.cpp', 'routing_test.cpp'), 'dependencies': sample_networks_dep}}

sample_networks_dep = declare_dependency(include_directories: '.', dependencies: [routing_dep, part_dep])

unit_tests += {
  'model': {'sources': files('model/portable_math_test.cpp'), 'dependencies': model_dep},
  'part': {'sources': files('part/part_test.cpp'), 'dependencies': sample_networks_dep},
  'routing': {'sources': files('routing/metric_test.cpp', 'routing/routing_test.cpp'), 'dependencies': sample_networks_dep,
    'optimization': '1'},
}
subdir('reader')
subdir('topology')

subdir('partition')
subdir('plan')

executable('puppet', 'puppet.cpp', dependencies: backplane_dep, override_options: ['optimization=0'])

unit_tests += {'launcher': {
  'sources': files('compact_list_test.cpp', 'consensus_table_test.cpp', 'console_test.cpp', 'merge_test.cpp',
    'processors_test.cpp', 'progress_test.cpp', 'statistics_test.cpp'),
  'dependencies': sweep_dep,
}}

unit_tests += {'partition': {'sources': files('partition_test.cpp'), 'dependencies': [partition_dep, sample_networks_dep]}}

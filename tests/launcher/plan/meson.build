unit_tests += {'plan': {'sources': files('plan_test.cpp'), 'dependencies': [launcher_dep, sample_networks_dep]}}

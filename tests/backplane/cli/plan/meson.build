unit_tests += {'plan': {'sources': files('plan_test.cpp'), 'dependencies': [cli_dep, sample_networks_dep]}}

unit_tests += {'wired': {'sources': files('engine_test.cpp'), 'dependencies': [wired_dep, network_dep]}}

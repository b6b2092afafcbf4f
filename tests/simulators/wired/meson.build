unit_tests += {'wired': {'sources': files('engine_test.cpp'), 'dependencies': [wired_dep, routing_dep, part_dep]}}

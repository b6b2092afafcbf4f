programs += {'dsb-wired': {'sources': files('main.cpp'), 'dependencies': [adapters_common_dep, wired_dep]}}

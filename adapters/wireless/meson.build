programs += {'dsb-wireless': {'sources': files('main.cpp'), 'dependencies': [adapters_common_dep, wireless_dep]}}

programs += {'dsb-wireless': {
  'sources': files('air_links.cpp', 'main.cpp'),
  'dependencies': [adapters_common_dep, wireless_dep],
}}

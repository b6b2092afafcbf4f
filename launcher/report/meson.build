fs = import('fs')

if not fs.is_file(get_option('chart_js'))
  error('The report needs Chart.js 3: install libjs-chart.js, or give -Dchart_js=PATH/chart.min.js')
endif
install_data('../../schemas/report.schema.json', install_dir: get_option('datadir') / 'dsb/schemas')

# What the report and the page of a sweep share.
page_frame = fs.read('page/frame.html').replace('{{chart_js}}', fs.read(get_option('chart_js')))

report_scripts = ''
foreach script : ['format', 'layout', 'places', 'labels', 'map', 'fields', 'charts', 'traffic', 'traces',
  'federates', 'tables', 'main']
  report_scripts += fs.read('page' / script + '.js')
endforeach
report_page = page_frame.replace('{{command}}', 'report').replace('{{body}}', fs.read('page/page.html'))
report_halves = report_page.replace('{{style}}', fs.read('page/style.css')).split('{{data}}')

report_sources = files('field_map.cpp', 'network_map.cpp', 'report_check.cpp', 'report_data.cpp', 'report_page.cpp',
  'tiers.cpp', 'trace_plots.cpp')
report_sources += configure_file(input: 'embedded.cpp.in', output: 'embedded.cpp', configuration: {
  'before': report_halves[0],
  'after': report_halves[1].replace('{{scripts}}', report_scripts),
  'schema': fs.read('../../schemas/report.schema.json'),
})

sweep_scripts = ''
foreach script : ['../report/page/format', '../report/page/charts', 'page/plots', 'page/main']
  sweep_scripts += fs.read(script + '.js')
endforeach
sweep_style = fs.read('../report/page/style.css') + fs.read('page/style.css')
sweep_html = page_frame.replace('{{command}}', 'sweep').replace('{{body}}', fs.read('page/page.html'))
sweep_halves = sweep_html.replace('{{style}}', sweep_style).split('{{data}}')

sweep_page = configure_file(input: 'page.cpp.in', output: 'page.cpp', configuration: {
  'before': sweep_halves[0],
  'after': sweep_halves[1].replace('{{scripts}}', sweep_scripts),
})

sweep_dep = declare_dependency(
  link_with: [
    static_library('sweep', '../commands/sweep.cpp', 'grid.cpp', 'outputs.cpp', 'run_folder.cpp', 'scheduler.cpp',
      'statistics.cpp', 'tables.cpp', 'worker.cpp', include_directories: '..', dependencies: launcher_dep),
    static_library('sweep_page', sweep_page, include_directories: '..')],
  dependencies: launcher_dep)

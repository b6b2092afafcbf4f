# Finds an ns-3 that the adapter can be built on, or says why there is none. Sets ns3_found, and then ns3_libraries
# (a dependency for each module), ns3_options, ns3_rpath, and the flags that users' own programs need.

search = run_command(find_program('python3'), files('find_ns3.py'), get_option('ns3_dir'), cxx.cmd_array(), check: false)
obstacle = search.stderr().strip()

if search.returncode() == 0
  ns3 = {}
  foreach line : search.stdout().strip().split('\n')
    ns3 += {line.split('\t')[0]: line.split('\t')[1]}
  endforeach

  # Each release's headers need the standard that it was built with: 3.37's do not compile as C++20. Meson 1.0 does not
  # know C++23, so it is given as a flag.
  ns3_options = ['cpp_std=none']
  ns3_flags = ['-std=' + ns3['standard']]
  ns3_users_flags = ns3['standard'] == 'c++17' ? [] : ns3_flags
  ns3_rpath = []
  if ns3['include'] not in ['', '/usr/include']
    ns3_flags += '-isystem' + ns3['include']
    ns3_users_flags += '-isystem' + ns3['include']
    ns3_rpath += ns3['folder']
  endif

  ns3_libraries = {}
  ns3_link_flags = ns3_rpath == [] ? [] : ['-L' + ns3['folder'], '-Wl,-rpath,' + ns3['folder']]
  ns3_users_libraries = ns3_link_flags
  foreach module : ns3['modules'].split()
    library = ns3['prefix'] + module + ns3['profile']
    path = ns3['folder'] / 'lib@0@.so'.format(library)
    ns3_libraries += {module: declare_dependency(compile_args: ns3_flags, link_args: [path] + ns3_link_flags)}
    ns3_users_libraries += '-l' + library
  endforeach

  ns3_found = cxx.links(files('probe.cpp'), name: 'a program on ns-' + ns3['release'], args: '-O0',
    dependencies: [ns3_libraries['internet'], ns3_libraries['network'], ns3_libraries['core']])
  obstacle = 'a program on ns-@0@ in @1@ does not build as @2@; meson-logs/meson-log.txt has the compiler\'s messages'.format(
    ns3['release'], ns3['folder'], ns3['standard'])
endif

if not ns3_found and (get_option('ns3').enabled() or get_option('ns3_dir') != '')
  error('ns-3 cannot be used: ' + obstacle)
endif
summary('ns-3', ns3_found ? 'ns-@0@ in @1@'.format(ns3['release'], ns3['folder']) : 'left out: ' + obstacle,
  section: 'Optional parts')

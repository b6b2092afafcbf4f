gtest_dep = [dependency('gtest', main: true), dependency('gmock')]
benchmark_dep = dependency('benchmark')

# Installations and benchmarks come from this build too, and must not pay for assertions. So the folders that have
# assertions are compiled a second time for the tests, with this.
assertions_dep = declare_dependency(compile_args: '-DDSB_ASSERTIONS')

# Folders add their GoogleTest programs here: name -> {'sources': files(...), 'dependencies': [...]}.
# A 'fuzz_target' is linked in too, for the tests to replay its corpus, and with -Dfuzzers=true becomes a program.
# A slow one has an 'optimization', or a 'priority' that starts it first.
unit_tests = {}

subdir('schemas')
subdir('scenario')
subdir('rtikit')
subdir('backplane')
subdir('launcher')
subdir('simulators')
subdir('adapters/ipv4')
subdir('adapters/ns3')
if omnetpp_found
  subdir('adapters/omnetpp')
endif
subdir('benchmarks')

foreach name, settings : unit_tests
  # Unoptimised, because compiling most tests takes longer than running them.
  program = executable(name + '_test', settings['sources'], settings.get('fuzz_target', []),
    include_directories: '.',
    dependencies: [settings['dependencies'], gtest_dep],
    override_options: ['optimization=' + settings.get('optimization', '0')])
  test(name, program, protocol: 'gtest', timeout: 600, priority: settings.get('priority', 0),
    env: {'DSB_SOURCE_DIR': meson.project_source_root()})
  if get_option('fuzzers') and settings.has_key('fuzz_target')
    executable(name + '_fuzzer', settings['fuzz_target'],
      dependencies: [settings['dependencies'], dependency('gmock')],
      link_args: '-fsanitize=fuzzer')
  endif
endforeach

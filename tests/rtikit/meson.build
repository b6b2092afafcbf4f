rtikit_private_dep = declare_dependency(include_directories: rtikit_private_include, dependencies: rtikit_dep)

rtikit_asserting_dep = declare_dependency(
  link_with: static_library('rtikit_asserting', rtikit_sources, '../../rtikit/transport/fake.cpp',
    kwargs: rtikit_settings + {'dependencies': [rtikit_settings['dependencies'], assertions_dep]}),
  include_directories: [rtikit_include, rtikit_private_include],
  dependencies: [base_dep, assertions_dep])

queueing_network_asserting_dep = declare_dependency(
  include_directories: '../../examples/queueing-network',
  link_with: static_library('queueing_network_asserting', '../../examples/queueing-network/queueing_network.cpp',
    dependencies: [rtikit_asserting_dep, threads_dep]))

unit_tests += {'rtikit': {
  'sources': files('conformance_test.cpp', 'encryption_test.cpp', 'failure_test.cpp', 'federation.cpp',
    'inbox_test.cpp', 'queueing_network_test.cpp', 'random_model.cpp', 'recording_test.cpp', 'rendezvous_test.cpp',
    'scaling_test.cpp', 'schedules_test.cpp', 'spin_test.cpp', 'time_management_test.cpp', 'wire_test.cpp'),
  'priority': 1,
  'fuzz_target': files('wire_fuzz.cpp'),
  'dependencies': [rtikit_asserting_dep, queueing_network_asserting_dep, threads_dep, dependency('dl')]}}

# The rings are one header, so this is under ThreadSanitizer in every build.
test('ring_race', executable('ring_race', 'ring_race.cpp',
  include_directories: [rtikit_include, rtikit_private_include],
  dependencies: [base_dep.partial_dependency(includes: true), threads_dep],
  cpp_args: ['-fsanitize=thread', '-g'],
  link_args: '-fsanitize=thread',
  override_options: ['b_sanitize=none']), timeout: 300)

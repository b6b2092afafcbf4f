subdir('partition')
subdir('report')

launcher_sources = files(
  'commands/check.cpp', 'commands/options.cpp', 'commands/plan.cpp', 'commands/report.cpp', 'commands/run.cpp',
  'commands/run_settings.cpp',
  'console/consensus_table.cpp', 'console/diagnosis.cpp', 'console/messages.cpp', 'console/progress.cpp',
  'console/summary.cpp', 'console/table.cpp', 'console/units.cpp',
  'launch/assigner.cpp', 'launch/by_hand.cpp', 'launch/children.cpp',
  'launch/federation.cpp', 'launch/handover.cpp', 'launch/programs.cpp',
  'launch/supervisor.cpp',
  'plan/pilot.cpp', 'plan/prediction.cpp', 'plan/presentation.cpp',
  'results/atomic_file.cpp', 'results/captures.cpp', 'results/merge.cpp', 'results/output_folder.cpp',
  'results/provenance.cpp', 'results/results.cpp', 'results/slowdown.cpp')
launcher_sources += files('launch/caller.cpp', 'launch/message_links.cpp', 'results/message_log.cpp')
launcher_sources += files('traces/columns.cpp', 'traces/intervals.cpp', 'traces/trace_files.cpp',
  'traces/trace_store.cpp', 'traces/follow.cpp', 'traces/journey_text.cpp')
launcher_sources += report_sources
launcher_needs = [partition_dep, backplane_control_dep, reader_dep, routing_dep, part_dep, threads_dep]

version_argument = '-DDSB_VERSION="@0@"'.format(meson.project_version())

launcher_dep = declare_dependency(
  link_with: static_library('launcher', launcher_sources, cpp_args: version_argument,
    dependencies: [launcher_needs, installation_dep, dependency('libsodium')]),
  dependencies: launcher_needs)

subdir('sweep')

programs += {'dsb': {
  'sources': files('arguments.cpp', 'launch/mpi_job.cpp', 'main.cpp'),
  'cpp_args': version_argument,
  'dependencies': [sweep_dep, dependency('CLI11')],
}}

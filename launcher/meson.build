subdir('partition')
subdir('report')

launcher_sources = report_sources + files(
  'commands/check.cpp', 'commands/options.cpp', 'commands/plan.cpp', 'commands/report.cpp', 'commands/run.cpp',
  'commands/run_settings.cpp', 'console/consensus_table.cpp', 'console/diagnosis.cpp', 'console/messages.cpp',
  'console/progress.cpp', 'console/summary.cpp', 'console/table.cpp', 'console/units.cpp', 'launch/assigner.cpp',
  'launch/by_hand.cpp', 'launch/caller.cpp', 'launch/children.cpp', 'launch/federation.cpp', 'launch/handover.cpp',
  'launch/message_links.cpp', 'launch/mpi_job.cpp', 'launch/programs.cpp', 'launch/supervisor.cpp', 'plan/pilot.cpp',
  'plan/prediction.cpp', 'plan/presentation.cpp', 'results/atomic_file.cpp', 'results/captures.cpp',
  'results/csv_tables.cpp', 'results/merge.cpp', 'results/message_log.cpp', 'results/output_folder.cpp',
  'results/own_files.cpp', 'results/provenance.cpp', 'results/results.cpp', 'results/slowdown.cpp',
  'traces/columns.cpp', 'traces/follow.cpp', 'traces/intervals.cpp', 'traces/journey_text.cpp',
  'traces/trace_files.cpp', 'traces/trace_store.cpp')
launcher_needs = [partition_dep, backplane_control_dep, reader_dep, routing_dep, part_dep, threads_dep]

version_argument = '-DDSB_VERSION="@0@"'.format(meson.project_version())

launcher_dep = declare_dependency(
  link_with: static_library('launcher', launcher_sources, cpp_args: version_argument,
    dependencies: [launcher_needs, installation_dep, dependency('libsodium')]),
  dependencies: launcher_needs)

subdir('sweep')

programs += {'dsb': {
  'sources': files('arguments.cpp', 'main.cpp'),
  'cpp_args': version_argument,
  'dependencies': [sweep_dep, dependency('CLI11')],
}}

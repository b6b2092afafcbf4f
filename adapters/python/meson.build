install_subdir('dsb', install_dir: get_option('datadir') / 'dsb/python', exclude_directories: '__pycache__')

# A dsb that is not installed looks for the package in python/ beside itself.
run_command('ln', '-sfn', meson.current_source_dir(), meson.project_build_root() / 'python', check: true)

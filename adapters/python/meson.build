install_subdir('dsb', install_dir: get_option('datadir') / 'dsb/python', exclude_directories: '__pycache__')

# The package finds the library by this link. It is relative where it can be, so that an installation may be moved.
python_package = get_option('datadir') / 'dsb/python/dsb'
python_to_prefix = get_option('prefix')
if not import('fs').is_absolute(python_package)
  python_to_prefix = ''
  foreach folder : python_package.split('/')
    python_to_prefix += '../'
  endforeach
endif
install_symlink('libdsb.so.1', install_dir: python_package,
  pointing_to: python_to_prefix / get_option('libdir') / 'libdsb.so.1')

# A dsb that is not installed looks for the package in python/ beside itself.
run_command('ln', '-sfn', meson.current_source_dir(), meson.project_build_root() / 'python', check: true)

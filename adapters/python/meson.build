if get_option('wheel')
  # By name, since meson-python would take a folder with its __pycache__.
  listing = run_command(python, '-c', 'import glob, sys; print(*sorted(glob.glob("dsb/*.py", root_dir=sys.argv[1])))',
    meson.current_source_dir(), check: true)
  python.install_sources(listing.stdout().split(), 'dsb/py.typed', subdir: 'dsb')
  subdir_done()
endif

install_subdir('dsb', install_dir: install_folders['python'], exclude_directories: '__pycache__')

# The package finds the library by this link. It is relative where it can be, so that an installation may be moved.
python_package = install_folders['python'] / 'dsb'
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

inet_dir = get_option('inet_dir')
inet_script = find_program('inet', required: false)
if inet_dir == '' and inet_script.found()
  inet_dir = fs.parent(fs.parent(inet_script.full_path()))
endif

inet_features = inet_dir / 'src/inet/features.h'
inet_obstacle = ''
if inet_dir == ''
  inet_obstacle = 'it is not on the PATH; source its setenv, or name its folder with -Dinet_dir'
elif not fs.is_file(inet_dir / 'src/libINET.so') or not fs.is_file(inet_features)
  inet_obstacle = 'there is no ' + inet_dir / 'src/libINET.so; build it with MODE=release'
elif not (fs.read(inet_features).contains('INET_WITH_IPv4') and fs.read(inet_features).contains('INET_WITH_TCP_COMMON'))
  inet_obstacle = 'it was built without the feature Ipv4 or TcpCommon'
endif
if inet_obstacle != '' and get_option('inet_dir') != ''
  error('INET cannot be used: ' + inet_obstacle)
endif
summary('INET', inet_obstacle == '' ? inet_dir : 'left out: ' + inet_obstacle, section: 'Optional parts')
if inet_obstacle != ''
  subdir_done()
endif

foreach name, ned : {'interface_ned': 'BackplaneInterface.ned', 'flow_app_ned': 'FlowApp.ned'}
  configure_file(input: ned_template, output: name + '.hpp', configuration: {'name': name, 'text': fs.read(ned)})
endforeach

inet_dep = declare_dependency(compile_args: ['-isystem' + inet_dir / 'src', '-DINET_IMPORT'],
  link_args: ['-L' + inet_dir / 'src', '-lINET', '-Wl,-rpath,' + inet_dir / 'src'])
omnetpp_targets += shared_library('dsb-inet',
  'flow_app.cpp', 'flow_end.cpp', 'inet_port.cpp', 'library.cpp', 'routes.cpp',
  include_directories: omnetpp_adapter_include,
  link_with: omnetpp_adapter,
  link_args: '-Wl,--exclude-libs,ALL',
  dependencies: [inet_dep, omnetpp_dep, flow_application_dep, dsb_dep, schemas_dep],
  kwargs: omnetpp_library)

# Point-to-point links and their queues.
link_sources = files('inlets.cpp', 'transmitter.cpp')
link_sources += model_sources['link']
link_dep = declare_dependency(
  link_with: static_library('link', link_sources,
    include_directories: 'include',
    dependencies: kernel_dep,
    kwargs: packet_path),
  include_directories: 'include',
  dependencies: kernel_dep)

# What the shared library offers outside simulators as `transmit`.
link_model_library = static_library('link_model', 'link_model.cpp', dependencies: link_dep, pic: true)

packet_path = {
  # Packing neighbouring counters into vector registers costs a packet's path more than it saves.
  'cpp_args': ['-fno-tree-slp-vectorize', '-fno-semantic-interposition'],
  # A unity build lets the compiler inline across a library's files.
  'override_options': ['unity=on', 'unity_size=100'],
}

subdir('kernel')
subdir('link')
subdir('transport')
subdir('ip')
subdir('wired')
subdir('wireless')

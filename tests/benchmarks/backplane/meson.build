executable('backplane_benchmark', 'table_1.cpp', dependencies: [backplane_private_dep, benchmark_dep])

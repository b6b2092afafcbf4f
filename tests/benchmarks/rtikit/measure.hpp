#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

namespace dsb::rtikit::bench {

inline double median(std::vector<double> samples) {
  std::sort(samples.begin(), samples.end());
  return samples[samples.size() / 2];
}

/// The median time of one `step`, in seconds, over several rounds of `steps`. The first round also warms up.
template <typename Step>
double seconds_per_step(int steps, Step step) {
  std::vector<double> rounds(9);
  for (double& round : rounds) {
    const auto began = std::chrono::steady_clock::now();
    for (int count = 0; count < steps; ++count) step();
    round = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count() / steps;
  }
  return median(rounds);
}

// Each prints one JSON object.
void print_primitives();
void print_queueing_network();
/// As one of the two ranks of an MPI job. Prints the seconds of a bare MPI_Allgather and of a time step.
void print_mpi_rank();

}  // namespace dsb::rtikit::bench

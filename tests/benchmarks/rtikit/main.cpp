#include <fmt/core.h>

#include <exception>
#include <string_view>

#include "measure.hpp"

int main(int count, char** arguments) {
  using namespace dsb::rtikit::bench;
  const std::string_view suite = count == 2 ? arguments[1] : "";
  try {
    if (suite == "primitives") {
      print_primitives();
    } else if (suite == "queueing-network") {
      print_queueing_network();
    } else if (suite == "mpi-rank") {
      print_mpi_rank();
    } else {
      fmt::print(stderr, "Usage: rtikit_bench primitives|queueing-network\n");
      return 2;
    }
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "rtikit_bench: {}\n", error.what());
    return 1;
  }
}

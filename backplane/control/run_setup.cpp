#include "backplane/run_setup.hpp"

#include "rtikit/config.hpp"
#include "schemas/input_error.hpp"

namespace dsb::backplane {

std::string make_token() { return rtikit::make_token(); }

bool has_mpi() { return rtikit::has_mpi(); }

bool is_host_and_port(const std::string& text) { return rtikit::is_host_and_port(text); }

void check_recording(const base::Config& config) {
  try {
    rtikit::check_recording(config);
  } catch (const rtikit::Refusal& refusal) {
    throw schemas::InputError(std::string(refusal.what()) +
                              "\nA replay needs the same scenario, -n, --seed, --set and --engine.");
  }
}

base::WallTime measure_latency(base::TransportKind transport) { return rtikit::measure_latency(transport); }

}  // namespace dsb::backplane

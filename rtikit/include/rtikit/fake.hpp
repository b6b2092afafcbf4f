#pragma once

#include <cstdint>
#include <functional>

#include "rtikit/rti.hpp"

namespace dsb::rtikit {

/// Runs `federate` once for each of `config.names`, all on the calling thread, over a network that delays, splits
/// and stalls as `seed` dictates. Throws what the first federate to fail threw, or Error on a deadlock.
/// Only the build of the library that the tests link has this.
void run_on_fake_network(const Config& config, std::uint64_t seed, const std::function<void(Rti&)>& federate);

}  // namespace dsb::rtikit

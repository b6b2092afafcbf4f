#pragma once

#include <string>

#include "base/federation.hpp"

/// What a launcher asks of the run-time infrastructure before it starts any federate.
namespace dsb::backplane {

/// A fresh secret for Config::token.
std::string make_token();

/// Whether this build has the MPI transport.
bool has_mpi();

/// Whether the text will do for Config::master.
bool is_host_and_port(const std::string& text);

/// Throws schemas::InputError unless `config.recording` holds this federate's part of the same run.
void check_recording(const base::Config& config);

/// The one-way latency of shm or tcp on this host. Takes about 50 ms.
base::WallTime measure_latency(base::TransportKind transport);

}  // namespace dsb::backplane

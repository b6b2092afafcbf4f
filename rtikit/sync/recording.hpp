#pragma once

#include <compare>
#include <vector>

#include "rtikit/config.hpp"

namespace dsb::rtikit {

/// One update that reached a federate.
struct RecordedArrival {
  Time time;
  std::uint64_t sender;
  friend auto operator<=>(const RecordedArrival&, const RecordedArrival&) = default;
};

/// Creates the folder `config.recording`, so that a bad one is refused before the run and not after it.
void prepare_recording(const Config& config);

/// Writes this federate's file in that folder, whole or not at all.
void write_recording(const Config& config, std::vector<RecordedArrival> arrivals);

/// The arrivals of that file, sorted. Throws Refusal if it is missing, damaged or from another run.
std::vector<RecordedArrival> read_recording(const Config& config);

}  // namespace dsb::rtikit

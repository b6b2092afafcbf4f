#pragma once

#include <cstdint>

#include "model/portable_math.hpp"

namespace dsb::model {

/// What a stream is drawn for. The values are part of the results: add to the end.
enum class Purpose : std::uint8_t {
  link_loss,
  queue_drop,
  flow_timing,
  initial_sequence,
  backoff,
  reception,
  mobility,
  traffic,
  topology,
  fading,
  shadowing,
  aodv_jitter,
};

/// SplitMix64 (Steele, Lea and Flood, 2014). A stream belongs to one thing in the model, so its draws do not depend on
/// what else its federate simulates. The standard library's distributions differ between vendors and are not used.
class RandomStream {
 public:
  RandomStream() = default;
  RandomStream(std::uint64_t seed, Purpose purpose, std::uint64_t identity)
      : state_(scramble(scramble(scramble(seed) + static_cast<std::uint64_t>(purpose)) + identity)) {}

  std::uint64_t next() { return scramble(state_ += 0x9e3779b97f4a7c15U); }

  /// Uniform in [0, 1).
  double uniform() { return static_cast<double>(next() >> 11U) * 0x1p-53; }

  /// Uniform in [0, bound).
  std::uint64_t below(std::uint64_t bound) {
    __extension__ using Wide = unsigned __int128;
    return static_cast<std::uint64_t>((Wide{next()} * bound) >> 64U);
  }

  double exponential(double mean) { return -mean * math::log(1 - uniform()); }

 private:
  static constexpr std::uint64_t scramble(std::uint64_t bits) {
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
  }

  std::uint64_t state_ = 0;
};

}  // namespace dsb::model

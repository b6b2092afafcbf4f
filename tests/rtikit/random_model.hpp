#pragma once

#include <cstdint>
#include <vector>

#include "rtikit/rti.hpp"

namespace dsb::rtikit::test {

/// Random federates on a random graph, whose every action depends on all that they saw before, in order.
/// It runs on an Rti or, for the answer to compare with, by itself in one loop.
class RandomModel {
 public:
  struct Outcome {
    std::uint64_t history = 0;  ///< A hash of everything the federate saw.
    std::uint64_t sent = 0;
    std::uint64_t reflected = 0;
    friend bool operator==(const Outcome&, const Outcome&) = default;
  };

  /// With `sparse`, events may be a year apart.
  RandomModel(Rank size, std::uint64_t seed, bool sparse);

  Time stop() const { return stop_; }
  std::vector<Outcome> run_sequentially() const;
  /// Declares, starts, simulates and finishes.
  Outcome run(Rti& rti) const;

 private:
  enum class Style { windows, events, ticks, steps };

  struct Link {
    LinkId id;
    Time lookahead;
    Rank publisher;
    std::vector<Rank> subscribers;
  };

  struct Role {
    Style style;
    Time step;
    Time quits_at;  ///< It finishes early, rather than act at this time or later.
    std::vector<std::size_t> links;
  };

  class Actor;

  std::uint64_t seed_;
  bool sparse_;
  Time stop_ = never;
  std::vector<Link> links_;
  std::vector<Role> roles_;
};

}  // namespace dsb::rtikit::test

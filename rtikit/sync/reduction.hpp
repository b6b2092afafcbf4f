#pragma once

#include <array>
#include <compare>
#include <optional>
#include <vector>

#include "core/codec.hpp"
#include "core/link_plan.hpp"
#include "core/outbox.hpp"
#include "rtikit/rti.hpp"

namespace dsb::rtikit {

/// A global minimum over a butterfly, with counts of transient messages (Park, Fujimoto and Perumalla,
/// "Efficient Synchronization of Large-scale Network Simulations", sections 3.1 and 4).
///
/// In stage s, federate i sends to i + 2^s modulo m. That is the dissemination form of the butterfly, which takes
/// ceil(log2 m) stages for any m. Joining ends an epoch. The same stages carry to each federate the number of batches
/// sent to it in that epoch, and it finishes only when it has them all. Their times are part of the minimum, so a
/// reduction never has to be repeated. A federate may go on simulating while one runs.
class Reduction {
 public:
  struct Result {
    Time earliest;  ///< Nothing happens anywhere before this.
    Time lbts;      ///< Nothing more arrives here before this.
  };

  Reduction(const Config& config, const LinkPlan& plan, Outbox& outbox, Statistics& statistics);

  /// All whom this federate sends to or hears from in some stage.
  std::vector<Rank> partners() const;

  bool running() const { return running_; }
  /// Whether another federate is known to have joined the next reduction.
  bool invited() const { return !running_ && received_stages_[outbox_.epoch() % 2] != 0; }
  /// Whom a running reduction waits for.
  Rank awaited() const;

  /// `wanted` is the earliest time at which this federate acts, unless something arrives.
  void join(Time wanted);
  /// Takes a running reduction as far as it can go.
  std::optional<Result> advance();

  void on_batch(std::uint16_t epoch) { ++batches_received_[epoch % epochs]; }
  void on_frame(const Frame& frame);

 private:
  /// Nothing arrives before `time`, nor at `time` at a federate less deep than `depth`. Without the depth, one
  /// zero-lookahead link would hold the bound at its own sender's next event for ever.
  struct Bound {
    Time time = never;
    std::uint64_t depth = 0;
    friend auto operator<=>(const Bound&, const Bound&) = default;
  };

  struct Minimum {
    Time earliest = never;
    Bound bound;
  };

  /// Batches on their way to the federate that is `distance` ranks further on.
  struct Transients {
    std::uint64_t distance;
    std::uint64_t batches;
  };

  void include(Time time, const Influence& influence);
  void include(const Transients& transients);
  void send_stage();
  void merge_stage(ByteView payload);
  Rank ahead(unsigned stage) const { return (rank_ + (1U << stage)) % size_; }
  Rank behind(unsigned stage) const { return (rank_ + size_ - (1U << stage)) % size_; }

  Rank rank_;
  Rank size_;
  unsigned stages_;
  const LinkPlan& plan_;
  Outbox& outbox_;
  Statistics& statistics_;

  bool running_ = false;
  std::uint16_t epoch_ = 0;
  unsigned stage_ = 0;
  Minimum minimum_;
  std::vector<Transients> in_transit_;
  std::uint64_t batches_expected_ = 0;
  std::array<std::uint64_t, epochs> batches_received_{};

  // By the parity of the epoch, since a partner may be one reduction ahead.
  std::array<std::uint32_t, 2> received_stages_{};
  std::array<std::vector<Bytes>, 2> received_;
  Writer message_;
};

}  // namespace dsb::rtikit

#pragma once

#include <cstdint>

#include "kernel/event.hpp"
#include "model/random.hpp"

namespace dsb::link {

using model::after;
using model::never;
using model::Time;

/// Random Early Detection (Floyd and Jacobson, 1993), counting packets, in its gentle variant.
class Red {
 public:
  Red(const model::QueueOptions& options, model::RandomStream random) : options_(options), random_(random) {}

  /// `idle_packets` is how many typical packets the link could have sent since it fell idle.
  bool drops(std::uint32_t waiting, std::uint64_t idle_packets);

 private:
  model::QueueOptions options_;
  model::RandomStream random_;
  double average_ = 0;
  std::uint64_t since_drop_ = 0;
};

/// Controlled Delay (RFC 8289). It is asked about packets in the order in which they reach the head of the queue.
class Codel {
 public:
  explicit Codel(const model::QueueOptions& options)
      : target_(options.codel_target), interval_(options.codel_interval) {}

  bool drops(Time dequeued_at, Time sojourn, bool nearly_empty);

 private:
  [[nodiscard]] Time next_drop_after(Time time) const;

  Time target_;
  Time interval_;
  Time above_target_until_ = never;
  Time next_drop_{};
  std::uint64_t count_ = 0;
  std::uint64_t count_on_entry_ = 0;
  bool dropping_ = false;
};

}  // namespace dsb::link

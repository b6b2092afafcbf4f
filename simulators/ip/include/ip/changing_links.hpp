#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <unordered_map>

#include "link/transmitter.hpp"
#include "routing/rerouter.hpp"

namespace dsb::ip {

/// What an engine needs for links that change: the routes that follow, and how far ahead no application can change one.
class ChangingLinks {
 public:
  explicit ChangingLinks(const model::Network& network)
      : rerouter_(network.route_map ? std::make_unique<routing::Rerouter>(network) : nullptr) {}

  [[nodiscard]] Time next_reroute() const { return rerouter_ ? rerouter_->next_time() : model::never; }
  /// The routes from `next_reroute` on.
  decltype(auto) reroute() { return rerouter_->advance(); }

  void allow_applications(Time handover) { answer_delay_ = model::after(handover, handover); }
  [[nodiscard]] bool by_applications() const { return answer_delay_.has_value(); }

  void begin_window(Time end) { window_end_ = end; }

  /// An application cannot change a link before the window ends, unless it hears of a message and answers.
  [[nodiscard]] Time known_until(Time next_message_event) const {
    return std::min(window_end_, model::after(next_message_event, answer_delay_.value_or(model::never)));
  }

  /// Takes an application's change. If the link is sent on from here, returns its exit, which must be woken then.
  std::optional<std::uint32_t> expect(const model::LinkChange& change, std::uint64_t seed, std::uint32_t exit_count,
                                      const auto& transmitter_of) {
    rerouter_->expect(change);
    if (exits_by_channel_.empty()) {
      for (std::uint32_t exit = 0; exit < exit_count; ++exit) {
        if (const link::Transmitter* link = transmitter_of(exit)) exits_by_channel_[link->channel()] = exit;
      }
    }
    const auto found = exits_by_channel_.find(change.channel);
    if (found == exits_by_channel_.end()) return std::nullopt;
    transmitter_of(found->second)->expect(change, seed);
    return found->second;
  }

 private:
  std::unique_ptr<routing::Rerouter> rerouter_;  // Null if the routes never change.
  std::optional<Time> answer_delay_;
  Time window_end_{};
  std::unordered_map<std::uint32_t, std::uint32_t> exits_by_channel_;  // Filled for the first change.
};

}  // namespace dsb::ip

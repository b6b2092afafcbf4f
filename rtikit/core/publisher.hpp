#pragma once

#include <utility>
#include <vector>

#include "core/link_plan.hpp"
#include "core/outbox.hpp"
#include "rtikit/rti.hpp"

namespace dsb::rtikit {

/// Checks a federate's updates, and encodes them into the lanes of their subscribers.
class Publisher {
 public:
  Publisher(const Config& config, const Declarations& declarations, const LinkPlan& plan, Outbox& outbox,
            Statistics& statistics);

  std::span<std::byte> reserve(Publication publication, Time now, Time time, std::size_t most_bytes) {
    const auto index = static_cast<std::size_t>(publication);
    if (index >= links_.size() || time < after(now, links_[index].lookahead) || most_bytes > max_message_bytes) {
      refuse(index, now, time, most_bytes);
    }
    routes_ = links_[index].routes;
    time_ = time;
    if (routes_.empty() || time >= stop_) return reserved_ = scratch(most_bytes);
    return reserved_ = {outbox_.lane(routes_.front().peer).reserve(most_bytes), most_bytes};
  }

  /// Says whether a batch became full, and was sealed.
  bool commit(std::size_t bytes) {
    if (reserved_.data() == nullptr || bytes > reserved_.size()) refuse_commit(bytes);
    const std::byte* encoded = std::exchange(reserved_, {}).data();
    statistics_.messages_sent += routes_.size();
    if (routes_.empty() || time_ >= stop_) {
      statistics_.undelivered += routes_.size();
      return false;
    }
    bool sealed = false;
    for (const LinkPlan::Route& route : routes_.subspan(1)) {
      std::copy_n(encoded, bytes, outbox_.lane(route.peer).reserve(bytes));
      sealed |= append(route, bytes);
    }
    return append(routes_.front(), bytes) || sealed;
  }

  /// As Rti::try_update.
  std::byte* try_update(Publication publication, Time now, Time time, std::size_t bytes) {
    const auto index = static_cast<std::size_t>(publication);
    if (index >= shortcuts_.size() || time < now || time >= stop_ || bytes > full_batch_bytes) return nullptr;
    const Shortcut& link = shortcuts_[index];
    if (link.lane == nullptr || time - now < link.lookahead) return nullptr;
    abandon();
    std::byte* const place = link.lane->try_append(time, link.slot, bytes);
    if (place != nullptr) ++statistics_.messages_sent;
    return place;
  }

  /// Calls `visit(peer, time)` for each subscriber that the reserved update will go to.
  void for_each_subscriber(const auto& visit) const {
    if (time_ >= stop_) return;
    for (const LinkPlan::Route& route : routes_) visit(route.peer, time_);
  }

  /// Forgets a reservation, since whatever is sent next may move its memory.
  void abandon() { reserved_ = {}; }

 private:
  struct Link {
    Time lookahead;
    std::span<const LinkPlan::Route> routes;
  };

  /// All that an update needs of a link with one subscriber, in one cache line.
  struct alignas(32) Shortcut {
    Time lookahead;
    Lane* lane = nullptr;  ///< Null if there is no shortcut.
    std::uint32_t slot = 0;
  };

  bool append(const LinkPlan::Route& route, std::size_t bytes) {
    Lane& lane = outbox_.lane(route.peer);
    lane.commit({time_, route.slot, static_cast<std::uint32_t>(bytes)});
    if (!lane.batch_is_full()) return false;
    outbox_.seal(route.peer);
    return true;
  }

  std::span<std::byte> scratch(std::size_t bytes);
  [[noreturn]] void refuse(std::size_t index, Time now, Time time, std::size_t bytes) const;
  [[noreturn]] void refuse_commit(std::size_t bytes) const;

  const Config& config_;
  const Declarations& declarations_;
  Outbox& outbox_;
  Statistics& statistics_;
  Time stop_;
  std::vector<Link> links_;
  std::vector<Shortcut> shortcuts_;  ///< As `links_`.
  Bytes scratch_;                    ///< For updates that go to nobody.

  std::span<std::byte> reserved_;
  std::span<const LinkPlan::Route> routes_;
  Time time_{0};
};

}  // namespace dsb::rtikit

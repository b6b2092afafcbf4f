#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "kernel/cache.hpp"
#include "model/network.hpp"
#include "schemas/flow_hash.hpp"

namespace dsb::ip {

/// `condition ? if_true : if_false`, by masking. Compilers make a branch of the plain form, and one that depends on a
/// load from memory costs a cache miss and a misprediction together.
constexpr std::uint32_t select_without_branch(bool condition, std::uint32_t if_true, std::uint32_t if_false) {
  const std::uint32_t all_ones_if_true = -static_cast<std::uint32_t>(condition);
  return if_false ^ ((if_false ^ if_true) & all_ones_if_true);
}
static_assert(select_without_branch(true, 5, 9) == 5 && select_without_branch(false, 5, 9) == 9);

/// A way out of a node: an end of a link, or a next hop in a cell.
struct Exit {
  model::NodeIndex node = 0;
  model::Route::Via via = model::Route::Via::link;
  std::uint32_t index = 0;      ///< In `Network::links` or `Network::cells`.
  model::Address next_hop = 0;  ///< As in model::Route.
};

/// Every node's routes. Destinations near a node's own address, where its routes are densest, take one look into a
/// table; the others take a binary search, unless they all leave the same way.
class Forwarding {
 public:
  static constexpr std::uint32_t deliver = 0xffffffff;
  static constexpr std::uint32_t unreachable = 0xfffffffe;

  explicit Forwarding(const model::Network& network);

  /// The exits that some route uses or may come to use, grouped by node. An engine makes its ports of them, once.
  std::vector<Exit> take_exits() { return may_change_ ? exits_ : std::move(exits_); }

  /// Takes the `nodes`, `routes` and `link_sets` of a network that has a route map.
  void reroute(const model::Network& routes);

  /// If so, `exit` and `quick_exit` give a set of exits in the place of one, for `choose`.
  [[nodiscard]] bool has_sets() const { return !sets_.empty(); }
  [[nodiscard]] bool is_choice(std::uint32_t set) const { return sets_[set].count > 1; }
  [[nodiscard]] std::uint32_t only_exit(std::uint32_t set) const { return set_members_[sets_[set].first]; }
  /// From any set, even of one.
  [[nodiscard]] std::uint32_t choose(std::uint32_t set, std::uint64_t flow) const {
    const ExitSet& exits = sets_[set];
    return set_members_[exits.first + schemas::choose_by_hash(flow, exits.salt, exits.count)];
  }

  /// Before `take_exits`.
  [[nodiscard]] std::uint32_t exit_count() const { return static_cast<std::uint32_t>(exits_.size()); }

  /// An index into the exits, `deliver` or `unreachable`.
  [[nodiscard]] std::uint32_t exit(model::NodeIndex node, model::Address destination) const {
    const std::uint8_t entry = entry_for(node, destination);
    if (entry < search_entry) return windows_[node].first_exit + entry;
    return entry == deliver_entry ? deliver : search(node, destination);
  }

  /// The exit if the table has it, or else `otherwise`. It takes no branch, so a cache miss here stalls nothing.
  [[nodiscard]] std::uint32_t quick_exit(model::NodeIndex node, model::Address destination,
                                         std::uint32_t otherwise) const {
    const std::uint8_t entry = entry_for(node, destination);
    return select_without_branch(entry < search_entry, windows_[node].first_exit + entry, otherwise);
  }

  /// Adds what the look-ups at a node read. For a network whose routes have not changed yet.
  void add_tables(model::NodeIndex node, kernel::WorkingSet& memory) const;

 private:
  static constexpr std::uint8_t search_entry = 254;
  static constexpr std::uint8_t deliver_entry = 255;

  /// `size` entries for the addresses from `base`, and one more for all the others.
  struct Window {
    model::Address base;
    std::uint32_t size;
    std::uint32_t first_entry;
    std::uint32_t first_exit;
  };

  struct ExitSet {
    std::uint32_t first;  ///< In `set_members_`.
    std::uint32_t count;
    std::uint64_t salt;
  };

  struct Interval {
    model::Address first;
    std::uint32_t exit;
  };

  [[nodiscard]] std::uint8_t entry_for(model::NodeIndex node, model::Address destination) const {
    const Window& window = windows_[node];
    // The subtraction wraps round, so an address below the window lands on the last entry too.
    return entries_[window.first_entry + std::min(destination - window.base, window.size)];
  }

  void add_exits(const model::Network& network);
  void add_window(model::NodeIndex node, model::Address address, std::uint32_t first_exit);
  [[nodiscard]] std::uint32_t search(model::NodeIndex node, model::Address destination) const;

  std::vector<Window> windows_;
  std::vector<std::uint8_t> entries_;
  std::vector<std::uint32_t> first_interval_;  // Where each node's intervals begin, and where the last node's end.
  std::vector<Interval> intervals_;
  std::vector<ExitSet> sets_;
  std::vector<std::uint32_t> set_members_;
  std::vector<Exit> exits_;
  std::vector<std::uint32_t> first_exit_;  // Of each node, as `first_interval_` is.
  std::uint64_t seed_;
  bool may_change_;
};

}  // namespace dsb::ip

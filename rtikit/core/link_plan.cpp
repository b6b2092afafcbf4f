#include "core/link_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_map>

#include "core/codec.hpp"
#include "core/describe.hpp"

namespace dsb::rtikit {
namespace {

class LinkPlanner {
 public:
  LinkPlanner(const Config& config, const std::vector<Declarations>& federates)
      : config_(config), federates_(federates), plans_(federates.size()), shortest_into_(federates.size()) {}

  std::vector<LinkPlan> plan() {
    const auto size = static_cast<Rank>(federates_.size());
    for (Rank rank = 0; rank < size; ++rank) index_publications(rank);
    for (Rank rank = 0; rank < size; ++rank) route_to(rank);
    depth_known_.resize(size);
    for (Rank rank = 0; rank < size; ++rank) find_depth(rank);
    for (Rank rank = 0; rank < size; ++rank) add_channels_into(rank);
    for (LinkPlan& plan : plans_) {
      std::stable_sort(plan.routes.begin(), plan.routes.end(),
                       [](const auto& left, const auto& right) { return left.publication < right.publication; });
    }
    return std::move(plans_);
  }

 private:
  struct Source {
    Rank publisher;
    std::uint32_t index;
  };

  void index_publications(Rank rank) {
    std::uint32_t index = 0;
    for (const auto& link : federates_[rank].published) {
      const auto [known, is_new] = sources_.emplace(link.link, Source{rank, index++});
      if (is_new) continue;
      throw Refusal(fmt::format("{} is published twice: by {} and by {}", describe(link),
                                describe(config_, known->second.publisher), describe(config_, rank)));
    }
  }

  void route_to(Rank rank) {
    const std::vector<LinkId>& links = federates_[rank].subscribed;
    std::vector<std::uint32_t> order(links.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](auto left, auto right) { return links[left] < links[right]; });
    for (std::uint32_t slot = 0; slot < order.size(); ++slot) {
      const LinkId link = links[order[slot]];
      if (slot > 0 && link == links[order[slot - 1]]) refuse_subscription(rank, link, " twice");
      const auto source = sources_.find(link);
      if (source == sources_.end()) refuse_subscription(rank, link, ", which no federate publishes");
      const auto [publisher, index] = source->second;
      if (publisher == rank) refuse_subscription(rank, link, ", which it publishes itself");
      plans_[rank].by_slot.push_back(Subscription{order[slot]});
      plans_[publisher].routes.push_back({Publication{index}, rank, slot});

      const auto& published = federates_[publisher].published[index];
      auto*& shortest = shortest_into_[rank][publisher];
      if (shortest == nullptr || published.lookahead < shortest->lookahead) shortest = &published;
      Time& lookahead = plans_[publisher].influence.lookahead;
      lookahead = std::min(lookahead, published.lookahead);
    }
  }

  [[noreturn]] void refuse_subscription(Rank rank, LinkId link, std::string_view fault) const {
    throw Refusal(
        fmt::format("{} subscribes to link {}{}", describe(config_, rank), static_cast<std::uint64_t>(link), fault));
  }

  /// Walks zero-lookahead links backwards.
  std::uint64_t find_depth(Rank rank) {
    std::uint64_t& depth = plans_[rank].influence.depth;
    if (depth_known_[rank]) return depth;
    if (std::find(path_.begin(), path_.end(), rank) != path_.end()) refuse_cycle(rank);
    path_.push_back(rank);
    for (const auto& [publisher, link] : shortest_into_[rank]) {
      if (link->lookahead == Time{0}) depth = std::max(depth, find_depth(publisher) + 1);
    }
    path_.pop_back();
    depth_known_[rank] = true;
    return depth;
  }

  [[noreturn]] void refuse_cycle(Rank first) const {
    std::string cycle = describe(config_, first);
    Rank from = first;
    for (auto to = path_.rbegin(); to == path_.rbegin() || from != first; from = *to++) {
      cycle += fmt::format(" -> {} -> {}", describe(*shortest_into_[*to].at(from)), describe(config_, *to));
    }
    throw Refusal(fmt::format(
        "time cannot advance around a zero-lookahead cycle: {}. Give one of these links a delay, or keep its ends in "
        "one federate",
        cycle));
  }

  void add_channels_into(Rank rank) {
    for (const auto& [publisher, link] : shortest_into_[rank]) {
      const std::uint32_t conditional = is_conditional(link->link) ? 1 : 0;
      plans_[rank].inputs.push_back({link->lookahead, publisher, conditional, plans_[publisher].influence});
      plans_[publisher].outputs.push_back({link->lookahead, rank, conditional, plans_[rank].influence});
    }
  }

  const Config& config_;
  const std::vector<Declarations>& federates_;
  std::vector<LinkPlan> plans_;
  std::unordered_map<LinkId, Source> sources_;
  /// By subscriber, then by publisher.
  std::vector<std::map<Rank, const Declarations::Published*>> shortest_into_;
  std::vector<bool> depth_known_;
  std::vector<Rank> path_;
};

}  // namespace

bool LinkPlan::has_conditional_channel() const {
  const auto is_marked = [](const Channel& channel) { return channel.conditional != 0; };
  return std::ranges::any_of(inputs, is_marked) || std::ranges::any_of(outputs, is_marked);
}

Time LinkPlan::window_lookahead() const {
  Time least = never;
  for (const Channel& output : outputs) {
    if (output.conditional == 0) least = std::min(least, output.lookahead);
  }
  return least;
}

std::vector<LinkPlan> plan_links(const Config& config, const std::vector<Declarations>& federates) {
  return LinkPlanner(config, federates).plan();
}

std::string describe(const Declarations::Published& link) {
  if (link.name.empty()) return fmt::format("link {}", static_cast<std::uint64_t>(link.link));
  return fmt::format("link \"{}\"", link.name);
}

Bytes encode(const Declarations& declarations) {
  Writer writer;
  writer.list(declarations.subscribed);
  for (const auto& link : declarations.published) writer.put(link.link).put(link.lookahead).text(link.name);
  return writer.take();
}

Declarations decode_declarations(ByteView bytes) {
  Reader reader(bytes);
  Declarations declarations{{}, reader.list<LinkId>()};
  while (!reader.done()) declarations.published.push_back({reader.get<LinkId>(), reader.get<Time>(), reader.text()});
  return declarations;
}

Bytes encode(const LinkPlan& plan) {
  return Writer().list(plan.routes).list(plan.by_slot).list(plan.inputs).list(plan.outputs).put(plan.influence).take();
}

LinkPlan decode_link_plan(ByteView bytes) {
  Reader reader(bytes);
  return {reader.list<LinkPlan::Route>(), reader.list<Subscription>(), reader.list<LinkPlan::Channel>(),
          reader.list<LinkPlan::Channel>(), reader.get<Influence>()};
}

}  // namespace dsb::rtikit

#include "traces/follow.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>

#include "backplane/message_items.hpp"
#include "schemas/text.hpp"
#include "schemas/wording.hpp"
#include "traces/columns.hpp"
#include "traces/trace_store.hpp"

namespace dsb::launcher {
namespace {

using backplane::MessageItem;
using backplane::SentMessage;

/// Twice the hops that a TTL allows. A simulator that ignores the TTL could send a packet round for ever.
constexpr std::size_t max_journey_steps = 1024;
/// Further on, the 16 bits of an identification may have come round again.
constexpr std::size_t max_messages_searched = 30'000;

std::string value_text(const std::string& protocol, const backplane::ManifestItem& item,
                       std::span<const std::uint8_t> value) {
  if (item.type == DSB_BYTES) {
    constexpr std::size_t most_shown = 20;
    if (value.empty()) return "(no bytes)";
    return fmt::format("0x{:02x}{}", fmt::join(value.first(std::min(value.size(), most_shown)), ""),
                       value.size() > most_shown ? fmt::format("...({} bytes)", value.size()) : "");
  }
  std::uint64_t bits = 0;
  std::memcpy(&bits, value.data(), value.size());
  const char family = backplane::type_name(item.type).front();
  if (family == 'f' && value.size() == 4) return fmt::to_string(std::bit_cast<float>(static_cast<std::uint32_t>(bits)));
  if (family == 'f') return fmt::to_string(std::bit_cast<double>(bits));
  if (family == 'i') {
    const std::size_t spare_bits = 64 - 8 * value.size();
    return fmt::to_string(static_cast<std::int64_t>(bits << spare_bits) >> spare_bits);
  }
  const bool is_address = protocol == "ipv4" && (item.name == "source" || item.name == "destination");
  return is_address ? schemas::dotted(static_cast<std::uint32_t>(bits)) : fmt::to_string(bits);
}

const MessageItem* find_present(const std::vector<MessageItem>& items, const MessageItem& like) {
  const auto found = std::ranges::find_if(items, [&](const MessageItem& item) {
    return item.protocol == like.protocol && item.item == like.item && item.value;
  });
  return found == items.end() ? nullptr : &*found;
}

class JourneyFinder {
 public:
  JourneyFinder(const model::Scenario& scenario, const Partition& partition, const Results& results,
                std::uint32_t trace)
      : scenario_(scenario),
        partition_(partition),
        store_(*results.traces),
        consensus_(results.performance.consensus),
        decoder_(consensus_.protocols),
        trace_(trace),
        journey_{scenario.network.traces[trace], {}, {}} {}

  Journey find() {
    const auto [source, destination] = ends_of(scenario_.network, journey_.trace);
    std::optional<SentMessage> sent = first_message(partition_.owners[source]);
    if (!sent) journey_.ending = why_none_crossed(source, destination);
    for (bool is_guess = false; sent;) {
      add_departure(*sent, is_guess);
      if (sent->arrival >= scenario_.network.stop) return end_with("The run stopped before it arrived.");
      add_arrival(*sent);
      const base::Rank rank = journey_.steps.back().federate;
      if (journey_.steps.size() >= max_journey_steps) return end_with("It goes round in a loop.");
      std::optional<SentMessage> next = next_message(rank, *sent);
      if (!next) return end_with(why_it_stayed(rank, destination));
      is_guess = is_guess || !identification_of(*sent) || !identification_of(*next);
      sent = std::move(next);
    }
    return std::move(journey_);
  }

 private:
  Journey end_with(std::string ending) {
    journey_.ending = std::move(ending);
    return std::move(journey_);
  }

  [[nodiscard]] std::optional<std::uint64_t> identification_of(const SentMessage& sent) const {
    return decoder_.number(decoder_.items_of(sent.message), "ipv4", "identification");
  }

  /// Of those from a federate that `fits` accepts, the one that arrives first.
  [[nodiscard]] std::optional<SentMessage> earliest(base::Rank rank, model::Time from, const auto& fits) const {
    std::optional<SentMessage> best;
    std::size_t searched = 0;
    for (const std::size_t place : store_.places().at(rank)) {
      for (SentMessage& sent : store_.read(place).messages) {
        if (sent.trace != trace_ || sent.arrival < from || sent.channel / 2 >= scenario_.network.links.size()) continue;
        if (++searched > max_messages_searched) return best;
        if ((!best || sent.arrival < best->arrival) && fits(sent)) best = std::move(sent);
      }
    }
    return best;
  }

  /// The same, from the federate or from those that a packet may reach from it through the air of a split field.
  [[nodiscard]] std::optional<SentMessage> earliest_near(base::Rank rank, model::Time from, const auto& fits) const {
    std::optional<SentMessage> best = earliest(rank, from, fits);
    if (best) return best;
    std::vector<base::Rank> reached{rank};
    for (std::size_t next = 0; next < reached.size(); ++next) {
      for (const Border& border : partition_.borders) {
        if (border.air_lookahead == model::never || (border.first != reached[next] && border.second != reached[next]))
          continue;
        const base::Rank other = border.first == reached[next] ? border.second : border.first;
        if (std::ranges::count(reached, other) != 0) continue;
        reached.push_back(other);
        std::optional<SentMessage> sent = earliest(other, from, fits);
        if (sent && (!best || sent->arrival < best->arrival)) best = std::move(sent);
      }
    }
    return best;
  }

  [[nodiscard]] std::optional<SentMessage> first_message(base::Rank rank) const {
    return earliest_near(rank, {}, [&](const SentMessage& sent) {
      return decoder_.number(decoder_.items_of(sent.message), "ipv4", "source").has_value();
    });
  }

  [[nodiscard]] std::optional<SentMessage> next_message(base::Rank rank, const SentMessage& came) const {
    const std::optional<std::uint64_t> wanted = identification_of(came);
    const auto is_same = [&](const SentMessage& sent) { return !wanted || identification_of(sent) == wanted; };
    const model::Time from = model::after(came.arrival, model::Time{1});
    if (std::optional<SentMessage> sent = earliest_near(rank, from, is_same)) return sent;
    // A message without addresses from the destination's federate is more likely an answer.
    if (partition_.owners[ends_of(scenario_.network, journey_.trace)[1]] == rank) return std::nullopt;
    return earliest(rank, from, [&](const SentMessage& sent) { return !identification_of(sent); });
  }

  JourneyStep& add_step(bool arrives, const SentMessage& sent) {
    const model::Link& link = scenario_.network.links[sent.channel / 2];
    const model::NodeIndex from = link.ends[sent.channel % 2];
    const model::NodeIndex to = link.ends[1 - sent.channel % 2];
    return journey_.steps.emplace_back(
        JourneyStep{arrives, partition_.owners[arrives ? to : from], from, to, sent.arrival, {}});
  }

  [[nodiscard]] FollowedItem described(const MessageItem& item, ItemFate fate) const {
    const backplane::ManifestProtocol& protocol = consensus_.protocols[item.protocol];
    const backplane::ManifestItem& agreed = protocol.items[item.item];
    return {protocol.name, agreed.name, fate, item.value ? value_text(protocol.name, agreed, *item.value) : ""};
  }

  void add_departure(const SentMessage& sent, bool is_guess) {
    std::vector<FollowedItem> entrusted;
    if (!journey_.steps.empty()) entrusted = journey_.steps.back().items;
    JourneyStep& step = add_step(false, sent);
    step.is_guess = is_guess;
    const std::vector<MessageItem> handed_back = decoder_.items_of(sent.baggage);
    for (const MessageItem& item : decoder_.items_of(sent.message)) {
      if (!item.value) continue;
      const MessageItem* const carried = find_present(handed_back, item);
      const bool is_carried = carried != nullptr && std::ranges::equal(*carried->value, *item.value);
      step.items.push_back(described(item, is_carried ? ItemFate::baggage : ItemFate::exported));
    }
    for (const FollowedItem& item : entrusted) {
      const auto is_same = [&](const FollowedItem& left) {
        return left.protocol == item.protocol && left.name == item.name;
      };
      if (item.fate != ItemFate::baggage || std::ranges::any_of(step.items, is_same)) continue;
      step.items.push_back({item.protocol, item.name, ItemFate::lost, item.value});
    }
  }

  void add_arrival(const SentMessage& sent) {
    JourneyStep& step = add_step(true, sent);
    const auto only_exported = store_.read(store_.places().at(step.federate).front()).only_exported;
    for (const MessageItem& item : decoder_.items_of(sent.message)) {
      backplane::Role role = consensus_.roles[item.protocol].items[item.item][step.federate];
      const backplane::ItemPlace place{static_cast<std::uint32_t>(item.protocol),
                                       static_cast<std::uint32_t>(item.item)};
      if (std::ranges::count(only_exported, place) != 0) {
        const bool is_baggage = consensus_.protocols[item.protocol].items[item.item].baggage;
        role = is_baggage ? backplane::Role::baggage : backplane::Role::discarded;
      }
      if (role != backplane::Role::baggage && role != backplane::Role::discarded) {
        step.items.push_back(described(item, item.value ? ItemFate::imported : ItemFate::defaulted));
      } else if (item.value) {
        step.items.push_back(described(item, role == backplane::Role::baggage ? ItemFate::baggage : ItemFate::dropped));
      }
    }
  }

  [[nodiscard]] std::string quoted_federate(base::Rank rank) const {
    return schemas::quote(partition_.federates[rank].name);
  }

  [[nodiscard]] std::string why_none_crossed(model::NodeIndex source, model::NodeIndex destination) const {
    const base::Rank rank = partition_.owners[source];
    return fmt::format("No packet of it left federate {} by a link{}.{}", quoted_federate(rank),
                       journey_.trace.start == model::Time{}
                           ? ""
                           : fmt::format(" from {} s on", schemas::exact_seconds(journey_.trace.start)),
                       partition_.owners[destination] == rank ? " Both its ends are in that federate." : "");
  }

  [[nodiscard]] std::string why_it_stayed(base::Rank rank, model::NodeIndex destination) const {
    const std::string name = quoted_federate(rank);
    if (partition_.owners[destination] == rank) return fmt::format("Federate {} holds its destination.", name);
    const auto is_cut_short = [&](std::size_t place) { return store_.read(place).leaves_out_messages; };
    if (std::ranges::any_of(store_.places().at(rank), is_cut_short)) {
      return fmt::format("It is not among the flow's first packets that left federate {}, which are all that is kept.",
                         name);
    }
    return fmt::format(
        "No link took it from federate {}: it was dropped there, its addresses, ports or identification changed, it "
        "left by radio, or the run stopped.",
        name);
  }

  const model::Scenario& scenario_;
  const Partition& partition_;
  const TraceStore& store_;
  const backplane::Consensus& consensus_;
  backplane::MessageDecoder decoder_;
  std::uint32_t trace_;
  Journey journey_;
};

}  // namespace

std::vector<Journey> follow_packets(const model::Scenario& scenario, const Partition& partition,
                                    const Results& results) {
  std::vector<Journey> journeys;
  for (std::uint32_t index = 0; index < scenario.network.traces.size(); ++index) {
    if (scenario.network.traces[index].kind != model::Trace::Kind::packet) continue;
    journeys.push_back(JourneyFinder(scenario, partition, results, index).find());
  }
  return journeys;
}

}  // namespace dsb::launcher

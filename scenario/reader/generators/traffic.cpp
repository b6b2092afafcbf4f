#include <fmt/core.h>

#include <algorithm>

#include "flow_sizes.hpp"
#include "model/connected_nodes.hpp"
#include "model/random.hpp"
#include "schemas/text_file.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

constexpr std::uint64_t usual_traffic_bytes = 100'000;

/// The identity of the stream that picks pairs. Each flow's start has a stream of its own, numbered as the flow is.
constexpr std::uint64_t pairing_stream = std::uint64_t{1} << 32U;

enum class Pairs : std::uint8_t { permutation, random, all_to_all, broadcast, incast, poisson };

Time usual_spread(Pairs pairs) {
  return std::chrono::seconds(pairs == Pairs::incast || pairs == Pairs::poisson ? 0 : 1);
}

/// Nodes that can all reach each other.
using Island = std::vector<model::NodeIndex>;

std::vector<bool> traffic_ends(Draft& draft, const Value& among, model::Protocol protocol) {
  std::vector<bool> ends(draft.pins.size());
  if (among) {
    among.for_each([&](const Value& name) { ends[draft.node(name)] = true; });
    return ends;
  }
  for (const model::NodeIndex host : draft.hosts) ends[host] = true;
  for (model::NodeIndex node = 0; node < ends.size(); ++node) {
    ends[node] = (draft.hosts.empty() || ends[node]) &&
                 draft.scenario.placements[node].engine != model::Engine::outside &&
                 speaks(draft.scenario, node, protocol);
  }
  for (const model::NodeIndex junction : draft.junctions) ends[junction] = false;
  return ends;
}

/// The islands in which at least `least` nodes can be the ends of a flow.
std::vector<Island> islands_of(const model::Network& network, const std::vector<bool>& ends, std::size_t least) {
  const std::vector<std::uint32_t> island_of = model::connected_nodes(network).numbers();
  std::vector<Island> islands(island_of.size());
  for (model::NodeIndex node = 0; node < island_of.size(); ++node) {
    if (ends[node]) islands[island_of[node]].push_back(node);
  }
  std::erase_if(islands, [least](const Island& island) { return island.size() < least; });
  return islands;
}

/// What each node's links can send together, in bits a second.
std::vector<double> sending_rates(const model::Network& network) {
  std::vector<double> rates(network.nodes.size());
  for (const model::Link& link : network.links) {
    for (const unsigned end : {0U, 1U})
      rates[link.ends[end]] += static_cast<double>(network.direction(link, end).rate_bps);
  }
  return rates;
}

class TrafficMaker {
 public:
  TrafficMaker(Draft& draft, const Value& traffic, std::uint32_t place, Pairs pairs)
      : draft_(draft),
        traffic_(traffic),
        sending_(read_sending(draft, traffic, usual_traffic_bytes)),
        spread_(traffic["spread"].time_or(usual_spread(pairs))),
        random_(draft.scenario.network.seed, model::Purpose::traffic, pairing_stream + place) {
    if (const Value file = traffic["sizes"]) {
      traffic.forbid({"bytes"}, R"(the flows have "bytes" or "sizes", not both)");
      traffic.forbid({"request", "response"}, R"(does not apply with "sizes")");
      const std::string path = draft.path_of(file);
      const Value unit = traffic["size_unit"];
      sizes_.emplace(schemas::read_text(path, &draft.scenario.notes), path,
                     unit ? std::optional(unit.count(1)) : std::nullopt, draft.scenario.notes);
    } else {
      traffic.forbid({"size_unit"}, R"(applies only with "sizes")");
    }
    const model::Network& network = draft.scenario.network;
    std::vector<bool> ends = traffic_ends(draft, traffic["among"], network.behaviours[sending_.behaviour].protocol);
    if (traffic["to"]) ends[draft.node(traffic["to"])] = true;
    // Those who hear a broadcast need not be among its senders.
    islands_ = islands_of(network, ends, pairs == Pairs::broadcast && traffic["among"] ? 1 : 2);
    for (const Island& island : islands_) paired_ += island.size();
    if (paired_ == 0 && traffic) traffic.refuse("no two of the nodes are connected, so there is nothing to pair");
    if (const std::size_t alone = std::count(ends.begin(), ends.end(), true) - paired_; alone > 0) {
      draft.scenario.notes.push_back(fmt::format("nodes that reach no other get no traffic: {} of them", alone));
    }
  }

  /// Each node sends once and receives once. Sattolo's shuffle leaves no node in its own place.
  void permutation() {
    draft_.make_room(traffic_, 0, 0, paired_);
    for (const Island& island : islands_) {
      Island targets = island;
      for (std::size_t last = targets.size() - 1; last > 0; --last)
        std::swap(targets[last], targets[random_.below(last)]);
      for (std::size_t index = 0; index < island.size(); ++index) add(island[index], targets[index]);
    }
  }

  void random_pairs() {
    const std::uint64_t count = traffic_["count"].count_or(paired_);
    draft_.make_room(traffic_, 0, 0, count);
    std::vector<std::pair<const Island*, std::size_t>> senders;
    for (const Island& island : islands_) {
      for (std::size_t index = 0; index < island.size(); ++index) senders.emplace_back(&island, index);
    }
    for (std::uint64_t flow = 0; flow < count; ++flow) {
      const auto [island, from] = senders[random_.below(senders.size())];
      add((*island)[from], (*island)[(from + 1 + random_.below(island->size() - 1)) % island->size()]);
    }
  }

  void all_to_all() {
    std::uint64_t count = 0;
    for (const Island& island : islands_) count += island.size() * (island.size() - 1);
    draft_.make_room(traffic_, 0, 0, count);
    for (const Island& island : islands_) {
      for (const model::NodeIndex from : island) {
        for (const model::NodeIndex to : island) {
          if (from != to) add(from, to);
        }
      }
    }
  }

  /// From each node of `among`, or else of the ad hoc cells.
  void broadcast() {
    draft_.make_room(traffic_, 0, 0, paired_);
    const std::size_t before = draft_.scenario.network.flows.size();
    for (const Island& island : islands_) {
      for (const model::NodeIndex from : island) {
        if (!traffic_["among"] && !draft_.in_ad_hoc_cell[from]) continue;
        add_broadcast(draft_, from, next_sending({}), traffic_["pairs"]);
      }
    }
    if (draft_.scenario.network.flows.size() > before) return;
    traffic_["pairs"].refuse(R"(no node can broadcast; that takes a cell without an "access_point")");
  }

  /// Many nodes send to one.
  void incast() {
    const model::NodeIndex receiver = traffic_["to"] ? draft_.node(traffic_["to"]) : islands_.front().front();
    model::DisjointSets connected = model::connected_nodes(draft_.scenario.network);
    Island senders;
    for (const Island& island : islands_) {
      if (connected.find(island.front()) == connected.find(receiver)) senders = island;
    }
    std::erase(senders, receiver);
    if (senders.empty()) traffic_["to"].refuse("none of the nodes reaches " + draft_.quoted_name(receiver));
    const std::uint64_t count = traffic_["count"].count_or(senders.size());
    draft_.make_room(traffic_, 0, 0, count);
    for (std::size_t place = 0; count != senders.size() && place < senders.size(); ++place) {
      std::swap(senders[place], senders[place + random_.below(senders.size() - place)]);
    }
    for (std::uint64_t flow = 0; flow < count; ++flow) add(senders[flow % senders.size()], receiver);
  }

  /// Each node starts flows to others at random, so that their payload fills the given share of its links.
  void poisson_arrivals() {
    struct Sender {
      double flows_per_second;  ///< With those of all senders before it.
      const Island* island;
      std::size_t place;
    };
    const std::vector<double> rates = sending_rates(draft_.scenario.network);
    const double flow_bits = 8 * (sizes_ ? sizes_->mean() : static_cast<double>(sending_.bytes));
    std::vector<Sender> senders;
    double total = 0;
    for (const Island& island : islands_) {
      for (std::size_t place = 0; place < island.size(); ++place) {
        if (rates[island[place]] == 0) {
          traffic_["load"].refuse(
              fmt::format(R"(is a share of a node's links, and {} has none; list the nodes in "among")",
                          draft_.quoted_name(island[place])));
        }
        senders.push_back({total += traffic_["load"].number() * rates[island[place]] / flow_bits, &island, place});
      }
    }
    const double duration = model::in_seconds(traffic_["duration"].positive_time());
    draft_.make_room(traffic_, 0, 0, static_cast<std::uint64_t>(std::min(total * duration, 1e18)));
    for (double now = random_.exponential(1 / total); now < duration;) {
      const Sender& sender = *std::ranges::upper_bound(senders.begin(), senders.end() - 1, total * random_.uniform(),
                                                       {}, &Sender::flows_per_second);
      const Island& island = *sender.island;
      add(island[sender.place], island[(sender.place + 1 + random_.below(island.size() - 1)) % island.size()],
          Time{static_cast<std::int64_t>(now * 1e9)});
      now += random_.exponential(1 / total);
    }
  }

 private:
  [[nodiscard]] Sending next_sending(Time delay) const {
    const model::Network& network = draft_.scenario.network;
    model::RandomStream own(network.seed, model::Purpose::traffic, network.flows.size());
    const Time wait = delay + Time{own.below(spread_.count())};
    return {sending_.behaviour, sizes_ ? sizes_->at(own.uniform()) : sending_.bytes, after(sending_.start, wait)};
  }

  void add(model::NodeIndex from, model::NodeIndex to, Time delay = {}) {
    const Sending sending = next_sending(delay);
    draft_.add_flow(from, to, sending.behaviour, sending.bytes, sending.start);
    check_flow_ends(draft_, draft_.scenario.network.flows.back(), traffic_);
  }

  Draft& draft_;
  const Value& traffic_;
  Sending sending_;
  Time spread_;
  model::RandomStream random_;
  std::optional<SizeDistribution> sizes_;
  std::vector<Island> islands_;
  std::size_t paired_ = 0;
};

}  // namespace

void generate_traffic(Draft& draft, const Value& traffic, std::uint32_t place) {
  if (traffic["load"]) {
    traffic.forbid({"pairs", "count", "spread", "to"}, R"(does not apply with a "load", whose flows start at random)");
    return TrafficMaker(draft, traffic, place, Pairs::poisson).poisson_arrivals();
  }
  traffic.forbid({"duration"}, R"(applies only with a "load")");
  const Pairs pairs = traffic["pairs"] ? traffic["pairs"].choice<Pairs>({{"permutation", Pairs::permutation},
                                                                         {"random", Pairs::random},
                                                                         {"all_to_all", Pairs::all_to_all},
                                                                         {"broadcast", Pairs::broadcast},
                                                                         {"incast", Pairs::incast}})
                                       : Pairs::permutation;
  if (pairs != Pairs::incast) {
    traffic.forbid({"to"}, R"(applies only with "pairs": "incast")");
    if (pairs != Pairs::random) traffic.forbid({"count"}, R"(applies only with "pairs": "random" or "incast")");
  }
  TrafficMaker maker(draft, traffic, place, pairs);
  if (pairs == Pairs::incast) maker.incast();
  if (pairs == Pairs::permutation) maker.permutation();
  if (pairs == Pairs::random) maker.random_pairs();
  if (pairs == Pairs::all_to_all) maker.all_to_all();
  if (pairs == Pairs::broadcast) maker.broadcast();
  if (!traffic) {
    draft.scenario.notes.push_back(
        fmt::format("no traffic was given, so each node sends {} bytes over TCP to another, starting within 1s; "
                    "change that with --set traffic.bytes=1MB or --set traffic.pairs=all_to_all, say",
                    usual_traffic_bytes));
  }
}

}  // namespace dsb::reader

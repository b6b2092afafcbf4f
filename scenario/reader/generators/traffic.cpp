#include <fmt/core.h>

#include <algorithm>

#include "model/disjoint_sets.hpp"
#include "model/random.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

constexpr std::uint64_t usual_traffic_bytes = 100'000;

/// The identity of the stream that picks pairs. Each flow's start has a stream of its own, numbered as the flow is.
constexpr std::uint64_t pairing_stream = std::uint64_t{1} << 32U;

enum class Pairs : std::uint8_t { permutation, random, all_to_all, broadcast };

/// Nodes that can all reach each other.
using Island = std::vector<model::NodeIndex>;

model::DisjointSets connected_nodes(const model::Network& network) {
  model::DisjointSets sets(network.nodes.size());
  for (const model::Link& link : network.links) sets.join(link.ends[0], link.ends[1]);
  for (const model::Cell& cell : network.cells) {
    for (const model::Radio& radio : cell.radios) sets.join(cell.radios[0].node, radio.node);
  }
  return sets;
}

std::vector<bool> traffic_ends(Draft& draft, const Value& among, model::Protocol protocol) {
  std::vector<bool> ends(draft.pins.size());
  if (among) {
    among.for_each([&](const Value& name) { ends[draft.node(name)] = true; });
    return ends;
  }
  for (model::NodeIndex node = 0; node < ends.size(); ++node) {
    ends[node] =
        draft.scenario.placements[node].engine != model::Engine::outside && speaks(draft.scenario, node, protocol);
  }
  for (const model::NodeIndex junction : draft.junctions) ends[junction] = false;
  return ends;
}

/// The islands in which at least two nodes can be the ends of a flow.
std::vector<Island> islands_of(const model::Network& network, const std::vector<bool>& ends) {
  const std::vector<std::uint32_t> island_of = connected_nodes(network).numbers();
  std::vector<Island> islands(island_of.size());
  for (model::NodeIndex node = 0; node < island_of.size(); ++node) {
    if (ends[node]) islands[island_of[node]].push_back(node);
  }
  std::erase_if(islands, [](const Island& island) { return island.size() < 2; });
  return islands;
}

class TrafficMaker {
 public:
  TrafficMaker(Draft& draft, const Value& traffic)
      : draft_(draft),
        traffic_(traffic),
        sending_(read_sending(draft, traffic, usual_traffic_bytes)),
        spread_(traffic["spread"].time_or(std::chrono::seconds(1))),
        random_(draft.scenario.network.seed, model::Purpose::traffic, pairing_stream) {
    const model::Network& network = draft.scenario.network;
    const std::vector<bool> ends =
        traffic_ends(draft, traffic["among"], network.behaviours[sending_.behaviour].protocol);
    islands_ = islands_of(network, ends);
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
        add_broadcast(draft_, from, {sending_.behaviour, sending_.bytes, next_start()}, traffic_["pairs"]);
      }
    }
    if (draft_.scenario.network.flows.size() > before) return;
    traffic_["pairs"].refuse(R"(no node can broadcast; that takes a cell without an "access_point")");
  }

 private:
  [[nodiscard]] Time next_start() const {
    const model::Network& network = draft_.scenario.network;
    const Time wait{
        model::RandomStream(network.seed, model::Purpose::traffic, network.flows.size()).below(spread_.count())};
    return after(sending_.start, wait);
  }

  void add(model::NodeIndex from, model::NodeIndex to) {
    draft_.add_flow(from, to, sending_.behaviour, sending_.bytes, next_start());
    check_flow_ends(draft_, draft_.scenario.network.flows.back(), traffic_);
  }

  Draft& draft_;
  const Value& traffic_;
  Sending sending_;
  Time spread_;
  model::RandomStream random_;
  std::vector<Island> islands_;
  std::size_t paired_ = 0;
};

}  // namespace

void generate_traffic(Draft& draft, const Value& traffic) {
  const Pairs pairs = traffic["pairs"] ? traffic["pairs"].choice<Pairs>({{"permutation", Pairs::permutation},
                                                                         {"random", Pairs::random},
                                                                         {"all_to_all", Pairs::all_to_all},
                                                                         {"broadcast", Pairs::broadcast}})
                                       : Pairs::permutation;
  if (pairs != Pairs::random) traffic.forbid({"count"}, R"(applies only with "pairs": "random")");
  TrafficMaker maker(draft, traffic);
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

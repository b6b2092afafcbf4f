// The campus ring of Park, Fujimoto and Perumalla, "Efficient Synchronization of Large-scale Network Simulations",
// 6.1-6.2. Consecutive connections and on-off traffic are from Swenson, Ivey and Riley, "Performance of Conservative
// Synchronization Methods for Complex Interconnected Campus Networks in ns-3", 3.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <unordered_set>

#include "model/random.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

using namespace std::chrono_literals;

// A campus's nodes are consecutive: nets 0 to 3, the two lone routers, then the clients LAN by LAN.
constexpr std::array<std::uint32_t, 5> net_start{0, 3, 9, 23, 32};
constexpr std::uint32_t at(std::uint32_t net, std::uint32_t index) { return net_start[net] + index; }
constexpr std::uint32_t r4 = 32;
constexpr std::uint32_t r5 = 33;
constexpr std::uint32_t first_client = 34;
constexpr std::uint32_t gateway = at(0, 0);
constexpr std::uint32_t first_server = at(1, 2);
constexpr std::uint32_t server_count = 4;
constexpr std::uint32_t lan_size = 42;
constexpr std::array lan_routers{at(2, 7),  at(2, 8), at(2, 9), at(2, 10), at(2, 11), at(2, 12),
                                 at(2, 13), at(3, 4), at(3, 5), at(3, 6),  at(3, 7),  at(3, 8)};
constexpr std::uint32_t client_count = lan_routers.size() * lan_size;
constexpr std::uint32_t campus_size = first_client + client_count;

// clang-format off
constexpr auto backbone = std::to_array<std::pair<std::uint32_t, std::uint32_t>>({
    {at(0, 0), at(0, 1)}, {at(0, 1), at(0, 2)}, {at(0, 2), at(0, 0)},
    {at(1, 0), at(1, 1)}, {at(1, 0), at(1, 2)}, {at(1, 0), at(1, 3)}, {at(1, 1), at(1, 4)}, {at(1, 1), at(1, 5)},
    {at(2, 0), at(2, 1)}, {at(2, 0), at(2, 2)}, {at(2, 1), at(2, 3)}, {at(2, 2), at(2, 3)}, {at(2, 2), at(2, 4)},
    {at(2, 3), at(2, 5)}, {at(2, 5), at(2, 6)}, {at(2, 2), at(2, 7)}, {at(2, 3), at(2, 8)}, {at(2, 4), at(2, 9)},
    {at(2, 5), at(2, 10)}, {at(2, 6), at(2, 11)}, {at(2, 6), at(2, 12)}, {at(2, 6), at(2, 13)},
    {at(3, 0), at(3, 1)}, {at(3, 1), at(3, 2)}, {at(3, 2), at(3, 3)}, {at(3, 3), at(3, 1)}, {at(3, 0), at(3, 4)},
    {at(3, 0), at(3, 5)}, {at(3, 2), at(3, 6)}, {at(3, 3), at(3, 7)}, {at(3, 3), at(3, 8)},
    {r4, r5}, {r4, at(0, 0)}, {r5, at(0, 1)}, {r4, at(2, 0)}, {r5, at(2, 1)}, {r5, at(3, 0)}, {r5, at(3, 1)}});
// clang-format on
constexpr std::uint64_t backbone_bps = 2'000'000'000;
constexpr std::uint64_t lan_bps = 100'000'000;
constexpr Time ring_delay = 200ms;

std::vector<std::string> names_within_campus() {
  std::vector<std::string> names;
  for (std::uint32_t net = 0; net + 1 < net_start.size(); ++net) {
    for (std::uint32_t index = 0; at(net, index) < net_start[net + 1]; ++index) {
      names.push_back(fmt::format("{}:{}", net, index));
    }
  }
  names.insert(names.end(), {"R4", "R5"});
  for (std::uint32_t client = 0; client < client_count; ++client) {
    names.push_back(fmt::format("{}.{}", names[lan_routers[client / lan_size]], client % lan_size));
  }
  return names;
}

class CampusRing {
 public:
  CampusRing(Draft& draft, const Value& options)
      : draft_(draft),
        options_(options),
        count_(options["count"].count_or(4)),
        connections_(options["connections"].count_or(1)),
        wireless_lans_(options["wireless_lans"].count_or(0)),
        bytes_(options["bytes"].count_or(500'000, 1, max_flow_bytes)),
        spread_(options["spread"].time_or(10s)) {}

  void generate() {
    if (connections_ > 1 && connections_ >= count_) {
      options_["connections"].refuse(fmt::format("must be less than the count of campuses, {}", count_));
    }
    const std::uint64_t count = count_;
    const std::uint64_t links_each = backbone.size() + 1 + client_count - wireless_lans_ * lan_size + connections_ + 1;
    draft_.make_room(options_, count * campus_size, count * links_each,
                     count * client_count * (options_["on_off"] ? connections_ : 1));
    const std::vector<std::string> names = names_within_campus();
    for (std::uint32_t campus = 0; campus < count_; ++campus) add_campus(campus, names);
    add_ring();
    add_chords();
    options_["placement"].for_each([&](const Value& entry) { place(entry); });
    if (options_["on_off"]) {
      add_on_off_flows(options_["on_off"]);
    } else {
      add_transfers();
    }
  }

 private:
  [[nodiscard]] model::NodeIndex node(std::uint32_t campus, std::uint32_t within) const {
    return campus % count_ * campus_size + within;
  }

  [[nodiscard]] model::RandomStream stream_of_next_flow() const {
    return {draft_.scenario.network.seed, model::Purpose::traffic, draft_.scenario.network.flows.size()};
  }

  void add_campus(std::uint32_t campus, const std::vector<std::string>& names) {
    const std::string prefix = fmt::format("c{}.", campus);
    for (const std::string& name : names) draft_.add_node(prefix + name);
    for (const auto& [first, second] : backbone) {
      draft_.add_link(node(campus, first), node(campus, second), backbone_bps, 5ms);
    }
    draft_.add_link(node(campus, at(0, 2)), node(campus, at(1, 0)), backbone_bps, 1ms);
    for (std::uint32_t lan = 0; lan < lan_routers.size(); ++lan) {
      const model::NodeIndex router = node(campus, lan_routers[lan]);
      const model::NodeIndex first = node(campus, first_client + lan * lan_size);
      model::Cell* const cell =
          lan < wireless_lans_ ? &draft_.add_cell(draft_.scenario.node_names[router], router) : nullptr;
      for (model::NodeIndex client = first; client < first + lan_size; ++client) {
        if (cell != nullptr) {
          cell->radios.push_back({client, {}, {}});
        } else {
          draft_.add_link(client, router, lan_bps, 1ms);
        }
      }
    }
  }

  /// In a small ring, a link may come back to its start or repeat another.
  void join(std::uint32_t campus, std::uint32_t ahead, Time delay) {
    const model::NodeIndex from = node(campus, gateway);
    const model::NodeIndex to = node(campus + ahead, gateway);
    if (from != to && joined_.insert(std::uint64_t{std::min(from, to)} << 32U | std::max(from, to)).second) {
      draft_.add_link(from, to, backbone_bps, delay);
    }
  }

  void add_ring() {
    join(0, 1, options_["short_link"].time_or(ring_delay));
    for (std::uint32_t campus = 0; campus < count_; ++campus) {
      for (std::uint32_t ahead = 1; ahead <= connections_; ++ahead) join(campus, ahead, ring_delay);
    }
  }

  void add_chords() {
    const Value range = options_["chord_delay"];
    if (!options_["chords"].flag_or(false))
      return options_.forbid({"chord_delay"}, R"(applies only with "chords": true)");
    const Time least = range ? range.at(0).time() : ring_delay;
    const Time most = range ? range.at(1).time() : ring_delay;
    if (least > most) range.refuse("the least delay comes first");
    for (std::uint32_t campus = 0; campus < count_; campus += 2) {
      model::RandomStream random(draft_.scenario.network.seed, model::Purpose::topology, campus);
      const auto delay = [&] { return least + Time(random.below((most - least).count() + 1)); };
      if (campus % 4 == 0) join(campus, 4, delay());
      if (2 * campus < count_) join(campus, 10, delay());
    }
  }

  void place(const Value& entry) {
    const Pin pin = read_pin(draft_, entry);
    if (!pin.engine) entry.refuse(R"(needs an "engine" or a "federate")");
    entry["campuses"].for_each([&](const Value& number) {
      if (number.count() >= count_) number.refuse(fmt::format("the campuses are 0 to {}", count_ - 1));
      for (std::uint32_t within = 0; within < campus_size; ++within) {
        // The cells of a campus that is put on the wired engine stay on the wireless one.
        if (pin.engine == model::Engine::wired && has_radio(within)) continue;
        pin_node(draft_, node(number.count(), within), pin, number);
      }
    });
  }

  [[nodiscard]] bool has_radio(std::uint32_t within) const {
    if (within >= first_client) return within - first_client < wireless_lans_ * lan_size;
    return std::count(lan_routers.begin(), lan_routers.begin() + wireless_lans_, within) > 0;
  }

  void add_transfers() {
    const bool anywhere = options_["servers"] && options_["servers"].choice<bool>({{"next", false}, {"random", true}});
    const std::uint32_t behaviour = draft_.share(model::Behaviour{.tcp = draft_.tcp});
    for (std::uint32_t campus = 0; campus < count_; ++campus) {
      for (std::uint32_t client = first_client; client < campus_size; ++client) {
        model::RandomStream random = stream_of_next_flow();
        const Time start(random.below(spread_.count()));
        const std::uint32_t server = first_server + random.below(server_count);
        const std::uint32_t home = anywhere ? random.below(count_) : campus + 1;
        draft_.add_flow(node(home, server), node(campus, client), behaviour, bytes_, start);
      }
    }
  }

  /// A client's flows, one for each connection, take turns, so that the load does not grow with the connections.
  void add_on_off_flows(const Value& on_off) {
    options_.forbid({"servers"}, R"(does not apply with "on_off", where each campus's own servers send)");
    const Time turn = on_off["on"] ? on_off["on"].positive_time() : 1s;
    if (turn > never / 2 / connections_) on_off["on"].refuse("is too long");
    const std::uint32_t behaviour = draft_.share(model::Behaviour{
        .protocol = model::Protocol::udp,
        .pattern = model::Pattern::on_off,
        .tcp = {},
        .packet = static_cast<std::uint32_t>(on_off["packet"].count_or(model::Behaviour{}.packet, 1, max_udp_payload)),
        .rate_bps = on_off["rate"].rate_or(500'000),
        .on = turn,
        .off = after(turn * (connections_ - 1), on_off["off"].time_or(0s))});
    const double remote_share = on_off["remote_percent"].number_or(100) / 100;
    for (std::uint32_t campus = 0; campus < count_; ++campus) {
      for (std::uint32_t client = first_client; client < campus_size; ++client) {
        model::RandomStream random = stream_of_next_flow();
        const Time start(random.below(spread_.count()));
        for (std::uint32_t ahead = 1; ahead <= connections_; ++ahead) {
          const model::NodeIndex server = node(campus, first_server + random.below(server_count));
          const model::NodeIndex sink = node(random.uniform() < remote_share ? campus + ahead : campus, client);
          draft_.add_flow(server, sink, behaviour, bytes_, after(start, turn * (ahead - 1)));
        }
      }
    }
  }

  Draft& draft_;
  const Value& options_;
  std::uint32_t count_;
  std::uint32_t connections_;
  std::uint32_t wireless_lans_;
  std::uint64_t bytes_;
  Time spread_;
  std::unordered_set<std::uint64_t> joined_;
};

}  // namespace

void generate_campuses(Draft& draft, const Value& campus) { CampusRing(draft, campus).generate(); }

}  // namespace dsb::reader

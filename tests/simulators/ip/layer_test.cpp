// The IP layer, as each of the engines uses it.

#include <gmock/gmock.h>

#include "part/part.hpp"
#include "routing/routing.hpp"
#include "wired/engine.hpp"
#include "wireless/engine.hpp"

namespace dsb::ip {
namespace {

using namespace std::chrono_literals;
using kernel::DropReason;

struct OnWired {
  using Packet = wired::Packet;
  static constexpr auto make_engine = wired::make_engine;
  static Packet packet(model::Address destination, std::uint8_t ttl) {
    return {.destination = destination, .length = 100, .time_to_live = ttl, .options = {}};
  }
};

struct OnWireless {
  using Packet = wireless::Packet;
  static constexpr auto make_engine = wireless::make_engine;
  static Packet packet(model::Address destination, std::uint8_t ttl) {
    return {.ip = {.destination = destination, .total_length = 100, .ttl = ttl}, .segment = {}};
  }
};

/// An engine that holds nodes 1 and 2 of the line 0 - 1 - 2 - 3.
template <typename On>
class IpLayer : public testing::Test, kernel::Boundary<typename On::Packet> {
 protected:
  static constexpr model::Address nowhere = 0xc0000201;

  IpLayer() {
    whole.nodes.resize(4);
    whole.queues.resize(1);
    for (model::NodeIndex node = 0; node < 3; ++node) whole.links.push_back({{}, {node, node + 1}, 0, 8'000'000, 1ms});
    routing::assign_routes(whole);
  }

  [[nodiscard]] model::Address address_of(model::NodeIndex node) const { return whole.nodes[node].address; }

  auto new_engine() { return On::make_engine(part::extract_part(whole, {0, 1, 1, 0}, 1), this); }

  /// Sends one packet in from node 0, with baggage, and gives the reasons for which nodes dropped it.
  std::vector<DropReason> drops_of(model::Address destination, std::uint8_t ttl) {
    const auto engine = new_engine();
    const std::array baggage{std::byte{1}};
    engine->arrive(model::LinkId{0}, 1ms, On::packet(destination, ttl), baggage, {});
    engine->run_until(model::never);
    engine->finish();
    std::vector<DropReason> reasons;
    for (const auto& [reason, drops] : engine->tally().node_drops) reasons.insert(reasons.end(), drops.packets, reason);
    return reasons;
  }

  model::Network whole;
  int departures = 0;

 private:
  void leave(model::LinkId, model::Time, const typename On::Packet&, std::span<const std::byte>,
             const kernel::IpExtras&) override {
    ++departures;
  }
};

using Engines = testing::Types<OnWired, OnWireless>;
TYPED_TEST_SUITE(IpLayer, Engines, );

// The route is looked up before the TTL is counted down, as ns-3 does it.
TYPED_TEST(IpLayer, AnUnroutablePacketHasNoRouteWhateverItsTtl) {
  for (const std::uint8_t ttl : {0, 1, 2, 255}) {
    EXPECT_THAT(this->drops_of(this->nowhere, ttl), testing::ElementsAre(DropReason::no_route)) << int{ttl};
  }
}

TYPED_TEST(IpLayer, EachRouterTakesOneFromTheTtl) {
  for (const std::uint8_t ttl : {0, 1, 2}) {
    EXPECT_THAT(this->drops_of(this->address_of(3), ttl), testing::ElementsAre(DropReason::ttl_expired)) << int{ttl};
  }
  EXPECT_EQ(this->departures, 0);
  EXPECT_THAT(this->drops_of(this->address_of(3), 3), testing::IsEmpty());
  EXPECT_EQ(this->departures, 1);
}

TYPED_TEST(IpLayer, APacketForTheNodeItselfNeedsNoTtl) {
  EXPECT_THAT(this->drops_of(this->address_of(1), 1), testing::ElementsAre(DropReason::closed_port));
}

TYPED_TEST(IpLayer, APacketCannotArriveInThePast) {
  const auto engine = this->new_engine();
  engine->run_until(2ms);
  EXPECT_DEATH(engine->arrive(model::LinkId{0}, 1ms, TypeParam::packet(this->address_of(3), 9), {}, {}),
               "no packet arrives in the past");
}

}  // namespace
}  // namespace dsb::ip

// The C++ and C interfaces, between real processes.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "dsb/federate.hpp"
#include "dsb/ip_packet.h"
#include "process_chain.hpp"
#include "sample_packets.hpp"

namespace dsb::backplane {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::Each;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;

enum class Colour : std::uint8_t { red, green };

struct Inner {
  std::int16_t depth = 0;
  bool operator==(const Inner&) const = default;
};

struct Parcel {
  std::uint32_t number = 0;
  double weight = 0;
  Colour colour = Colour::red;
  bool fragile = false;
  Inner inner;
  std::array<std::uint8_t, 3> code{};
  std::string label;
  std::optional<std::uint16_t> stamp;
  std::optional<std::uint16_t> checksum;
  std::optional<std::vector<std::uint8_t>> contents;
  Time sent{};
  bool operator==(const Parcel&) const = default;
};

using Post = Federate<Parcel>;

std::function<int()> post(const std::function<void(Post&)>& body) {
  return [body] { return run<Parcel>("post", body); };
}

void register_number(Post& federate) {
  federate.protocol("parcel").item("number", &Parcel::number);
  federate.complete_registration();
}

std::vector<Arrival<Parcel>> receive_all(Post& federate) {
  std::vector<Arrival<Parcel>> arrivals;
  while (federate.next_window(never)) {
    while (const auto* arrival = federate.receive()) arrivals.push_back(*arrival);
  }
  return arrivals;
}

const auto number_receiver = post([](Post& federate) {
  register_number(federate);
  receive_all(federate);
});

auto ends_with(int exit_status, const testing::Matcher<std::string>& failure = "") {
  return AllOf(Field(&Ending::failure, failure), Field(&Ending::exit_status, exit_status));
}

TEST(Api, EveryKindOfMemberCrossesASimulatorThatKnowsNone) {
  const auto register_all = [](Post& federate) {
    auto parcel = federate.protocol("parcel").baggage();
    parcel.item("number", &Parcel::number);
    parcel.item("weight", &Parcel::weight);
    parcel.item("colour", &Parcel::colour);
    parcel.item("fragile", &Parcel::fragile);
    parcel.item("depth", &Parcel::inner, &Inner::depth);
    parcel.item("code", &Parcel::code);
    parcel.item("label", &Parcel::label);
    parcel.item("stamp", &Parcel::stamp);
    parcel.item("contents", &Parcel::contents);
    parcel.item(
        "sent", [](const Parcel& held) { return held.sent.count(); },
        [](Parcel& held, std::int64_t count) { held.sent = Time(count); });
    federate.complete_registration();
  };
  const Parcel full{7, 2.5, Colour::green, true, {-3}, {1, 2, 3}, std::string(9000, 'x'), 0, {}, {{4, 5}}, 9s};
  const auto sender = post([&](Post& federate) {
    register_all(federate);
    for (const Parcel& parcel : {full, Parcel{}}) federate.send(federate.links()[0], 1ms, parcel);
  });
  const auto relay = post([](Post& federate) {
    federate.complete_registration();
    while (federate.next_event_request(never)) {
      while (const auto* in = federate.receive())
        federate.send(federate.links()[1], in->time + 1ms, in->packet, in->baggage);
    }
  });
  const auto receiver = post([&](Post& federate) {
    register_all(federate);
    const auto arrivals = receive_all(federate);
    ASSERT_EQ(arrivals.size(), 2U);
    EXPECT_TRUE(arrivals[0].packet == full && arrivals[1].packet == Parcel{});
    EXPECT_EQ(arrivals[0].time, 2ms);
    EXPECT_STREQ(arrivals[0].link->peer_federate, "b");
  });
  const auto endings = run_chain({sender, relay, receiver});
  ASSERT_THAT(endings, Each(ends_with(0)));
  EXPECT_GT(endings[0].reports.at(1).baggage_bytes, 9000U);
  EXPECT_EQ(endings[0].reports.at(2).baggage_bytes, 0U);
}

TEST(Api, PacketsOfChangingFormsArriveAsSentAtASimulatorThatAcceptsThemUnsorted) {
  const auto register_three = [](Post& federate) {
    auto parcel = federate.protocol("parcel");
    parcel.item("number", &Parcel::number);
    parcel.item("fragile", &Parcel::fragile).absent_when(false);
    parcel.item("depth", &Parcel::inner, &Inner::depth).absent_when(-1);
    federate.complete_registration();
  };
  std::vector<Parcel> parcels(60);
  for (std::uint32_t number = 0; number < parcels.size(); ++number) {
    parcels[number].number = number;
    parcels[number].fragile = number % 5 == 4;
    parcels[number].inner.depth = static_cast<std::int16_t>(number % 3 - 1);
  }
  const auto sender = post([&](Post& federate) {
    register_three(federate);
    for (const Parcel& parcel : parcels) federate.send(federate.links()[0], 1s - parcel.number * 10ms, parcel);
  });
  const auto receiver = post([&](Post& federate) {
    federate.accept_unsorted_arrivals();
    register_three(federate);
    ASSERT_EQ(federate.next_event_request(never), 410ms);
    std::vector<Parcel> arrived;
    while (const auto* arrival = federate.receive()) arrived.push_back(arrival->packet);
    EXPECT_TRUE(arrived == parcels);
  });
  EXPECT_THAT(run_chain({sender, receiver}), Each(ends_with(0)));
}

TEST(Api, ByteOrderWidthAndDefaultsAreEachSimulatorsOwn) {
  const auto sender = post([](Post& federate) {
    auto udp = federate.standard_protocol("udp");
    udp.item("source_port", &Parcel::number);
    udp.item("length", &Parcel::inner, &Inner::depth).absent_when(-1);
    federate.complete_registration();
    Parcel parcel;
    parcel.number = 0x1234;
    parcel.inner.depth = -1;
    federate.send(federate.links()[0], 1ms, parcel);
  });
  const auto receiver = post([](Post& federate) {
    auto udp = federate.standard_protocol("udp").exists_when(&Parcel::colour, Colour::green);
    udp.item("source_port", &Parcel::stamp).big_endian();
    udp.item("length", &Parcel::number).default_value(8);
    udp.item("checksum", &Parcel::checksum).default_value(5);
    udp.item("payload", &Parcel::label).on_default([](Parcel& parcel) { parcel.label = "none"; });
    federate.complete_registration();
    const Parcel parcel = receive_all(federate).at(0).packet;
    EXPECT_EQ(std::tuple(*parcel.stamp, parcel.number, parcel.label, parcel.colour),
              std::tuple(0x3412, 8U, "none", Colour::green));
    EXPECT_EQ(parcel.checksum, 5);
  });
  EXPECT_THAT(run_chain({sender, receiver}), Each(ends_with(0)));
}

TEST(Api, TimeSteppedAndEventDrivenFederatesShareARun) {
  const auto event_driven = post([](Post& federate) {
    register_number(federate);
    for (const Time time : {2ms, 9ms, 10ms, 29ms}) {
      EXPECT_EQ(federate.next_event_request(time), time);
      federate.send(federate.links()[0], time + 1ms, {});
    }
    EXPECT_EQ(federate.next_event_request(never), std::nullopt);
  });
  const auto stepped = post([](Post& federate) {
    register_number(federate);
    std::vector<std::pair<Time, Time>> seen;
    for (Time now = 10ms; federate.time_advance_request(now); now += 10ms) {
      while (const auto* arrival = federate.receive()) seen.emplace_back(now, arrival->time);
    }
    EXPECT_THAT(seen, ElementsAre(std::pair(10ms, 3ms), std::pair(10ms, 10ms), std::pair(20ms, 11ms)));
  });
  const auto endings = run_chain({event_driven, stepped}, 30ms);
  ASSERT_THAT(endings, Each(ends_with(0)));
  EXPECT_EQ(endings[0].reports.at(0).statistics.undelivered, 1U);
}

TEST(Api, Case4RefusesEveryFederateWithOneMessage) {
  const auto demanding = post([](Post& federate) {
    federate.protocol("ip").required();
    federate.complete_registration();
  });
  EXPECT_THAT(run_chain({number_receiver, demanding, number_receiver}),
              Each(ends_with(2,
                             "the federates' registrations conflict:\n"
                             R"(  error: protocol "ip" is required by "b" but not registered by "a" and "c"; )"
                             "register it there, or make it optional\n"
                             R"(  warning: item "number" of "parcel", registered by "a" and "c", is discarded by "b"; )"
                             "mark it as baggage to keep it on routes through there")));
}

TEST(Api, Cases2And3FailWhenAMessageLacksWhatItsReceiverRequires) {
  const auto sender = [](bool with_protocol) {
    return post([=](Post& federate) {
      federate.protocol("parcel").exists([=](const Parcel&) { return with_protocol; }).item("stamp", &Parcel::stamp);
      federate.complete_registration();
      federate.send(federate.links()[0], 1500us, {});
    });
  };
  const auto receiver = post([](Post& federate) {
    federate.protocol("parcel").required().item("stamp", &Parcel::stamp).required();
    federate.complete_registration();
    receive_all(federate);
  });
  const std::string message =
      R"(the message from federate "a" (node "n0") to federate "b" (node "n1") for 0.001500000 s )";
  EXPECT_THAT(run_chain({sender(false), receiver}),
              Each(ends_with(1, message + R"(lacks protocol "parcel", which the receiver requires)")));
  EXPECT_THAT(run_chain({sender(true), receiver}),
              Each(ends_with(1, message + R"(lacks item "stamp" of "parcel", which the receiver requires)")));
}

TEST(Api, BadRegistrationsAreRefusedByName) {
  const std::pair<void (*)(Post&), const char*> mistakes[] = {
      {[](Post& f) { f.protocol("p"), f.protocol("p"); }, R"(protocol "p" is registered twice)"},
      {[](Post& f) {
         auto protocol = f.protocol("p");
         protocol.item("x", &Parcel::number), protocol.item("x", &Parcel::weight);
       },
       R"(item "x" of "p" is registered twice)"},
      {[](Post& f) { f.complete_registration(), f.protocol("late"); }, "registration is already complete"},
      {[](Post& f) {
         auto protocol = f.protocol("p");
         f.complete_registration(), protocol.item("late", &Parcel::number);
       },
       "registration is already complete"},
      {[](Post& f) { f.protocol(""); }, "1 to 255 printable ASCII"},
      {[](Post& f) { f.standard_protocol("IPv4"); }, R"(did you mean "ipv4"?)"},
      {[](Post& f) { f.standard_protocol("ipv4").item("ttl", &Parcel::weight); }, "is u8 in the manifest"},
      {[](Post& f) { f.standard_protocol("ipv6").item("source", &Parcel::code); }, "cannot be held as bytes[3]"},
      {[](Post& f) { f.protocol_from_manifest("p", "/no/such.json"); }, "/no/such.json"},
      {[](Post& f) { f.keep_protocols({"parcle"}), register_number(f); }, R"(did you mean "parcel"?)"},
  };
  for (const auto& [mistake, cause] : mistakes) {
    EXPECT_THAT(run_chain({post(mistake)}), Each(ends_with(2, AllOf(HasSubstr(R"(federate "a")"), HasSubstr(cause)))));
  }
}

TEST(Api, OneFederatesRefusalIsARefusalAtItsPeers) {
  const auto late = post([](Post& federate) { register_number(federate), federate.protocol("late"); });
  EXPECT_THAT(run_chain({number_receiver, late}), Each(ends_with(2, HasSubstr("already complete"))));
}

TEST(Api, MisuseEndsTheRunEverywhere) {
  const std::pair<void (*)(Post&), const char*> mistakes[] = {
      {[](Post& f) { f.next_window(never); }, "before completing its registration"},
      {[](Post& f) { register_number(f), f.send(f.links()[0], 999us, {}); }, "lookahead"},
      {[](Post& f) { register_number(f), f.send(f.links()[0], 1ms, {}, std::string("junk")); }, "has baggage that"},
      {[](Post& f) { register_number(f), throw std::runtime_error("disk full"); }, R"(federate "a": disk full)"},
      {[](Post& f) {
         f.protocol("parcel").exists([](const Parcel&) -> bool { throw 42; });
         f.complete_registration(), f.send(f.links()[0], 1ms, {});
       },
       "a callback threw an exception"},
  };
  for (const auto& [mistake, cause] : mistakes) {
    EXPECT_THAT(run_chain({post(mistake), number_receiver}), Each(ends_with(1, HasSubstr(cause))));
  }
}

TEST(CApi, AnErrorSticksAndNullHandlesAreHarmless) {
  const auto program = [] {
    dsb_federate* federate = dsb_open("c");
    dsb_item* item = dsb_register_field(dsb_register_protocol(federate, "p", 0), "x", DSB_U32, 0, 2);
    EXPECT_EQ(item, nullptr);
    dsb_item_set_unit(item, "bytes");
    EXPECT_EQ(dsb_register_item(dsb_register_protocol(federate, "q", 0), "y", DSB_U8, 0), nullptr);
    EXPECT_EQ(dsb_complete_registration(federate), DSB_REFUSED);
    EXPECT_EQ(dsb_time_advance_request(federate, 1), DSB_REFUSED);
    EXPECT_EQ(dsb_finish(nullptr), DSB_FAILED);
    return dsb_close(federate);
  };
  EXPECT_THAT(run_chain({program}), Each(ends_with(2, HasSubstr("is u32, but its field has 2 bytes"))));
  EXPECT_THAT(run_chain({[] { return dsb_close(dsb_open("c")); }, number_receiver}),
              Each(ends_with(1, R"(federate "a": it closed without finishing)")));
}

TEST(CApi, RealPacketsCrossAnIpOnlyRouterByteForByte) {
  const std::vector packets{samples::tcp_syn, samples::tcp_sack, samples::udp, samples::icmp_with_ip_options};
  const auto host = [&] {
    return run<dsb_ip_packet>("host", [&](Federate<dsb_ip_packet>& federate) {
      dsb_register_ip_packet(federate.handle(), 0);
      federate.complete_registration();
      for (const auto& bytes : packets) {
        dsb_ip_packet packet;
        dsb_parse_ip_packet(bytes.data(), bytes.size(), &packet);
        federate.send(federate.links()[0], 1ms, packet);
      }
      std::vector<std::vector<std::uint8_t>> returned;
      while (federate.next_window(never)) {
        while (const auto* arrival = federate.receive()) {
          auto& bytes = returned.emplace_back(arrival->packet.total_length);
          EXPECT_STREQ(dsb_build_ip_packet(&arrival->packet, bytes.data(), bytes.size()), nullptr);
        }
      }
      EXPECT_EQ(returned, packets);
    });
  };
  const auto router = [] {
    return run<dsb_ip_packet>("router", [](Federate<dsb_ip_packet>& federate) {
      dsb_register_ip_packet(federate.handle(), 0);
      federate.keep_protocols({"ipv4"});
      federate.complete_registration();
      while (federate.next_window(never)) {
        while (const auto* in = federate.receive()) federate.send(*in->link, in->time + 1ms, in->packet, in->baggage);
      }
    });
  };
  EXPECT_THAT(run_chain({host, router}), Each(ends_with(0)));
}

}  // namespace
}  // namespace dsb::backplane

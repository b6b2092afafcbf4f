#include "air_links.hpp"

#include <algorithm>
#include <cstring>

namespace dsb::adapters {
namespace {

using Header = Beside<wireless::Packet>;
using wireless::FrameType;

struct TypeCode {
  std::uint8_t type;
  std::uint8_t subtype;
};

/// By FrameType.
constexpr std::array<TypeCode, 4> type_codes{{{1, 11}, {1, 12}, {2, 0}, {1, 13}}};

/// A locally administered address that ends in the radio's number, or all ones.
Header::MacAddress mac_address_of(wireless::RadioIndex radio) {
  Header::MacAddress address{0x02, 0};
  if (radio == wireless::all_radios) address = {0xff, 0xff};
  schemas::ip::write_big_endian(&address[2], radio);
  return address;
}

wireless::RadioIndex radio_of(const Header::MacAddress& address) {
  return schemas::ip::read_big_endian<wireless::RadioIndex>(&address[2]);
}

// All three are baggage, or the consensus would warn that the federates without the field discard them.
void register_frames(Federate<AirLinks::Packet>& federate) {
  using Packet = AirLinks::Packet;
  constexpr auto beside = &Packet::beside;
  const auto is_frame = [](const Packet& packet) { return packet.beside.is_frame; };

  auto mac = federate.standard_protocol("ieee80211").baggage().exists(is_frame);
  mac.on_import([](Packet& packet) { packet.beside.is_frame = true; });
  mac.item("type", beside, &Header::type);
  mac.item("subtype", beside, &Header::subtype);
  mac.item("retry", beside, &Header::retry);
  mac.item("duration", beside, &Header::duration_us);
  mac.item("sequence_number", beside, &Header::sequence_number);
  mac.item("address1", beside, &Header::receiver);
  mac.item("address2", beside, &Header::transmitter);

  auto signal = federate.protocol("signal").baggage().exists(is_frame);
  signal.item("field", beside, &Header::field);
  signal.item("rate", beside, &Header::rate);
  signal.item("airtime", beside, &Header::airtime_ns).unit("ns");
  signal.item("reservation", beside, &Header::reservation_ns).unit("ns");
  signal.item("x", beside, &Header::origin, &model::Position::x).unit("m");
  signal.item("y", beside, &Header::origin, &model::Position::y).unit("m");
  signal.item("z", beside, &Header::origin, &model::Position::z).unit("m");
  signal.item("serial", beside, &Header::serial);
  signal.item("retries", beside, &Header::retries).unit("frames");
  signal.item("flow", beside, &Header::flow);

  using Aodv = wireless::aodv::Header;
  auto aodv = federate.protocol("aodv").baggage().exists([](const Packet& packet) { return packet.beside.is_aodv; });
  aodv.on_import([](Packet& packet) { packet.beside.is_aodv = true; });
  aodv.item("type", beside, &Header::aodv, &Aodv::type);
  aodv.item("unknown_sequence", beside, &Header::aodv, &Aodv::unknown_sequence);
  aodv.item("hop_count", beside, &Header::aodv, &Aodv::hop_count);
  aodv.item("request_id", beside, &Header::aodv, &Aodv::request_id);
  aodv.item("destination", beside, &Header::aodv, &Aodv::destination);
  aodv.item("destination_sequence", beside, &Header::aodv, &Aodv::destination_sequence);
  aodv.item("originator", beside, &Header::aodv, &Aodv::originator);
  aodv.item("originator_sequence", beside, &Header::aodv, &Aodv::originator_sequence);
  aodv.item("lifetime", beside, &Header::aodv, &Aodv::lifetime_ms).unit("ms");
  aodv.item("unreachable", beside, &Header::unreachable);
}

Header header_of(model::CellId field, const wireless::Transmission& transmission) {
  constexpr std::int64_t longest_duration_us = 32767;
  const wireless::Frame& frame = transmission.frame;
  const TypeCode code = type_codes[static_cast<std::size_t>(frame.type)];
  Header header;
  header.is_frame = true;
  header.type = code.type;
  header.subtype = code.subtype;
  header.retry = transmission.retries > 0 ? 1 : 0;
  header.duration_us = static_cast<std::uint16_t>(std::min(frame.reservation.count() / 1000, longest_duration_us));
  header.sequence_number = static_cast<std::uint16_t>(transmission.serial % 4096);
  header.receiver = mac_address_of(frame.receiver);
  header.transmitter = mac_address_of(frame.transmitter);
  header.rate = static_cast<std::uint8_t>(frame.rate);
  header.field = static_cast<std::uint32_t>(field);
  header.serial = transmission.serial;
  header.retries = transmission.retries;
  header.flow = static_cast<std::uint32_t>(transmission.cargo.flow);
  header.airtime_ns = static_cast<std::uint32_t>(transmission.airtime.count());
  header.reservation_ns = static_cast<std::uint32_t>(frame.reservation.count());
  header.origin = transmission.origin;
  if (const wireless::aodv::Message* message = transmission.cargo.routing.get()) {
    header.is_aodv = true;
    header.aodv = static_cast<const wireless::aodv::Header&>(*message);
    header.unreachable = {message->unreachable.data(), std::span(message->unreachable).size_bytes()};
  }
  return header;
}

wireless::Cargo cargo_of(const Arrival<AirLinks::Packet>& arrival) {
  const Header& header = arrival.packet.beside;
  wireless::Cargo cargo{static_cast<const wireless::Packet&>(arrival.packet), {}, {}, model::FlowId{header.flow}};
  if (!arrival.baggage.empty() || arrival.packet.extras.any()) {
    const auto carried = std::make_shared<kernel::Carried>();
    carried->assign(std::as_bytes(std::span(arrival.baggage.data(), arrival.baggage.size())), arrival.packet.extras);
    cargo.carried = carried;
  }
  if (header.is_aodv) {
    const auto message = std::make_shared<wireless::aodv::Message>(wireless::aodv::Message{header.aodv});
    message->unreachable.resize(header.unreachable.size() / sizeof(wireless::aodv::Unreachable));
    const std::span<std::byte> room = std::as_writable_bytes(std::span(message->unreachable));
    if (!room.empty()) std::memcpy(room.data(), header.unreachable.data(), room.size());
    cargo.routing = message;
  }
  return cargo;
}

}  // namespace

AirLinks::AirLinks(Federate<Packet>& federate) : federate_(&federate), stop_(federate.stop()) {
  for (const Link& link : federate.links()) {
    if (link.id < schemas::messages::first_air_link) continue;
    links_[schemas::messages::rank_at(link.id, 1 - link.channel % 2)] = &link;
  }
  if (links_.empty()) return;
  register_frames(federate);
  // A time step promises silence on every link, and the engine can vouch only for the air.
  may_step_ = links_.size() == federate.links().size();
}

void AirLinks::serve(wireless::Engine& engine) {
  air_ = &wireless::shared_air(engine);
  air_->connect(*this);
}

Time AirLinks::next_step(Time from, Time next_event) {
  // A window jumps idle time, which would take many steps.
  constexpr Time longest_gap = std::chrono::microseconds(500);
  if (!may_step_ || from >= stop_ || next_event - from > longest_gap) return never;
  return std::min(air_->earliest_departure(from), stop_ - Time{1});
}

void AirLinks::leave(std::uint32_t federate, model::CellId field, const wireless::Transmission& transmission) {
  const wireless::Cargo& cargo = transmission.cargo;
  const kernel::IpExtras extras = cargo.carried ? cargo.carried->extras() : kernel::IpExtras{};
  const std::span<const std::byte> baggage = cargo.carried ? cargo.carried->baggage() : std::span<const std::byte>();
  // The engines require IPv4 in all that they get, so a control frame comes with a blank header.
  const std::uint8_t transport = extras.lacks_transport ? 0 : cargo.packet.protocol;
  federate_->send(*links_.at(federate), transmission.noticed,
                  {cargo.packet, transport, extras, {}, header_of(field, transmission)}, baggage);
}

bool AirLinks::take(const Arrival<Packet>& arrival) {
  const Header& header = arrival.packet.beside;
  if (!header.is_frame) return false;
  const auto code = std::ranges::find_if(
      type_codes, [&](const TypeCode& one) { return one.type == header.type && one.subtype == header.subtype; });
  const auto type = static_cast<FrameType>(code - type_codes.begin());
  const wireless::Frame frame{radio_of(header.transmitter), radio_of(header.receiver), type,
                              static_cast<wireless::Rate>(header.rate), Time{header.reservation_ns}};
  air_->arrive(model::CellId{header.field},
               {arrival.time, header.origin, Time{header.airtime_ns}, frame, header.serial, header.retries,
                type == FrameType::data ? cargo_of(arrival) : wireless::Cargo{}});
  return true;
}

}  // namespace dsb::adapters

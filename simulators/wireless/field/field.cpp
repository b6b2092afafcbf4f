#include "field/field.hpp"

namespace dsb::wireless {

Field::Field(const model::Network& network, const model::FieldCells& cells, kernel::Tally& tally, Nodes& nodes)
    : name_(network.cells[cells.front()].id),
      tally_(&tally),
      nodes_(&nodes),
      roster_(network, cells),
      mac_(network, cells, roster_, *this),
      routing_(roster_.size()) {
  for (const std::uint32_t index : cells) {
    const model::Cell& cell = network.cells[index];
    const std::uint32_t channel = model::channel_of(cell.id);
    cells_.push_back({cell.field->routing, {channel}, {channel | model::routing_channel_bit}});
    if (cell.field->routing == model::FieldRouting::fixed) cells_.back().paths.emplace(cell, network);
  }
  for (RadioIndex radio = 0; radio < roster_.size(); ++radio) {
    const Roster::Member& member = roster_[radio];
    if (!roster_.is_local(radio) || cells_[member.cell].routing != model::FieldRouting::aodv) continue;
    const model::RandomStream random(network.seed, model::Purpose::aodv_jitter, member.identity);
    routing_[radio] = std::make_unique<Routing>(Routing{{radio, member.address, random, *this}});
  }
}

void Field::with_router(RadioIndex radio, const auto& action) {
  Routing* const routing = routing_[radio].get();
  if (routing == nullptr) return;
  action(routing->router);
  const Time next = routing->router.next_timer();
  if (next >= routing->timer) return;
  routing->timer = next;
  mac_.set_timer(radio, next);
}

bool Field::send(RadioIndex radio, model::Address target, const Cargo& cargo, Time now) {
  const std::uint32_t cell = roster_[radio].cell;
  std::optional<RadioIndex> receiver = target == model::broadcast_address ? all_radios : roster_.radio_at(cell, target);
  if (!receiver) return false;
  if (receiver != all_radios && routing_[radio] && mac_.is_on(radio)) {
    const bool passes_on =
        arrival_ && arrival_->radio == radio && arrival_->packet->ip.source == cargo.packet.ip.source;
    const model::Address previous_hop = passes_on ? arrival_->previous_hop : aodv::Router::nobody;
    with_router(radio, [&](aodv::Router& router) { router.send(target, cargo, previous_hop, now); });
    return true;
  }
  if (receiver != all_radios && cells_[cell].paths) {
    const RadioIndex first = roster_.first_radio(cell);
    const std::uint32_t next_hop = cells_[cell].paths->next_hop(radio - first, *receiver - first);
    if (next_hop == model::FixedPaths::no_path) {
      drop(radio, cargo, now);
      return true;
    }
    receiver = first + next_hop;
  }
  mac_.enqueue(radio, *receiver, cargo, now);
  return true;
}

std::uint64_t Field::packets_held() const {
  std::uint64_t packets = mac_.packets_held();
  for (const std::unique_ptr<Routing>& routing : routing_) packets += routing ? routing->router.packets_waiting() : 0;
  return packets;
}

void Field::on_sent(RadioIndex radio, RadioIndex receiver, const Cargo& cargo, Time now) {
  CellState& cell = cells_[roster_[radio].cell];
  tally_->hop(now, cell.usage.channel, ip_view(cargo.packet));
  ++cell.usage.packets;
  cell.usage.bytes += cargo.packet.ip.total_length;
  if (cargo.routing) {
    ++cell.routing_usage.packets;
    cell.routing_usage.bytes += cargo.packet.ip.total_length;
  } else if (receiver == all_radios) {
    nodes_->on_broadcast_sent(cargo, now);
  }
}

void Field::on_arrived(RadioIndex radio, RadioIndex sender, const Cargo& cargo, Time now) {
  const model::Address neighbour = roster_[sender].address;
  if (cargo.routing) {
    return with_router(
        radio, [&](aodv::Router& router) { router.on_message(*cargo.routing, neighbour, cargo.packet.ip.ttl, now); });
  }
  with_router(radio, [&](aodv::Router& router) { router.on_data(cargo.packet.ip.source, neighbour, now); });
  arrival_ = {radio, neighbour, &cargo.packet};
  nodes_->take_packet(roster_[radio].node, cargo, now);
  arrival_.reset();
}

void Field::on_broadcast_heard(RadioIndex radio, const Cargo& cargo, Time time) {
  nodes_->take_broadcast(roster_[radio].node, roster_[radio].address, cargo, time);
}

void Field::on_verdict(RadioIndex radio, RadioIndex receiver, const Cargo& cargo, bool acknowledged, Time now) {
  with_router(radio, [&](aodv::Router& router) {
    if (acknowledged) return router.on_acknowledged(roster_[receiver].address, now);
    router.on_unacknowledged(roster_[receiver].address, cargo, now);
  });
}

void Field::on_switched_off(RadioIndex radio, Time now) {
  with_router(radio, [now](aodv::Router& router) { router.suspend(now); });
}

void Field::on_timer(RadioIndex radio, Time now) {
  if (routing_[radio]->timer != now) return;
  routing_[radio]->timer = never;
  with_router(radio, [now](aodv::Router& router) { router.on_timer(now); });
}

void Field::send_data(RadioIndex radio, model::Address next_hop, Cargo cargo, Time now) {
  const RadioIndex receiver =
      next_hop == model::broadcast_address ? all_radios : roster_.radio_at(roster_[radio].cell, next_hop).value();
  mac_.enqueue(radio, receiver, std::move(cargo), now);
}

void Field::send_message(RadioIndex radio, model::Address next_hop, aodv::Message message, std::uint8_t ttl, Time now) {
  transport::Datagram datagram{{}, schemas::ip::udp_number, aodv::port, aodv::port, {}};
  datagram.segment.payload = static_cast<std::uint16_t>(message.bytes());
  datagram.ip = {roster_[radio].address, next_hop, routing_[radio]->next_identification++,
                 transport::packet_size(model::Protocol::udp, datagram.segment)};
  Cargo cargo{packet_of(datagram), {}, std::make_shared<aodv::Message>(std::move(message))};
  cargo.packet.ip.ttl = ttl;
  send_data(radio, next_hop, std::move(cargo), now);
}

void Field::drop(RadioIndex radio, const Cargo& cargo, Time now) {
  if (cargo.routing) return;
  kernel::ChannelOutcome& usage = cells_[roster_[radio].cell].usage;
  ++usage.drops;
  tally_->drop(now, usage.channel, ip_view(cargo.packet));
  nodes_->on_dropped(cargo, now);
}

}  // namespace dsb::wireless

// SPDX-License-Identifier: GPL-2.0-only
#include "link_end.hpp"

#include <ns3/ipv4-queue-disc-item.h>
#include <ns3/net-device-queue-interface.h>
#include <ns3/ppp-header.h>
#include <ns3/queue.h>
#include <ns3/traffic-control-layer.h>

#include <algorithm>

#include "models.hpp"

namespace dsb::ns3_adapter {
namespace {

constexpr std::uint32_t ppp_header_bytes = 2;
constexpr std::uint16_t ppp_ipv4 = 0x0021;

ns3::QueueSizeValue packets(std::uint32_t count) { return ns3::QueueSize(ns3::PACKETS, count); }

}  // namespace

LinkEnd::LinkEnd(const ns3::Ptr<ns3::Node>& node, const Settings& settings, WindowScheduler& scheduler, Ledger& ledger)
    : scheduler_(&scheduler),
      ledger_(&ledger),
      rate_(settings.rate_bps),
      delay_(settings.delay),
      serialise_(settings.rate_bps),
      changes_(settings.changes.begin(), settings.changes.end()),
      loss_(settings.loss),
      random_(settings.seed, model::Purpose::link_loss, settings.channel),
      counts_{settings.channel} {
  const bool drop_tail = settings.queue.is_drop_tail() && settings.queue.ecn_threshold == 0;
  const auto device = ns3::CreateObject<ns3::PointToPointNetDevice>();
  inlet_ = {settings.channel ^ 1U, node->GetId(), ns3::PeekPointer(device)};
  device->SetAddress(ns3::Mac48Address::Allocate());
  device->SetDataRate(rate_);
  device->SetMtu(schemas::ip::max_packet_bytes);
  device->SetQueue(
      ns3::ObjectFactory("ns3::DropTailQueue<Packet>", "MaxSize", packets(drop_tail ? settings.queue.limit : 1))
          .Create<ns3::Queue<ns3::Packet>>());
  node->AddDevice(device);
  device->Attach(this);
  Attach(ns3::CreateObject<ns3::PointToPointNetDevice>());  // The device expects to find a second one on its channel.
  device->TraceConnectWithoutContext("PhyTxBegin", ns3::MakeCallback(&LinkEnd::on_transmission_begin, this));
  device->TraceConnectWithoutContext("MacTxDrop", ns3::MakeCallback(&LinkEnd::on_queue_drop, this));
  if (!drop_tail) install_queue_disc(settings.queue);
}

LinkEnd::~LinkEnd() = default;

// ns-3's usual flow control lets a packet wait in the device, out of the discipline's sight. Here the discipline holds
// every packet until the link is idle.
void LinkEnd::install_queue_disc(const model::QueueOptions& queue) {
  queue_disc_ = make_queue_disc(queue, rate_, first_stream(model::Purpose::queue_drop, counts_.channel));
  queue_disc_->TraceConnectWithoutContext("Drop", ns3::MakeCallback(&LinkEnd::on_queue_disc_drop, this));
  queue_disc_->TraceConnectWithoutContext("Mark", ns3::Callback<void, ns3::Ptr<const ns3::QueueDiscItem>, const char*>(
                                                      [this](const auto&, const char*) { ledger_->mark(); }));
  const auto queues = ns3::CreateObject<ns3::NetDeviceQueueInterface>();
  inlet_.device->AggregateObject(queues);
  flow_control_ = queues->GetTxQueue(0);
  inlet_.device->TraceConnectWithoutContext("PhyTxEnd", ns3::MakeCallback(&LinkEnd::on_transmission_end, this));
  inlet_.device->GetNode()->GetObject<ns3::TrafficControlLayer>()->SetRootQueueDiscOnDevice(inlet_.device, queue_disc_);
}

std::uint64_t LinkEnd::packets_waiting() const {
  return inlet_.device->GetQueue()->GetNPackets() + (queue_disc_ ? queue_disc_->GetNPackets() : 0);
}

void LinkEnd::expect(const model::LinkChange& change) {
  const auto is_later = [&](const model::LinkChange& other) { return other.at > change.at; };
  changes_.insert(std::find_if(changes_.begin(), changes_.end(), is_later), change);
}

void LinkEnd::take_changes() {
  for (; !changes_.empty() && changes_.front().at <= now(); changes_.pop_front()) {
    const model::LinkChange& change = changes_.front();
    up_ = change.up.value_or(up_);
    delay_ = change.delay.value_or(delay_);
    loss_ = change.loss.value_or(loss_);
    if (change.rate_bps) serialise_ = model::Serialiser(*change.rate_bps);
  }
}

// The scenario's links have no framing. The device is busy for the frame's time plus the gap, so a negative gap takes
// the PPP header off again. The gap also follows the link's rate, and lets a link that is down drain its queue at once.
void LinkEnd::on_transmission_begin(ns3::Ptr<const ns3::Packet> frame) {
  take_changes();
  const std::uint32_t packet_bytes =
      BaggageTag::options_seen ? view_of<ppp_header_bytes>(*frame).size : frame->GetSize() - ppp_header_bytes;
  const auto [duration, carry] = serialise_(packet_bytes, now() == busy_until_ ? carry_ : model::Serialiser::fresh);
  const model::Time transmission = up_ ? duration : model::Time{0};
  if (up_) carry_ = carry;
  busy_until_ = model::after(now(), transmission);
  if (frame->GetSize() != frame_bytes_ || transmission != transmission_) {
    frame_bytes_ = frame->GetSize();
    transmission_ = transmission;
    inlet_.device->SetInterframeGap(to_ns3(transmission_) - rate_.CalculateBytesTxTime(frame_bytes_));
  }
  if (flow_control_) flow_control_->Stop();
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): ns-3 sets the signature
void LinkEnd::on_transmission_end(ns3::Ptr<const ns3::Packet> /*frame*/) {
  ns3::Simulator::ScheduleNow(&ns3::NetDeviceQueue::Wake, flow_control_);
}

bool LinkEnd::TransmitStart(ns3::Ptr<const ns3::Packet> frame, ns3::Ptr<ns3::PointToPointNetDevice> /*source*/,
                            ns3::Time /*duration*/) {
  const IpView ip = view_of<ppp_header_bytes>(*frame);
  if (ip.size == 0) {
    ledger_->note_ipv6(inlet_.node);
    return true;
  }
  if (!up_) {
    ledger_->drop(counts_, ip, *frame);
    return true;
  }
  ledger_->hop(counts_, ip);
  // A link whose delay has fallen still keeps its packets in order.
  arrival_ = std::max(arrival_, model::after(busy_until_, delay_));
  if (loss_ > 0 && random_.uniform() < loss_) {
    ledger_->drop(counts_, ip, *frame);
    return true;
  }
  if (far_end_.device != nullptr) {
    // The device is done with the frame before it arrives, so it needs no copy.
    scheduler_->schedule_arrival(arrival_, far_end_, ns3::ConstCast<ns3::Packet>(frame));
  } else {
    const ns3::Ptr<ns3::Packet> copy = frame->Copy();
    copy->RemoveAtStart(ppp_header_bytes);
    outlet_(arrival_, copy);
  }
  return true;
}

void LinkEnd::expect(model::Time arrival, const ns3::Ptr<ns3::Packet>& packet) {
  ns3::PppHeader header;
  header.SetProtocol(ppp_ipv4);
  packet->AddHeader(header);
  scheduler_->schedule_arrival(arrival, inlet_, packet);
}

void LinkEnd::on_queue_drop(ns3::Ptr<const ns3::Packet> frame) {
  if (const IpView ip = view_of<ppp_header_bytes>(*frame); ip.size != 0) ledger_->drop(counts_, ip, *frame);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): ns-3 sets the signature
void LinkEnd::on_queue_disc_drop(ns3::Ptr<const ns3::QueueDiscItem> item) {
  const ns3::Packet& datagram = *item->GetPacket();
  ledger_->drop(counts_, view_of(ns3::StaticCast<const ns3::Ipv4QueueDiscItem>(item)->GetHeader(), datagram), datagram);
}

}  // namespace dsb::ns3_adapter

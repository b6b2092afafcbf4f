#include "gateway.hpp"

#include <algorithm>
#include <cmath>

namespace dsb::omnetpp_adapter {

void Gateway::attach() {
  if (scheduler_ != nullptr) return;
  scheduler_ = &EventLoop::of_model<Scheduler>("dsb.Gateway");
  const auto subject = [&] { return getFullPath() + ": "; };
  scheduler_->guard(subject, [&] {
    choose_link();
    const std::string class_name = par("messageClass").stdstringValue();
    if (!class_name.empty()) usual_class_ = &scheduler_->codec().classes().named(class_name);
    at_reception_start_ = par("atReceptionStart");
    if (at_reception_start_ && is_ipv4()) {
      throw Error(DSB_REFUSED, "IPv4 packets cross when their last bit arrives; leave atReceptionStart false");
    }
    output_ = connected("out", "port$o");
    inspect_channels();
  });
}

void Gateway::choose_link() {
  const std::string node = par("node").stdstringValue();
  const std::string peer = par("peer").stdstringValue();
  const std::vector<const Link*> links = scheduler_->free_links(node, peer);
  const bool is_clear = std::all_of(links.begin(), links.end(), [&](const Link* link) {
    return link->node == links.front()->node && link->peer_address == links.front()->peer_address;
  });
  if (links.empty() || !is_clear) {
    throw Error(
        DSB_REFUSED,
        fmt::format(R"(node = "{}" and peer = "{}" match {}. The links to other federates that lack a gateway are: {})",
                    node, peer, links.empty() ? "no link" : "several links", scheduler_->describe_links()));
  }
  link_ = links.front();
  scheduler_->give(*link_, *this);
}

opp::cGate* Gateway::connected(const char* one_way, const char* two_way) {
  if (!gate(one_way)->isConnected()) return gate(two_way)->isConnected() ? gate(two_way) : nullptr;
  if (!gate(two_way)->isConnected()) return gate(one_way);
  throw Error(DSB_REFUSED, fmt::format(R"(connect its gate "{}" or "port", not both)", one_way));
}

// The link is simulated once: by the model's channel if there is one, and otherwise as the scenario describes it.
void Gateway::inspect_channels() {
  const opp::cGate* const input = connected("in", "port$i");
  if (input == nullptr) return;
  opp::SimTime delay;
  double rate_bps = 0;
  for (const opp::cGate* hop = input->getPreviousGate(); hop != nullptr; hop = hop->getPreviousGate()) {
    const opp::cChannel* const channel = hop->getChannel();
    if (channel == nullptr || dynamic_cast<const opp::cIdealChannel*>(channel) != nullptr) continue;
    has_channel_ = true;
    if (channel->hasPar("delay")) delay += channel->par("delay").doubleValue();
    if (channel->hasPar("datarate")) rate_bps = channel->par("datarate").doubleValue();
  }
  if (is_ipv4() && !has_channel_) return;
  const bool has_rate = link_->rate_bps != INT64_MAX;
  const char* const way_out = is_ipv4() ? "connect the gateway without a channel" : "model that in the channel instead";
  if (link_->loss > 0 || std::string_view(link_->discipline) != "drop_tail" || (has_rate && rate_bps == 0)) {
    throw Error(DSB_REFUSED, fmt::format(R"(the scenario gives the link to "{}" a rate, loss or queue discipline that )"
                                         "would be ignored; {}",
                                         link_->peer_name, way_out));
  }
  const bool rates_differ = has_rate && std::llround(rate_bps) != static_cast<long long>(link_->rate_bps);
  if (rates_differ || (is_ipv4() && to_nanoseconds(delay) > link_->delay)) {
    scheduler_->federate().report().warning(
        fmt::format(R"(towards "{}", the rate and delay of the channel to {} apply, and differ from the scenario's)",
                    link_->peer_name, getFullPath()));
  }
}

void Gateway::arrived(opp::cMessage* message, opp::cGate* gate, const opp::SendOptions& options, opp::simtime_t time) {
  opp::cContextSwitcher context(this);
  attach();
  // The scenario's link has a queue, which takes its packets in the order of time.
  if (is_ipv4() && !has_channel_ && time > opp::simTime()) {
    Port::arrived(message, gate, options, time);
    return;
  }
  take(message);
  depart(*message, time);
}

void Gateway::handleMessage(opp::cMessage* message) { depart(*message, opp::simTime()); }

void Gateway::depart(opp::cMessage& message, const opp::SimTime& first_bit) {
  departed_.reset(&message);
  if (scheduler_->has_ended()) return;
  const auto subject = [&] {
    return fmt::format("{}: ({}){}: ", getFullPath(), message.getClassName(), message.getName());
  };
  scheduler_->guard(subject, [&] { hand_over(message, first_bit); });
}

Timing Gateway::timing_of(const opp::cMessage& message, const opp::SimTime& first_bit) const {
  Timing timing{first_bit, message.getSendingTime(), {}, {}};
  if (!has_channel_) timing.exact += to_simtime(link_->delay);
  if (message.isPacket()) {
    const auto& packet = static_cast<const opp::cPacket&>(message);
    if (packet.isUpdate()) throw Error(DSB_REFUSED, "a transmission update cannot cross; cut the model elsewhere");
    timing.duration = packet.getDuration();
    (at_reception_start_ ? timing.remaining : timing.exact) += timing.duration;
  }
  const opp::SimTime notice = timing.exact - opp::simTime();
  if (to_nanoseconds(notice) >= link_->delay) return timing;
  throw Error(DSB_REFUSED,
              fmt::format(R"(it would arrive after {}, but the scenario's link to "{}" has a delay of {}; )"
                          "make that no longer than the channel's",
                          notice.ustr(), link_->peer_name, to_simtime(link_->delay).ustr()));
}

void Gateway::hand_over(opp::cMessage& message, const opp::SimTime& first_bit) {
  Federate& federate = scheduler_->federate();
  const Timing timing = timing_of(message, first_bit);
  Journey* const journey = scheduler_->codec().load(message, timing);
  const Bytes baggage = journey != nullptr ? Bytes(journey->baggage) : Bytes();
  const Time arrival = to_nanoseconds(timing.exact);
  if (!is_ipv4()) {
    federate.report().count(DSB_CREATED);
    federate.send(*link_, arrival, {}, baggage);
    return;
  }
  scheduler_->ledger().leave(journey);
  const Time now = to_nanoseconds(opp::simTime());
  const PacketId id = scheduler_->codec().ipv4()->leaving_id();
  if (message.isPacket() && static_cast<opp::cPacket&>(message).hasBitError()) {
    federate.report().drop(now, *link_, id);
  } else if (has_channel_) {
    federate.report().hop(to_nanoseconds(message.getSendingTime()), *link_, id);
    federate.send(*link_, arrival, {}, baggage);
  } else {
    federate.transmit(*link_, now, {}, baggage);
  }
}

// The sender has simulated the link, so the message goes straight to the end of the connection.
std::unique_ptr<opp::cMessage> Gateway::unload(const Incoming& arrival) {
  const opp::cGate* const end = output_ == nullptr ? nullptr : output_->getPathEndGate();
  if (end == nullptr || end == output_ || !end->getOwnerModule()->isSimple()) {
    throw Error(DSB_REFUSED, R"(the gateway's gate "out" or "port" leads to no simple module)");
  }
  Codec& codec = scheduler_->codec();
  const Timing timing =
      codec.arrived_timing(arrival.time)
          .value_or(Timing{to_simtime(arrival.time), to_simtime(arrival.time - link_->delay), {}, {}});
  const bool wants_start = end->getDeliverImmediately();
  if (wants_start && (is_ipv4() || timing.remaining != timing.duration)) {
    throw Error(DSB_REFUSED, fmt::format("{} takes packets at the start of their reception; {}", end->getFullPath(),
                                         is_ipv4() ? "IPv4 packets cross only whole"
                                                   : "set atReceptionStart on the sender's gateway"));
  }
  auto message = codec.unload(arrival.time, arrival.baggage, usual_class_, scheduler_->ledger());
  if (message->isPacket()) {
    auto& packet = static_cast<opp::cPacket&>(*message);
    packet.setDuration(timing.duration);
    packet.setRemainingDuration(wants_start ? timing.remaining : opp::SimTime::ZERO);
    packet.setTxChannelEncountered(!timing.duration.isZero());
  }
  message->setSentFrom(this, output_->getId(), timing.sent_at);
  message->setArrival(end->getOwnerModule()->getId(), end->getId(),
                      wants_start ? timing.exact : timing.exact + timing.remaining);
  return message;
}

}  // namespace dsb::omnetpp_adapter

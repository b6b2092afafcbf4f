// The distributed coordination function of IEEE 802.11, with and without RTS/CTS.
#include "wireless/cell.hpp"

#include <algorithm>
#include <tuple>

#include "wireless/error_model.hpp"
#include "wireless/propagation.hpp"

namespace dsb::wireless {
namespace {

constexpr Time response_timeout = sifs + slot + preamble;

std::unique_ptr<Medium> medium_for(const model::Cell& cell, const model::Network& network) {
  const LinkBudget budget(cell.options);
  const bool flawless = budget.detects_preamble(budget.nearby(), 0) &&
                        errors_per_bit(rate_of(cell.options.rate_bps), budget.nearby() / budget.noise()) == 0;
  return flawless && cell.radios_with_position() == 0 ? make_uniform_medium(cell.radios.size())
                                                      : make_spatial_medium(cell, network);
}

}  // namespace

bool Cell::Event::comes_after(const Event& other) const {
  return std::tie(time, kind, frame.transmitter) > std::tie(other.time, other.kind, other.frame.transmitter);
}

Cell::Cell(const model::Cell& cell, const model::Network& network)
    : rate_(rate_of(cell.options.rate_bps)),
      ack_airtime_(airtime(ack_bytes, response_rate(rate_))),
      queue_limit_(cell.options.queue),
      rts_threshold_(cell.options.rts_threshold),
      medium_(medium_for(cell, network)) {
  stations_.reserve(cell.radios.size());
  for (const model::Radio& radio : cell.radios) {
    const std::uint64_t identity = std::uint64_t{static_cast<std::uint32_t>(cell.id)} << 32U |
                                   static_cast<std::uint32_t>(network.nodes[radio.node].id);
    stations_.push_back({{}, model::RandomStream(network.seed, model::Purpose::backoff, identity), {}, min_window});
  }
}

bool Cell::enqueue(RadioIndex sender, RadioIndex receiver, const Packet& packet, Time now) {
  PacketQueue<Packet>& queue = stations_[sender].queue;
  if (queue.size() > queue_limit_) return false;
  queue.push(packet, receiver);
  if (queue.size() > 1) return true;

  // The backoff that followed the last packet may still be running. If not, an idle channel needs none.
  if (!medium_->has_slots_left(sender, now)) {
    if (medium_->senses_carrier(sender) || medium_->is_reserved(sender, now)) {
      draw_backoff(sender, now);
    } else {
      medium_->back_off(sender, 0, now);
    }
  }
  medium_->contend(sender);
  access_ = medium_->next_access();
  return true;
}

Time Cell::next_event_time() const {
  return events_.empty() ? access_.time : std::min(access_.time, events_.back().time);
}

Outcome Cell::step() {
  Event event;
  if (!events_.empty() && events_.back().time <= access_.time) {
    event = events_.back();
    events_.pop_back();
  } else {
    medium_->grant(access_.radio);
    event = {access_.time, Event::Kind::frame_begins, opening_frame(access_.radio)};
  }
  const Frame& frame = event.frame;
  const Outcome outcome = event.kind == Event::Kind::frame_begins ? begin_frame(frame, event.time)
                          : event.kind == Event::Kind::frame_ends
                              ? end_frame(frame, event.time)
                              : fail(frame.transmitter, frame.type == FrameType::data, event.time);
  access_ = medium_->next_access();
  return outcome;
}

std::uint64_t Cell::packets_held() const {
  std::uint64_t held = 0;
  for (const Station& station : stations_) held += station.queue.size() - (station.attempts.arrived ? 1 : 0);
  return held;
}

kernel::Reading Cell::read(Time time, const kernel::ChannelOutcome& usage) const {
  Time yet_to_send{};
  for (const Event& event : events_) {
    if (event.kind == Event::Kind::frame_ends) yet_to_send += event.time - time;
  }
  return use_.reading(yet_to_send, usage);
}

void Cell::schedule(const Event& event) {
  auto place = events_.end();
  while (place != events_.begin() && event.comes_after(place[-1])) --place;
  events_.insert(place, event);
}

void Cell::draw_backoff(RadioIndex radio, Time now) {
  Station& station = stations_[radio];
  medium_->back_off(radio, static_cast<std::uint32_t>(station.random.below(station.window)), now);
}

bool Cell::needs_rts(const Packet& packet) const { return frame_bytes(packet) > rts_threshold_; }

Time Cell::data_airtime(RadioIndex sender) {
  return airtime(frame_bytes(stations_[sender].queue.front().content), rate_);
}

Frame Cell::data_frame(RadioIndex sender) {
  return {sender, stations_[sender].queue.front().receiver, FrameType::data, rate_, sifs + ack_airtime_};
}

Frame Cell::opening_frame(RadioIndex sender) {
  const Frame data = data_frame(sender);
  if (!needs_rts(stations_[sender].queue.front().content)) return data;
  const Time rest = sifs + cts_airtime + sifs + data_airtime(sender) + data.reservation;
  return {sender, data.receiver, FrameType::rts, rts_rate, rest};
}

Outcome Cell::begin_frame(const Frame& frame, Time now) {
  const Time duration = frame.type == FrameType::data  ? data_airtime(frame.transmitter)
                        : frame.type == FrameType::ack ? ack_airtime_
                        : frame.type == FrameType::rts ? rts_airtime
                                                       : cts_airtime;
  medium_->begin(frame, now);
  use_.airtime += duration;
  schedule({after(now, duration), Event::Kind::frame_ends, frame});
  Station& station = stations_[frame.transmitter];
  if (frame.type != FrameType::data || station.attempts.sent) return {};
  station.attempts.sent = true;
  return {Outcome::Kind::sent, frame.transmitter, station.queue.front().content};
}

Outcome Cell::end_frame(const Frame& frame, Time now) {
  const bool decoded = medium_->end(frame, now);
  if (frame.type == FrameType::data || frame.type == FrameType::rts) {
    const bool refused = frame.type == FrameType::rts && medium_->is_reserved(frame.receiver, now);
    if (decoded && !refused) return answer(frame, now);
    schedule({after(now, response_timeout), Event::Kind::no_response, frame});
    return {};
  }
  const RadioIndex sender = frame.receiver;
  if (!decoded) return fail(sender, frame.type == FrameType::ack, now);
  if (frame.type == FrameType::ack) {
    take_next_packet(sender, now);
  } else {
    stations_[sender].attempts.short_failures = 0;
    schedule({after(now, sifs), Event::Kind::frame_begins, data_frame(sender)});
  }
  return {};
}

Outcome Cell::answer(const Frame& frame, Time now) {
  const bool data = frame.type == FrameType::data;
  const Frame response{frame.receiver, frame.transmitter, data ? FrameType::ack : FrameType::cts,
                       response_rate(frame.rate), data ? Time{} : frame.reservation - sifs - cts_airtime};
  schedule({after(now, sifs), Event::Kind::frame_begins, response});
  Station& sender = stations_[frame.transmitter];
  if (!data || sender.attempts.arrived) return {};
  sender.attempts.arrived = true;
  Outcome outcome{Outcome::Kind::arrived, frame.receiver, sender.queue.front().content};
  outcome.packet.radio_retries += sender.attempts.retries;
  return outcome;
}

Outcome Cell::fail(RadioIndex sender, bool data_was_sent, Time now) {
  ++use_.collisions;
  Station& station = stations_[sender];
  Attempts& attempts = station.attempts;
  const Packet& packet = station.queue.front().content;
  const bool gives_up = data_was_sent && needs_rts(packet) ? ++attempts.long_failures == long_retry_limit
                                                           : ++attempts.short_failures == short_retry_limit;
  if (gives_up) {
    // A packet whose ACKs alone were lost has gone on its way, and is no loss.
    const Outcome outcome{attempts.arrived ? Outcome::Kind::nothing : Outcome::Kind::abandoned, sender, packet};
    take_next_packet(sender, now);
    return outcome;
  }
  ++attempts.retries;
  station.window = std::min(2 * station.window, max_window);
  draw_backoff(sender, now);
  medium_->contend(sender);
  return {};
}

void Cell::take_next_packet(RadioIndex sender, Time now) {
  Station& station = stations_[sender];
  station.queue.pop();
  station.attempts = {};
  station.window = min_window;
  draw_backoff(sender, now);
  if (!station.queue.empty()) medium_->contend(sender);
}

}  // namespace dsb::wireless

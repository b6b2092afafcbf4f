#include "field/mac.hpp"

#include "base/assert.hpp"
#include "kernel/huge_pages.hpp"

namespace dsb::wireless {
namespace {

/// A sweep every this many DIFS finds a few tens of signals for each radio of a busy field.
constexpr std::int64_t steps_between_sweeps = 128;

Time next_multiple(Time time, Time period) { return after(time - time % period, period); }

/// AODV's own packets are not counted among the run's.
std::uint64_t counted(const Cargo& cargo) { return cargo.routing ? 0 : 1; }

}  // namespace

Mac::Mac(const model::Network& network, const model::FieldCells& cells, const Roster& roster, Client& client)
    : roster_(&roster),
      client_(&client),
      timing_(network.cells[cells.front()].standard()),
      stop_(network.stop),
      air_(network, cells, roster, *this),
      border_(network, cells, roster),
      places_(roster.size()) {
  for (const std::uint32_t cell : cells) {
    const model::RadioOptions& options = network.cells[cell].options;
    settings_.push_back({rate_of(options.rate_bps * timing_.divider), options.queue, options.rts_threshold});
  }
  kernel::reserve_on_huge_pages(stations_, roster.local_size());
  roster.for_each_local(network, cells, [&](RadioIndex radio, const model::Radio& given) {
    places_[radio] = static_cast<std::uint32_t>(stations_.size());
    stations_.push_back({&settings_[roster[radio].cell],
                         {network.seed, model::Purpose::backoff, roster[radio].identity},
                         {given.switches.rbegin(), given.switches.rend()}});
    if (!given.switches.empty()) schedule(given.switches.front(), Event::Kind::flip, radio);
  });
}

kernel::Reading Mac::read(std::uint32_t cell, Time time, const kernel::ChannelOutcome& usage) const {
  Time yet_to_send{};
  for (const Station& own : stations_) {
    if (own.settings == &settings_[cell]) yet_to_send += std::max(own.sends_until, time) - time;
  }
  return settings_[cell].use.reading(yet_to_send, usage);
}

void Mac::schedule(Time time, Event::Kind kind, RadioIndex radio, std::uint32_t frame) {
  DSB_ASSERT(time >= now_, "no event of a field is scheduled in the past");
  events_.push({time, kind, radio, frame});
}

void Mac::step() {
  const auto [now, kind, radio, frame] = events_.top();
  events_.pop();
  now_ = now;
  switch (kind) {
    case Event::Kind::notice:
      return notice(frame, now);
    case Event::Kind::reception:
      if (const Transmission* decoded = air_.take_decoded(radio, now)) receive(radio, *decoded, now);
      return;
    case Event::Kind::broadcast_ends:
      return take_next_packet(radio, now);
    case Event::Kind::timeout:
      return time_out(radio, now);
    case Event::Kind::answer:
      return transmit(station(radio).answer, station(radio).answer_serial, now);
    case Event::Kind::access:
      return access(radio, now);
    case Event::Kind::timer:
      return client_->on_timer(radio, now);
    case Event::Kind::flip:
      return flip(radio, now);
    case Event::Kind::sweep:
      sweep_booked_ = false;
      if (air_.sweep(now) && now < stop_ - Time{1}) book_sweep(now);
      return;
  }
}

// All federates sweep at the same times, so that none waits for another's sweep.
Time Mac::next_sweep(Time now) const { return next_multiple(now, steps_between_sweeps * timing_.difs); }

// The last is just before the stop.
void Mac::book_sweep(Time now) {
  if (std::exchange(sweep_booked_, true)) return;
  schedule(std::min(next_sweep(now), stop_ - Time{1}), Event::Kind::sweep, 0);
}

// What has yet to happen leads to no frame within DIFS. A new packet waits that long, and an answer comes SIFS after a
// frame that lasts more than two slots once it is noticed. The steps end on multiples of DIFS, as the neighbours' do.
// Where only beacons are sent, nothing is answered and the packets to come are known, so the steps are longer.
Time Mac::earliest_departure(Time from) {
  const Time announced = border_.first_announced(from);
  const std::optional<Time> next_packet = border_.next_packet(from);
  if (!next_packet) return std::min(announced, next_multiple(from, timing_.difs));
  return std::min({announced, after(*next_packet, timing_.difs), next_sweep(from)});
}

void Mac::launch(Transmission transmission) {
  const Time noticed = transmission.noticed;
  const RadioIndex transmitter = transmission.frame.transmitter;
  schedule(noticed, Event::Kind::notice, transmitter, air_.keep(std::move(transmission)));
}

void Mac::notice(std::uint32_t kept, Time now) {
  const Transmission& transmission = air_.spread(kept);
  book_sweep(now);
  const Frame& frame = transmission.frame;
  if (frame.type != FrameType::ack || !roster_->is_local(frame.receiver)) return;
  Station& sender = station(frame.receiver);
  DSB_ASSERT(sender.serial == transmission.serial, "an ACK is on the air before its packet's sender gives up");
  sender.attempts.arrived = true;
}

void Mac::expect_reception(RadioIndex radio, Time time, bool may_answer) {
  schedule(time, Event::Kind::reception, radio);
  if (may_answer) border_.announce(radio, after(time, timing_.sifs), now_);
}

void Mac::on_beacon(RadioIndex radio, const Cargo& cargo, Time time) {
  client_->on_broadcast_heard(radio, cargo, time);
}

void Mac::flip(RadioIndex radio, Time now) {
  Station& own = station(radio);
  switch_radio(radio, std::exchange(own.flips_on, !own.flips_on), now);
  own.switches.pop_back();
  if (!own.switches.empty()) schedule(own.switches.back(), Event::Kind::flip, radio);
}

void Mac::switch_radio(RadioIndex radio, bool on, Time now) {
  air_.switch_radio(radio, on, now);
  if (on) return;
  Station& own = station(radio);
  while (own.queue.size() > 1) abandon(radio, own.queue.take_last(), now);
  if (own.state == State::contending) {
    if (!own.attempts.arrived) abandon(radio, own.queue.front().content, now);
    take_next_packet(radio, now);
  }
  client_->on_switched_off(radio, now);
}

void Mac::enqueue(RadioIndex sender, RadioIndex receiver, Cargo cargo, Time now) {
  Station& own = station(sender);
  packets_held_ += counted(cargo);
  if (!air_.is_on(sender) || own.queue.size() > own.settings->queue_limit) return abandon(sender, cargo, now);
  own.queue.push(std::move(cargo), receiver);
  if (own.queue.size() == 2) announce_next_packet(sender, now);
  if (own.queue.size() > 1) return;

  // The backoff that followed the last packet may still be running. If not, an idle channel needs none.
  Transceiver& transceiver = air_.catch_up(sender, now);
  if (!transceiver.has_slots_left(now)) {
    if (transceiver.senses_carrier() || transceiver.is_reserved(now)) {
      draw_backoff(sender, now);
    } else {
      transceiver.back_off(0, now);
    }
  }
  contend(sender, after(now, timing_.difs), now);
}

// A step may be longer than a broadcast and the DIFS after it.
void Mac::announce_next_packet(RadioIndex radio, Time now) {
  const Station& own = station(radio);
  if (own.state == State::broadcasting) border_.announce(radio, after(own.due, timing_.difs), now);
}

void Mac::draw_backoff(RadioIndex radio, Time now) {
  Station& own = station(radio);
  air_.catch_up(radio, now).back_off(static_cast<std::uint32_t>(own.random.below(own.window)), now);
}

void Mac::contend(RadioIndex radio, Time not_before, Time now) {
  Station& own = station(radio);
  own.state = State::contending;
  own.due = std::max(not_before, air_.catch_up(radio, now).earliest_access(now));
  schedule(own.due, Event::Kind::access, radio);
  border_.announce(radio, own.due, now);
}

void Mac::access(RadioIndex radio, Time now) {
  Station& own = station(radio);
  if (own.state != State::contending || own.due != now) return;
  if (air_.catch_up(radio, now).earliest_access(now) > now) return contend(radio, now, now);
  const Frame data = data_frame(radio);
  if (!needs_rts(radio)) return transmit(data, own.serial, now);
  const Time rest = timing_.sifs + timing_.cts_airtime + timing_.sifs + airtime_of(data) + data.reservation;
  transmit({radio, data.receiver, FrameType::rts, rts_rate, rest}, own.serial, now);
}

bool Mac::needs_rts(RadioIndex radio) const {
  const Station& own = station(radio);
  const auto& front = own.queue.front();
  return front.receiver != all_radios && frame_bytes(front.content.packet) > own.settings->rts_threshold;
}

Frame Mac::data_frame(RadioIndex radio) const {
  const Station& own = station(radio);
  const RadioIndex receiver = own.queue.front().receiver;
  const Rate rate = own.settings->rate;
  return {radio, receiver, FrameType::data, rate,
          receiver == all_radios ? Time{} : timing_.sifs + timing_.airtime(ack_bytes, response_rate(rate))};
}

Time Mac::airtime_of(const Frame& frame) const {
  if (frame.type != FrameType::data) {
    return timing_.airtime(frame.type == FrameType::rts ? rts_bytes : ack_bytes, frame.rate);
  }
  return timing_.airtime(frame_bytes(station(frame.transmitter).queue.front().content.packet), frame.rate);
}

void Mac::transmit(const Frame& frame, std::uint32_t serial, Time now) {
  const RadioIndex radio = frame.transmitter;
  Station& own = station(radio);
  Transmission transmission{
      after(now, timing_.detection), air_.position(radio, now), airtime_of(frame), frame, serial, 0, {}};
  air_.catch_up(radio, now).transmit(now, transmission.airtime);
  const Time end = after(now, transmission.airtime);
  own.sends_until = end;
  own.settings->use.airtime += transmission.airtime;
  if (frame.type == FrameType::data) {
    transmission.cargo = own.queue.front().content;
    transmission.retries = own.attempts.retries;
    if (!std::exchange(own.attempts.sent, true)) client_->on_sent(radio, frame.receiver, transmission.cargo, now);
  }
  if (frame.receiver == all_radios) {
    packets_held_ -= counted(transmission.cargo);
    own.state = State::broadcasting;
    own.due = end;
    schedule(end, Event::Kind::broadcast_ends, radio);
    if (own.queue.size() > 1) announce_next_packet(radio, now);
  } else if (frame.type == FrameType::data || frame.type == FrameType::rts) {
    own.state = frame.type == FrameType::data ? State::awaiting_ack : State::awaiting_cts;
    own.due = after(end, timing_.sifs + timing_.slot + timing_.preamble);
    schedule(own.due, Event::Kind::timeout, radio);
  }
  if (transmission.noticed >= stop_) return;
  border_.pass_on(transmission, air_.reach_m(radio));
  launch(std::move(transmission));
}

void Mac::receive(RadioIndex radio, const Transmission& transmission, Time now) {
  const Frame& frame = transmission.frame;
  if (frame.receiver == all_radios) {
    if (transmission.cargo.routing) return client_->on_arrived(radio, frame.transmitter, transmission.cargo, now);
    return client_->on_broadcast_heard(radio, transmission.cargo, now);
  }
  // From this far, some 7 km, the sender gives up before the answer is even on the air.
  const Time delay = now - (transmission.noticed - timing_.detection + transmission.airtime);
  if (delay >= timing_.slot + timing_.preamble - timing_.detection) return;

  Station& own = station(radio);
  const bool is_awaited = transmission.serial == own.serial;
  switch (frame.type) {
    case FrameType::data:
      answer({radio, frame.transmitter, FrameType::ack, response_rate(frame.rate), {}}, transmission.serial, now);
      return take_data(radio, transmission, now);
    case FrameType::rts:
      if (air_.catch_up(radio, now).is_reserved(now)) return;
      return answer({radio, frame.transmitter, FrameType::cts, response_rate(frame.rate),
                     frame.reservation - timing_.sifs - timing_.cts_airtime},
                    transmission.serial, now);
    case FrameType::cts:
      if (own.state != State::awaiting_cts || !is_awaited) return;
      own.state = State::cleared;
      own.attempts.short_failures = 0;
      return answer(data_frame(radio), own.serial, now);
    case FrameType::ack:
      if (own.state != State::awaiting_ack || !is_awaited) return;
      client_->on_verdict(radio, frame.transmitter, own.queue.front().content, true, now);
      return take_next_packet(radio, now);
  }
}

void Mac::take_data(RadioIndex radio, const Transmission& transmission, Time now) {
  const auto [last, is_first] = station(radio).taken.try_emplace(transmission.frame.transmitter, transmission.serial);
  if (!is_first && std::exchange(last->second, transmission.serial) == transmission.serial) return;
  Cargo cargo = transmission.cargo;
  cargo.packet.radio_retries += transmission.retries;
  packets_held_ -= counted(cargo);
  client_->on_arrived(radio, transmission.frame.transmitter, cargo, now);
}

void Mac::answer(const Frame& frame, std::uint32_t serial, Time now) {
  Station& own = station(frame.transmitter);
  own.answer = frame;
  own.answer_serial = serial;
  schedule(after(now, timing_.sifs), Event::Kind::answer, frame.transmitter);
}

void Mac::time_out(RadioIndex radio, Time now) {
  Station& own = station(radio);
  if ((own.state != State::awaiting_ack && own.state != State::awaiting_cts) || own.due != now) return;
  // A frame that has begun may be the answer.
  own.due = air_.catch_up(radio, now).receiving_until(now);
  if (own.due > now) return schedule(own.due, Event::Kind::timeout, radio);

  ++own.settings->use.collisions;
  Attempts& attempts = own.attempts;
  const bool gives_up = own.state == State::awaiting_ack && needs_rts(radio)
                            ? ++attempts.long_failures == long_retry_limit
                            : ++attempts.short_failures == short_retry_limit;
  if (!gives_up && air_.is_on(radio)) {
    ++attempts.retries;
    own.window = std::min(2 * own.window, max_window);
    draw_backoff(radio, now);
    return contend(radio, now, now);
  }
  const auto failed = own.queue.front();
  // A packet whose ACKs alone were lost has gone on its way, and is no loss.
  if (!attempts.arrived) abandon(radio, failed.content, now);
  take_next_packet(radio, now);
  if (air_.is_on(radio)) client_->on_verdict(radio, failed.receiver, failed.content, false, now);
}

void Mac::abandon(RadioIndex radio, const Cargo& cargo, Time now) {
  packets_held_ -= counted(cargo);
  client_->on_abandoned(radio, cargo, now);
}

void Mac::take_next_packet(RadioIndex radio, Time now) {
  Station& own = station(radio);
  own.queue.pop();
  own.state = State::idle;
  own.attempts = {};
  own.window = min_window;
  ++own.serial;
  draw_backoff(radio, now);
  if (!own.queue.empty()) contend(radio, now, now);
}

}  // namespace dsb::wireless

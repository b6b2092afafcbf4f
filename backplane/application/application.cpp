#include "application/application.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "schemas/ip.hpp"
#include "schemas/spelling.hpp"
#include "schemas/text.hpp"
#include "schemas/wording.hpp"

namespace dsb::backplane {
namespace {

namespace messages = schemas::messages;

constexpr std::uint64_t max_udp_bytes =
    schemas::ip::max_packet_bytes - schemas::ip::header_bytes - schemas::ip::udp_header_bytes;
/// Longer data go in several, since rtikit limits the size of an update.
constexpr std::size_t max_envelope_bytes = std::size_t{1} << 20U;

constexpr const char* ended_by_idleness =
    "the run ended when a step without a limit found nothing left to happen; give that step a time";

}  // namespace

Application::Application(Session& session) : session_(session), assignment_(session.assignment()) {
  for (const AssignedHost& host : assignment_.hosts) {
    hosts_by_name_.emplace(host.name, &host);
    if (host.link != none) own_hosts_.push_back(&host);
  }
  std::ranges::sort(own_hosts_, {}, &AssignedHost::id);
  everyone_.name = messages::everyone;
  everyone_.id = messages::everyones_id;
  everyone_.address = schemas::ip::broadcast_address;
}

const AssignedHost& Application::host_named(std::string_view name, std::string_view deed) const {
  const auto found = hosts_by_name_.find(name);
  if (found != hosts_by_name_.end()) return *found->second;
  std::vector<std::string_view> names;
  names.reserve(assignment_.hosts.size());
  for (const AssignedHost& host : assignment_.hosts) names.push_back(host.name);
  const std::string advice = schemas::did_you_mean(name, names);
  throw std::invalid_argument(fmt::format("it {}, but no application has a host {}{}", deed, schemas::quote(name),
                                          advice.empty() ? R"(; a host is a node in a federate's "hosts")" : advice));
}

const AssignedHost& Application::own_host_named(std::string_view name, std::string_view deed) const {
  const AssignedHost& host = host_named(name, deed);
  if (host.link != none) return host;
  throw std::invalid_argument(fmt::format("it {}, but {} is a host of application {}, which alone can do that", deed,
                                          schemas::quote(name),
                                          schemas::quote(assignment_.config.names[host.application])));
}

const AssignedHost& Application::host_at(std::uint32_t address) const {
  if (address == everyone_.address) return everyone_;
  const auto found = std::ranges::lower_bound(assignment_.hosts, address, {}, &AssignedHost::address);
  if (found != assignment_.hosts.end() && found->address == address) return *found;
  throw std::runtime_error(fmt::format("it was handed a message of {}, which is no host", schemas::dotted(address)));
}

void Application::check_message(const AssignedHost& source, const AssignedHost& destination, std::uint64_t data_size,
                                std::uint64_t size, unsigned flags) const {
  const auto refuse = [&](const std::string& cause) {
    throw std::invalid_argument(fmt::format("it sends a message from {} to {} at {} s, but {}",
                                            schemas::quote(source.name), schemas::quote(destination.name),
                                            schemas::exact_seconds(now_), cause));
  };
  const bool tcp = (flags & DSB_TCP) != 0;
  if ((flags & ~(DSB_TCP | DSB_REPORT_LOSS)) != 0) refuse(fmt::format("its flags, {}, are unknown", flags));
  if (source.link == none) {
    refuse(fmt::format("the source is a host of application {}; to take its place, name it when starting the run",
                       schemas::quote(assignment_.config.names[source.application])));
  }
  if (&source == &destination) refuse("a message needs two hosts");
  if (&destination == &everyone_) {
    if (tcp) refuse("TCP cannot broadcast; use UDP");
    if (!source.can_broadcast)
      refuse(R"(a broadcast takes a cell without an "access_point", and the source is in none)");
  } else if (source.component != destination.component) {
    refuse("no links or cells join the two");
  }
  if (size < data_size) refuse(fmt::format("its size, {}, is less than its {} bytes of data", size, data_size));
  if (size > (tcp ? messages::max_tcp_bytes : max_udp_bytes)) {
    refuse(fmt::format("it has {} bytes, and {}", schemas::grouped(size),
                       tcp ? "the limit is 4 GiB" : "UDP takes at most 65,507; send it by TCP"));
  }
  if (over_ && assignment_.config.stop == base::never) refuse(ended_by_idleness);
}

std::int64_t Application::send(std::string_view source, std::string_view destination,
                               std::span<const std::uint8_t> data, std::uint64_t size, unsigned flags) {
  const AssignedHost& from = host_named(source);
  const bool broadcast = destination == everyone_.name && !hosts_by_name_.contains(destination);
  const AssignedHost& to = broadcast ? everyone_ : host_named(destination);
  if (size == 0) size = data.size();
  check_message(from, to, data.size(), size, flags);
  const std::uint64_t id = next_id_++;
  session_.report().messages().sent.add(
      {static_cast<std::uint64_t>(now_.count()), size, from.id, to.id, flags & DSB_TCP});
  if ((flags & DSB_REPORT_LOSS) != 0) watched_.push_back({id, now_, size, flags & DSB_TCP});

  const bool tcp = (flags & DSB_TCP) != 0;
  Envelope envelope;
  // In a stream, an empty message needs a byte to show that it has come.
  envelope.handover = {.id = id,
                       .size = tcp ? std::max<std::uint64_t>(size, 1) : size,
                       .source = from.address,
                       .destination = to.address,
                       .protocol = tcp ? schemas::ip::tcp_number : schemas::ip::udp_number,
                       .present = true};
  envelope.id = static_cast<std::int64_t>(id);
  envelope.sent_at = now_.count();
  envelope.size = size;
  envelope.has_message = true;
  envelope.data = data;
  hand_over(from.link, envelope);
  return envelope.id;
}

void Application::hand_over(std::uint32_t link, Envelope envelope) {
  const base::Time arrival = base::after(now_, assignment_.links[link].delay);
  // The results would count what is left between federates as packets.
  if (arrival >= assignment_.config.stop) return;
  while (envelope.data.size() > max_envelope_bytes) {
    Envelope piece = envelope;
    piece.data = envelope.data.first(max_envelope_bytes);
    piece.handover.size = max_envelope_bytes;
    piece.more = true;
    session_.send(link, arrival, &piece, {});
    envelope.data = envelope.data.subspan(max_envelope_bytes);
    envelope.handover.size -= max_envelope_bytes;
  }
  session_.send(link, arrival, &envelope, {});
}

void Application::command(std::uint32_t link, const schemas::commands::Command& order) {
  if (over_ && assignment_.config.stop == base::never) {
    throw std::invalid_argument(fmt::format("it gives a command, but {}", ended_by_idleness));
  }
  Envelope envelope;
  envelope.handover = {.source = order.subject,
                       .port = static_cast<std::uint16_t>(order.kind),
                       .kind = messages::Kind::command,
                       .present = true,
                       .argument_bytes = static_cast<std::uint32_t>(order.size),
                       .arguments = order.data};
  hand_over(link, envelope);
}

void Application::move(std::string_view name, const schemas::commands::Move& place) {
  const AssignedHost& host = own_host_named(name, "moves a radio");
  if (!host.can_move) {
    throw std::invalid_argument(
        fmt::format(R"(it moves {}, which has no radio with a position; put the node in a cell, with a "position")",
                    schemas::quote(name)));
  }
  for (const double metres : {place.x, place.y, place.z}) {
    if (std::abs(metres) <= 1e9) continue;
    throw std::invalid_argument(fmt::format("it moves {} to ({}, {}, {}), but a coordinate is from -1e9 to 1e9 m",
                                            schemas::quote(name), place.x, place.y, place.z));
  }
  command(host.link, schemas::commands::Command::of(host.address, place));
  places_[host.id] = place;
}

void Application::switch_radios(std::string_view name, bool on) {
  const AssignedHost& host = own_host_named(name, "switches a radio");
  if (!host.can_switch) {
    throw std::invalid_argument(
        fmt::format(R"(it switches the radio of {}, but that takes cells that are ad hoc or have a "channel", and )"
                    "no other at the node",
                    schemas::quote(name)));
  }
  const schemas::commands::SwitchRadios setting{static_cast<std::uint8_t>(on)};
  command(host.link, schemas::commands::Command::of(host.address, setting));
}

void Application::change_link(const char* from, const char* to, const dsb_link_change& change) {
  const auto [channels, arguments] = link_changes_.check(from, to, change);
  for (const HandoverLink& engine : assignment_.handover_links) {
    for (const std::uint32_t channel : channels)
      command(engine.link, schemas::commands::Command::of(channel, arguments));
  }
}

void Application::begin_step(base::Time until) {
  if (taken_ < arrivals_.size()) throw std::logic_error("it steps on before it has received all that arrived");
  if (until < now_) {
    throw std::invalid_argument(
        fmt::format("it asks to go back in time, from {} ns to {} ns", now_.count(), until.count()));
  }
  arrivals_.clear();
  data_.clear();
  taken_ = 0;
}

bool Application::step(base::Time until) {
  begin_step(until);
  // A loss that nobody asked about, or a piece of a message, is no reason to stop.
  do {
    const std::optional<base::Time> granted = session_.next_event_request(until);
    if (!granted) return end_run(until);
    now_ = *granted;
    take_arrivals();
  } while (arrivals_.empty() && now_ < until);
  return true;
}

bool Application::advance(base::Time until) {
  begin_step(until);
  const bool granted = session_.time_advance_request(until);
  take_arrivals();
  if (!granted) return end_run(until);
  now_ = until;
  return true;
}

// Time passes even beyond the stop, so that a loop that waits for some time comes to its end.
bool Application::end_run(base::Time until) {
  over_ = true;
  if (!arrivals_.empty()) now_ = base::Time(arrivals_.back().message.time);
  const base::Time end = until != base::never ? until : assignment_.config.stop;
  if (end != base::never) now_ = std::max(now_, end);
  return !arrivals_.empty();
}

void Application::drain() {
  const auto millimetres = [](double metres) { return static_cast<std::uint64_t>(std::llround(metres * 1000)); };
  for (const auto& [node, place] : places_) {
    session_.report().messages().places.add({node, millimetres(place.x), millimetres(place.y)});
  }
  draining_ = true;
  taken_ = arrivals_.size();
  advance(base::never);
}

void Application::take_arrivals() {
  dsb_arrival arrival{};
  for (Envelope envelope; session_.receive(&envelope, arrival); envelope = {}) {
    const base::Time time(arrival.time);
    const messages::Handover& handover = envelope.handover;
    if (handover.kind == messages::Kind::failed) {
      take_loss(time, handover.id, handover);
    } else if (!envelope.has_message) {
      if (std::exchange(warned_of_lost_baggage_, true)) continue;
      session_.warn("UDP messages are lost, because an outside simulator sends their packets on without the baggage");
    } else if (handover.kind == messages::Kind::lost) {
      take_loss(time, envelope.id, handover);
    } else {
      take_message(time, envelope);
    }
  }
  order_arrivals();
}

void Application::take_message(base::Time time, const Envelope& envelope) {
  const AssignedHost& source = host_at(envelope.handover.source);
  if (!envelope.more) {
    session_.report().messages().received.add(
        {static_cast<std::uint64_t>(time.count()), source.application, static_cast<std::uint64_t>(envelope.id)});
  }
  if (draining_) return;
  const std::pair key(source.application, envelope.id);
  if (envelope.more) {
    std::vector<std::uint8_t>& so_far = unfinished_[key];
    so_far.insert(so_far.end(), envelope.data.begin(), envelope.data.end());
    return;
  }
  const std::size_t offset = data_.size();
  if (const auto earlier = unfinished_.extract(key)) {
    data_.reserve(offset + earlier.mapped().size() + envelope.data.size());
    data_.insert(data_.end(), earlier.mapped().begin(), earlier.mapped().end());
  }
  data_.insert(data_.end(), envelope.data.begin(), envelope.data.end());
  const std::uint32_t flags = envelope.handover.protocol == schemas::ip::tcp_number ? DSB_TCP : DSB_UDP;
  arrivals_.push_back(
      {{time.count(), envelope.sent_at, envelope.id, source.name.c_str(),
        host_at(envelope.handover.destination).name.c_str(), nullptr, data_.size() - offset, envelope.size, flags, 0},
       source.application,
       envelope.handover.destination,
       offset});
}

void Application::take_loss(base::Time time, std::uint64_t id, const messages::Handover& handover) {
  session_.report().messages().lost.add({id});
  const auto sent = std::ranges::lower_bound(watched_, id, {}, &Watched::id);
  // Each envelope of a long message fails by itself.
  if (sent == watched_.end() || sent->id != id || std::exchange(sent->reported, true) || draining_) return;
  arrivals_.push_back(
      {{time.count(), sent->sent_at.count(), static_cast<std::int64_t>(id), host_at(handover.source).name.c_str(),
        host_at(handover.destination).name.c_str(), nullptr, 0, sent->size, sent->flags, 1},
       assignment_.config.rank,
       handover.destination,
       0});
}

// Simultaneous arrivals come in the order of their engines, which depends on the split.
void Application::order_arrivals() {
  const auto place = [](const Arrival& arrival) {
    return std::tuple(arrival.message.time, arrival.sender, arrival.message.id, arrival.message.lost,
                      arrival.destination);
  };
  if (!std::ranges::is_sorted(arrivals_, {}, place)) std::ranges::sort(arrivals_, {}, place);
  for (Arrival& arrival : arrivals_) arrival.message.data = data_.data() + arrival.data_offset;
}

}  // namespace dsb::backplane

#include "field/aodv.hpp"

#include <algorithm>

namespace dsb::wireless::aodv {
namespace {

using namespace std::chrono_literals;

// Section 10.
constexpr Time active_route_timeout = 3s;
constexpr Time hello_interval = 1s;
constexpr Time hello_lifetime = 2 * hello_interval;
constexpr Time delete_period = 5 * active_route_timeout;
constexpr Time my_route_timeout = 2 * active_route_timeout;
constexpr Time node_traversal_time = 40ms;
constexpr std::uint8_t net_diameter = 35;
constexpr Time net_traversal_time = 2 * node_traversal_time * net_diameter;
constexpr Time path_discovery_time = 2 * net_traversal_time;
constexpr std::uint8_t request_retries = 2;
constexpr Time blacklist_timeout = request_retries * net_traversal_time;
constexpr std::size_t messages_a_second = 10;
constexpr std::uint8_t ttl_start = 1;
constexpr std::uint8_t ttl_increment = 2;
constexpr std::uint8_t ttl_threshold = 7;
constexpr int timeout_buffer = 2;

// The RFC leaves these two open. They are as in ns-3.
constexpr std::size_t most_packets_waiting = 64;
/// Without it, all who hear a request would pass it on at the same instant.
constexpr Time broadcast_jitter = 10ms;

constexpr std::size_t most_unreachable = 255;

bool is_newer(std::uint32_t sequence, std::uint32_t other) { return static_cast<std::int32_t>(sequence - other) > 0; }

std::uint32_t in_milliseconds(Time time) { return static_cast<std::uint32_t>(time / 1ms); }

void add_precursor(std::vector<Address>& precursors, Address neighbour) {
  if (std::ranges::find(precursors, neighbour) == precursors.end()) precursors.push_back(neighbour);
}

Message reply_of(Address destination, std::uint32_t sequence, std::uint8_t hop_count, Address originator,
                 Time lifetime) {
  return {{.type = Type::reply,
           .hop_count = hop_count,
           .destination = destination,
           .destination_sequence = sequence,
           .originator = originator,
           .lifetime_ms = in_milliseconds(lifetime)}};
}

}  // namespace

Time Router::RateLimit::next_allowed() const {
  return latest_.size() < messages_a_second ? Time{} : after(latest_.front(), 1s);
}

void Router::RateLimit::count(Time now) {
  if (latest_.size() == messages_a_second) latest_.erase(latest_.begin());
  latest_.push_back(now);
}

// ---- The table: sections 6.1 and 6.2 ----

Router::Route* Router::find(Address destination, Time now) {
  const auto found = routes_.find(destination);
  if (found == routes_.end()) return nullptr;
  Route& route = found->second;
  if (route.active && route.expires <= now) invalidate(route, route.expires);
  if (route.expires > now) return &route;
  routes_.erase(found);
  return nullptr;
}

Router::Route* Router::find_active(Address destination, Time now) {
  Route* const route = find(destination, now);
  return route != nullptr && route->active ? route : nullptr;
}

Router::Route& Router::entry(Address destination, Time now) {
  Route* const route = find(destination, now);
  return route != nullptr ? *route : routes_[destination];
}

void Router::invalidate(Route& route, Time time) {
  route.active = false;
  route.expires = after(time, delete_period);
  route.precursors.clear();
  if (route.state != Route::Sequence::heard) return;
  route.state = Route::Sequence::raised;
  ++route.sequence;
}

Router::Route& Router::learn(Address destination, std::uint32_t sequence, std::uint8_t hop_count, Address next_hop,
                             Time expires, Time now) {
  Route& route = entry(destination, now);
  const bool as_good = route.state == Route::Sequence::raised || hop_count < route.hop_count ||
                       (hop_count == route.hop_count && next_hop == route.next_hop);
  if (route.state == Route::Sequence::unknown || is_newer(sequence, route.sequence) ||
      (sequence == route.sequence && as_good)) {
    route.expires = route.active ? std::max(route.expires, expires) : expires;
    route.state = Route::Sequence::heard;
    route.active = true;
    route.hop_count = hop_count;
    route.sequence = sequence;
    route.next_hop = next_hop;
  }
  return route;
}

void Router::learn_neighbour(Address neighbour, Time lifetime, Time now) {
  Route& route = entry(neighbour, now);
  route.expires = std::max(route.active ? route.expires : now, after(now, lifetime));
  route.active = true;
  route.hop_count = 1;
  route.next_hop = neighbour;
}

void Router::prolong(Address destination, Time now) {
  if (Route* route = find_active(destination, now)) {
    route->expires = std::max(route->expires, after(now, active_route_timeout));
  }
}

// ---- Data ----

void Router::send(Address target, Cargo cargo, Address previous_hop, Time now) {
  Route* route = find_active(target, now);
  if (route != nullptr && has_fallen_silent(route->next_hop, now)) {
    lose_link(route->next_hop, now);
    route = nullptr;
  }
  if (route != nullptr) {
    // A request's reverse route has no precursors, but its users too must hear when it breaks.
    if (previous_hop != nobody) add_precursor(route->precursors, previous_hop);
    forward(*route, target, std::move(cargo), now);
  } else if (previous_hop == nobody) {
    wait_for_route(target, std::move(cargo), now);
  } else {
    // Section 6.11, case (ii).
    output_->drop(radio_, cargo, now);
    Route* const last = find(target, now);
    if (last != nullptr) last->expires = after(now, delete_period);
    send_error({{target, last != nullptr ? last->sequence : 0}}, {previous_hop}, now);
  }
}

void Router::forward(Route& route, Address target, Cargo cargo, Time now) {
  const Address next_hop = route.next_hop;
  prolong(target, now);
  prolong(next_hop, now);
  take_part_in_route(now);
  output_->send_data(radio_, next_hop, std::move(cargo), now);
}

void Router::on_data(Address source, Address neighbour, Time now) {
  hear(neighbour, now);
  // The way back is known to work only if it is the way that the packet came.
  for (const Address behind : {source, neighbour}) {
    const Route* const back = find_active(behind, now);
    if (back != nullptr && back->next_hop == neighbour) prolong(behind, now);
  }
  take_part_in_route(now);
}

// ---- Discovery: sections 6.3 and 6.4 ----

void Router::wait_for_route(Address target, Cargo cargo, Time now) {
  if (waiting_.size() == most_packets_waiting) {
    output_->drop(radio_, waiting_.front().second, now);
    waiting_.erase(waiting_.begin());
  }
  waiting_.emplace_back(target, std::move(cargo));
  const auto [discovery, is_new] = discoveries_.try_emplace(target);
  if (!is_new) return;
  const Route* const last = find(target, now);
  discovery->second.ttl = last != nullptr ? std::min<int>(last->hop_count + ttl_increment, net_diameter) : ttl_start;
  request(target, discovery->second, now);
}

void Router::request(Address destination, Discovery& discovery, Time now) {
  discovery.sent = requests_.next_allowed() <= now;
  if (!discovery.sent) {
    discovery.deadline = requests_.next_allowed();
    return;
  }
  requests_.count(now);
  const Time wait = discovery.ttl < net_diameter ? 2 * node_traversal_time * (discovery.ttl + timeout_buffer)
                                                 : net_traversal_time * (1 << discovery.floods++);
  discovery.deadline = after(now, wait);
  Route* const last = find(destination, now);
  if (last != nullptr) last->expires = std::max(last->expires, after(now, path_discovery_time));
  const bool known = last != nullptr && last->state != Route::Sequence::unknown;
  broadcast({{.type = Type::request,
              .unknown_sequence = !known,
              .request_id = ++request_id_,
              .destination = destination,
              .destination_sequence = known ? last->sequence : 0,
              .originator = address_,
              .originator_sequence = ++sequence_}},
            discovery.ttl, now);
}

bool Router::try_again(Address destination, Discovery& discovery, Time now) {
  if (discovery.sent) {
    if (discovery.floods == request_retries) return false;
    discovery.ttl = discovery.ttl + ttl_increment > ttl_threshold ? net_diameter : discovery.ttl + ttl_increment;
  }
  request(destination, discovery, now);
  return true;
}

void Router::end_discovery(Address destination, Time now) {
  discoveries_.erase(destination);
  Route* const route = find_active(destination, now);
  std::erase_if(waiting_, [&](const std::pair<Address, Cargo>& packet) {
    if (packet.first != destination) return false;
    if (route != nullptr) {
      forward(*route, destination, packet.second, now);
    } else {
      output_->drop(radio_, packet.second, now);
    }
    return true;
  });
}

// ---- Messages: sections 6.5 to 6.9 ----

void Router::on_message(const Message& message, Address neighbour, std::uint8_t ttl, Time now) {
  hear(neighbour, now);
  if (message.type == Type::request) {
    const auto banned = blacklist_.find(neighbour);
    if (banned != blacklist_.end() && now < banned->second) return;
    learn_neighbour(neighbour, active_route_timeout, now);
    on_request(message, neighbour, ttl, now);
  } else if (message.is_hello()) {
    on_hello(message, now);
  } else if (message.type == Type::reply) {
    learn_neighbour(neighbour, active_route_timeout, now);
    on_reply(message, neighbour, ttl, now);
  } else {
    return on_error(message, neighbour, now);
  }
  for (const Address learnt : {neighbour, message.originator, message.destination}) {
    if (discoveries_.contains(learnt) && find_active(learnt, now) != nullptr) end_discovery(learnt, now);
  }
}

bool Router::has_seen(const Message& request, Time now) {
  if (now >= next_tidying_) {
    std::erase_if(seen_, [now](const auto& seen) { return seen.second <= now; });
    next_tidying_ = after(now, path_discovery_time);
  }
  return request.originator == address_ ||
         !seen_.try_emplace({request.originator, request.request_id}, after(now, path_discovery_time)).second;
}

void Router::on_request(Message request, Address neighbour, std::uint8_t ttl, Time now) {
  if (has_seen(request, now)) return;
  ++request.hop_count;
  const Time lifetime = 2 * net_traversal_time - 2 * request.hop_count * node_traversal_time;
  Route& back =
      learn(request.originator, request.originator_sequence, request.hop_count, neighbour, after(now, lifetime), now);
  // A later request of the same originator has overtaken this one, and its route has broken since.
  if (!back.active) return;

  if (request.destination == address_) {
    if (!request.unknown_sequence && is_newer(request.destination_sequence, sequence_)) {
      sequence_ = request.destination_sequence;
    }
    return output_->send_message(radio_, back.next_hop,
                                 reply_of(address_, sequence_, 0, request.originator, my_route_timeout), net_diameter,
                                 now);
  }
  Route* const onward = find(request.destination, now);
  if (onward != nullptr && onward->state != Route::Sequence::unknown &&
      (request.unknown_sequence || !is_newer(request.destination_sequence, onward->sequence))) {
    if (onward->active && onward->state == Route::Sequence::heard && onward->next_hop != back.next_hop) {
      offer(request.destination, *onward, request.originator, back, net_diameter, now);
      // The gratuitous reply, which gives the destination a way back.
      if (back.state == Route::Sequence::heard) {
        offer(request.originator, back, request.destination, *onward, net_diameter, now);
      }
      return;
    }
    request.unknown_sequence = false;
    request.destination_sequence = onward->sequence;
  }
  if (ttl > 1) broadcast(std::move(request), ttl - 1, now);
}

void Router::offer(Address destination, Route& onward, Address originator, Route& back, std::uint8_t ttl, Time now) {
  add_precursor(onward.precursors, back.next_hop);
  if (Route* next = find_active(onward.next_hop, now)) add_precursor(next->precursors, back.next_hop);
  back.expires = std::max(back.expires, after(now, active_route_timeout));
  output_->send_message(radio_, back.next_hop,
                        reply_of(destination, onward.sequence, onward.hop_count, originator, onward.expires - now), ttl,
                        now);
}

void Router::on_reply(const Message& reply, Address neighbour, std::uint8_t ttl, Time now) {
  if (reply.destination == address_ || reply.hop_count == UINT8_MAX || reply.lifetime_ms == 0) return;
  Route& onward = learn(reply.destination, reply.destination_sequence, reply.hop_count + 1, neighbour,
                        after(now, reply.lifetime_ms * Time{1ms}), now);
  if (reply.originator == address_ || ttl <= 1 || !onward.active || onward.state != Route::Sequence::heard) return;
  // The RFC passes a reply on only if it changed the table, which would leave its originator waiting for a route that
  // this radio has. So the better of the two goes on.
  Route* const back = find_active(reply.originator, now);
  if (back == nullptr || back->next_hop == onward.next_hop) return;
  offer(reply.destination, onward, reply.originator, *back, ttl - 1, now);
}

void Router::on_hello(const Message& hello, Time now) {
  last_heard_[hello.destination] = now;
  learn_neighbour(hello.destination, hello_lifetime, now);
  Route& route = routes_[hello.destination];
  if (route.state == Route::Sequence::heard && !is_newer(hello.destination_sequence, route.sequence)) return;
  route.state = Route::Sequence::heard;
  route.sequence = hello.destination_sequence;
}

void Router::broadcast(Message message, std::uint8_t ttl, Time now) {
  quiet_from_ = after(now, hello_interval);
  const Time jitter{1 + static_cast<std::int64_t>(random_.below(broadcast_jitter.count()))};
  broadcasts_.emplace(after(now, jitter), Delayed{std::move(message), ttl});
}

// ---- Broken links: sections 6.8 to 6.11 ----

void Router::on_unacknowledged(Address neighbour, const Cargo& cargo, Time now) {
  if (cargo.routing && cargo.routing->type == Type::reply) blacklist_[neighbour] = after(now, blacklist_timeout);
  lose_link(neighbour, now);
}

void Router::lose_link(Address neighbour, Time now) {
  last_heard_.erase(neighbour);
  std::vector<Unreachable> lost;
  for (const auto& [destination, route] : routes_) {
    if (route.active && route.expires > now && route.next_hop == neighbour)
      lost.push_back({destination, route.sequence});
  }
  lose_routes(lost, now);
}

void Router::on_error(const Message& error, Address neighbour, Time now) {
  std::vector<Unreachable> lost = error.unreachable;
  std::erase_if(lost, [&](const Unreachable& one) {
    const Route* const route = find_active(one.destination, now);
    return route == nullptr || route->next_hop != neighbour;
  });
  lose_routes(lost, now);
}

void Router::lose_routes(const std::vector<Unreachable>& lost, Time now) {
  std::set<Address> precursors;
  std::vector<Unreachable> in_use;
  for (const auto& [destination, sequence] : lost) {
    Route& route = routes_[destination];
    const bool used = !route.precursors.empty();
    precursors.insert(route.precursors.begin(), route.precursors.end());
    invalidate(route, now);
    if (route.state == Route::Sequence::raised && is_newer(sequence, route.sequence)) route.sequence = sequence;
    if (used) in_use.push_back({destination, route.sequence});
    if (in_use.size() == most_unreachable) send_error(std::exchange(in_use, {}), precursors, now);
  }
  if (!in_use.empty()) send_error(std::move(in_use), precursors, now);
}

void Router::send_error(std::vector<Unreachable> lost, const std::set<Address>& neighbours, Time now) {
  if (errors_.next_allowed() > now) return;
  errors_.count(now);
  Message error{{.type = Type::error}, std::move(lost)};
  if (neighbours.size() > 1) return broadcast(std::move(error), 1, now);
  output_->send_message(radio_, *neighbours.begin(), std::move(error), 1, now);
}

void Router::hear(Address neighbour, Time now) {
  if (const auto found = last_heard_.find(neighbour); found != last_heard_.end()) found->second = now;
}

bool Router::has_fallen_silent(Address neighbour, Time now) const {
  const auto found = last_heard_.find(neighbour);
  return found != last_heard_.end() && now - found->second > hello_lifetime;
}

// Only a radio on an active route sends hellos, so a field falls silent when its traffic does.
void Router::take_part_in_route(Time now) {
  in_route_until_ = after(now, active_route_timeout);
  if (next_hello_ == never) next_hello_ = std::max(quiet_from_, after(now, Time{1}));
}

void Router::greet(Time now) {
  next_hello_ = never;
  if (now > in_route_until_) return;
  std::vector<Address> silent;
  for (const auto& [neighbour, time] : last_heard_) {
    if (has_fallen_silent(neighbour, now)) silent.push_back(neighbour);
  }
  for (const Address neighbour : silent) lose_link(neighbour, now);
  if (quiet_from_ <= now) broadcast(reply_of(address_, sequence_, 0, address_, hello_lifetime), 1, now);
  next_hello_ = quiet_from_;
}

// ---- Timers ----

Time Router::next_timer() const {
  Time next = std::min(next_hello_, broadcasts_.empty() ? never : broadcasts_.begin()->first);
  for (const auto& [destination, discovery] : discoveries_) next = std::min(next, discovery.deadline);
  return next;
}

void Router::on_timer(Time now) {
  while (!broadcasts_.empty() && broadcasts_.begin()->first <= now) {
    Delayed due = std::move(broadcasts_.extract(broadcasts_.begin()).mapped());
    output_->send_message(radio_, model::broadcast_address, std::move(due.message), due.ttl, now);
  }
  std::vector<Address> failed;
  for (auto& [destination, discovery] : discoveries_) {
    if (discovery.deadline <= now && !try_again(destination, discovery, now)) failed.push_back(destination);
  }
  for (const Address destination : failed) end_discovery(destination, now);
  if (next_hello_ <= now) greet(now);
}

void Router::suspend(Time now) {
  for (const auto& [target, cargo] : waiting_) output_->drop(radio_, cargo, now);
  waiting_.clear();
  discoveries_.clear();
  broadcasts_.clear();
  next_hello_ = never;
}

}  // namespace dsb::wireless::aodv

#include "adapters/hosting.hpp"

#include <dsb/hosting.h>

#include <stdexcept>

#include "schemas/wording.hpp"

namespace dsb::adapters {
namespace {

namespace messages = schemas::messages;

constexpr std::size_t most_spare_bytes = 2048;

Handover notice_of(messages::Kind kind, const kernel::MessagePath& path, std::uint8_t protocol) {
  return {.source = path.source, .destination = path.destination, .kind = kind, .protocol = protocol, .present = true};
}

model::LinkChange change_in(const schemas::commands::Command& command, Time time) {
  const auto [up, rate_bps, delay_ns, loss, weight] = command.as<schemas::commands::ChangeLink>();
  model::LinkChange change{command.subject, time};
  if (up >= 0) change.up = up != 0;
  if (rate_bps >= 0) change.rate_bps = rate_bps;
  if (delay_ns >= 0) change.delay = Time(delay_ns);
  if (loss >= 0) change.loss = loss;
  if (weight >= 0) change.weight = weight;
  return change;
}

}  // namespace

Hosting::Hosting(const model::Messaging& messaging, dsb_federate* federate, const std::vector<Link>& links, Send send)
    : messaging_(&messaging), federate_(federate), send_(std::move(send)), stop_(dsb_get_run(federate)->stop) {
  for (const Link& link : links) {
    if (link.id >= messages::first_announcement_link) {
      announcement_links_[link.id] = &link;
    } else if (link.id >= messages::first_application_link) {
      const std::size_t application = messages::application_of(link.id);
      applications_.resize(std::max(applications_.size(), application + 1));
      applications_[application].link = &link;
    }
  }
}

void Hosting::serve(kernel::MessageHosts& hosts, bool beside_outsiders) {
  hosts_ = &hosts;
  beside_outsiders_ = beside_outsiders;
}

void Hosting::before_request() {
  // Asked in any case, since the hosts then forget the events that are past.
  quiet_until_ = hosts_->next_message_event();
  if (!beside_outsiders_) dsb_stay_quiet_until(federate_, quiet_until_.count());
}

Time Hosting::loss_notice_slack() const {
  Time lookahead = messaging_->handover;
  for (const ApplicationLink& application : applications_) {
    if (application.link != nullptr) lookahead = std::max(lookahead, application.link->delay);
  }
  return messages::loss_notice_delay(messaging_->handover) - lookahead;
}

// An application that waits for the window's end can then take its turn while the engine runs the rest.
void Hosting::on_quiet(Time now, Time until) {
  if (beside_outsiders_ || quiet_until_ >= window_end_ || until < window_end_) return;
  quiet_until_ = until;
  window_end_ = now + Time{1};
  hosts_->interrupt();
}

const model::Host& Hosting::host_at(model::Address address) const {
  if (const model::Host* host = messaging_->find(address)) return *host;
  throw std::runtime_error("it was handed a message of " + schemas::dotted(address) + ", which is no host");
}

void Hosting::take(const Link& link, Time time, const Handover& handover, Bytes baggage) {
  if (handover.kind == messages::Kind::command) {
    const schemas::commands::Command command{static_cast<schemas::commands::Kind>(handover.port), handover.source,
                                             handover.arguments, handover.argument_bytes};
    if (command.kind == schemas::commands::Kind::change_link) return hosts_->expect_change(change_in(command, time));
    baggage = {command.data, command.size};
  }
  Held held{handover, {}};
  if (!spare_baggage_.empty()) {
    held.baggage = std::move(spare_baggage_.back());
    spare_baggage_.pop_back();
  }
  held.baggage.assign(baggage.begin(), baggage.end());
  if (handover.kind == messages::Kind::announce) {
    announced_[{handover.source, handover.destination, handover.port}].push_back(std::move(held));
    return;
  }
  const std::uint32_t application = messages::application_of(link.id);
  applications_.at(application).waiting.push_back(std::move(held));
  hosts_->expect_message(application, time);
}

kernel::MessageToSend Hosting::take_message(std::uint32_t application, Time now) {
  std::deque<Held>& waiting = applications_[application].waiting;
  if (const std::size_t room = taken_.baggage.capacity(); room != 0 && room <= most_spare_bytes) {
    spare_baggage_.push_back(std::move(taken_.baggage));
  }
  taken_ = std::move(waiting.front());
  waiting.pop_front();
  const Handover& handover = taken_.handover;
  if (handover.kind == messages::Kind::command) {
    kernel::MessageToSend order;
    order.command = {static_cast<schemas::commands::Kind>(handover.port), handover.source, taken_.baggage.data(),
                     taken_.baggage.size()};
    return order;
  }
  kernel::MessageToSend message{host_at(handover.source).node,
                                {handover.source, handover.destination, messages::port},
                                static_cast<model::Protocol>(handover.protocol),
                                handover.size,
                                {taken_.baggage.data(), taken_.baggage.size()}};
  if (message.protocol == model::Protocol::tcp) write(now, message);
  return message;
}

void Hosting::write(Time now, kernel::MessageToSend& message) {
  kernel::MessagePath& path = message.path;
  Outgoing& connection = outgoing_[{path.source, path.destination}];
  if (connection.port == 0) {
    throw std::runtime_error("1,022 connections from " + schemas::dotted(path.source) + " to " +
                             schemas::dotted(path.destination) + " have failed, and no port is left for another");
  }
  Handover& announcement = taken_.handover;
  announcement.kind = messages::Kind::announce;
  announcement.port = path.source_port = connection.port;
  announcement.size = connection.written += message.bytes;
  connection.unacknowledged.push_back(announcement);
  message.baggage = {};

  const model::Host& destination = host_at(path.destination);
  if (destination.node != model::remote) return announced_[path].push_back(std::move(taken_));
  // No packet gets there sooner than this link's delay.
  const Link& link =
      *announcement_links_.at(messages::announcement_link(host_at(path.source).federate, destination.federate));
  if (const Time time = model::after(now, link.delay); time < stop_) send_(link, time, announcement, taken_.baggage);
}

void Hosting::tell(model::Address host, Time time, const Handover& handover, Bytes baggage) {
  // The results would count what is left between federates as packets.
  if (time >= stop_) return;
  send_(*applications_[host_at(host).application].link, time, handover, baggage);
  const Time end(dsb_window_end(federate_));
  if (end >= window_end_) return;
  window_end_ = end;
  hosts_->interrupt();
}

void Hosting::on_datagram_arrived(Time now, const kernel::MessagePath& path, kernel::MessageBaggage baggage) {
  tell(path.destination, model::after(now, messaging_->handover),
       notice_of(messages::Kind::arrived, path, schemas::ip::udp_number), {baggage.data, baggage.size});
}

void Hosting::on_datagram_dropped(Time now, const kernel::MessagePath& path, kernel::MessageBaggage baggage) {
  tell(path.source, model::after(now, messages::loss_notice_delay(messaging_->handover)),
       notice_of(messages::Kind::lost, path, schemas::ip::udp_number), {baggage.data, baggage.size});
}

void Hosting::on_bytes_delivered(Time now, const kernel::MessagePath& path, std::uint64_t bytes) {
  for (std::deque<Held>& held = announced_[path]; !held.empty() && held.front().handover.size <= bytes;
       held.pop_front()) {
    tell(path.destination, model::after(now, messaging_->handover),
         notice_of(messages::Kind::arrived, path, schemas::ip::tcp_number), held.front().baggage);
  }
}

void Hosting::on_bytes_acknowledged(const kernel::MessagePath& path, std::uint64_t bytes) {
  std::deque<Handover>& unacknowledged = outgoing_[{path.source, path.destination}].unacknowledged;
  while (!unacknowledged.empty() && unacknowledged.front().size <= bytes) unacknowledged.pop_front();
}

void Hosting::on_connection_failed(Time now, const kernel::MessagePath& path) {
  Outgoing& connection = outgoing_[{path.source, path.destination}];
  for (Handover& message : connection.unacknowledged) {
    message.kind = messages::Kind::failed;
    tell(path.source, model::after(now, messaging_->handover), message, {});
  }
  connection = {static_cast<std::uint16_t>(connection.port - 1), 0, {}};
}

}  // namespace dsb::adapters

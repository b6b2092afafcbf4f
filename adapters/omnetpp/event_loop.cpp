#include "event_loop.hpp"

#include <algorithm>
#include <iostream>
#include <tuple>
#include <utility>

namespace dsb::omnetpp_adapter {
namespace {

constexpr int no_module = -1;
constexpr opp::eventnumber_t events_per_progress_report = 1 << 16;

/// OMNeT++ orders simultaneous events of one priority as they were scheduled. Across federates the time of sending
/// stands for that.
auto place_in_order(const opp::cEvent& event) {
  const opp::SimTime sent_at =
      event.isMessage() ? static_cast<const opp::cMessage&>(event).getSendingTime() : opp::SimTime::ZERO;
  return std::tuple(event.getArrivalTime().raw(), event.getSchedulingPriority(), sent_at.raw());
}

Time time_of(const opp::cEvent* event) { return event == nullptr ? never : to_nanoseconds(event->getArrivalTime()); }

std::string no_subject() { return ""; }

}  // namespace

bool EventLoop::Pending::operator<(const Pending& other) const {
  return std::pair(place_in_order(*message), number) > std::pair(place_in_order(*other.message), other.number);
}

void EventLoop::lifecycleEvent(opp::SimulationLifecycleEventType event, opp::cObject* /*details*/) {
  guard(no_subject, [&] {
    if (event == opp::LF_PRE_NETWORK_SETUP) join();
    if (event == opp::LF_PRE_NETWORK_INITIALIZE) attach_ports();
    if (event == opp::LF_POST_NETWORK_INITIALIZE) check_scenario();
    if (event == opp::LF_PRE_NETWORK_FINISH) has_ended_ = true;
    if (event == opp::LF_ON_SIMULATION_SUCCESS) finish();
    if (event == opp::LF_PRE_NETWORK_DELETE) discard_pending();
  });
  // OMNeT++ does not tell its listeners what the error was, but by now it has printed it.
  if (event != opp::LF_ON_RUN_END || !federate_ || has_finished_) return;
  std::cout.flush();
  dsb_fail(federate_->handle(), DSB_FAILED, "OMNeT++ stopped with the error above");
}

void EventLoop::join() {
  static bool has_joined = false;
  if (std::exchange(has_joined, true)) {
    throw Error(DSB_REFUSED, "a federate makes one run, but this configuration has more; choose one with -r");
  }
  federate_.emplace("omnetpp");
  register_protocols();
  // Writing a manifest ends the process from here, and OMNeT++ takes an exit that it does not expect for a fault.
  if (std::getenv("DSB_WRITE_MANIFEST") != nullptr) opp::cStaticFlag::setExiting();
  federate_->complete_registration();
  ledger_.emplace(federate_->report(), federate_->nodes(), federate_->subnets());
  ports_.assign(federate_->links().size(), no_module);
  if (carries_ipv4() && opp::SimTime::getScale() < nanoseconds_per_second) {
    federate_->report().warning("its simtime-resolution is coarser than a nanosecond, so arrivals are rounded up");
  }
}

void EventLoop::attach_ports() {
  for (int id = 0; id <= sim->getLastComponentId(); ++id) {
    if (auto* const port = dynamic_cast<Port*>(sim->getModule(id))) port->attach();
  }
}

std::vector<const Link*> EventLoop::free_links(const std::string& node, const std::string& peer) const {
  std::vector<const Link*> links;
  for (const Link& link : federate_->links()) {
    if (link.peer_node != nullptr || ports_[link.index] != no_module) continue;
    if ((node.empty() || node == link.node->name) && (peer.empty() || peer == link.peer_name)) links.push_back(&link);
  }
  return links;
}

std::string EventLoop::describe_links() const {
  constexpr std::size_t most_shown = 8;
  const std::vector<const Link*> links = free_links("", "");
  std::string list;
  for (std::size_t index = 0; index < std::min(links.size(), most_shown); ++index) {
    list += fmt::format(R"({}from "{}" to "{}")", index == 0 ? "" : ", ", links[index]->node->name,
                        links[index]->peer_name);
  }
  return links.empty() ? "none" : links.size() > most_shown ? list + ", and more" : list;
}

void EventLoop::check_scenario() {
  if (!free_links("", "").empty()) {
    throw Error(DSB_REFUSED,
                "each link to another federate needs a dsb.Gateway, or in INET a dsb.BackplaneInterface. "
                "These have none: " +
                    describe_links());
  }
  prepare();
  for (const Flow& flow : federate_->flows()) {
    for (const Node* const end : {flow.from, flow.to}) {
      if (end == nullptr || served_.count(end) != 0) continue;
      federate_->report().warning(fmt::format(
          R"(flow {} has an end at port {} of "{}", which has no dsb.FlowApp: what is sent there is up to the model, and what )"
          "arrives is not in the flow's results",
          flow.id, end == flow.from ? flow.source_port : flow.destination_port, end->name));
      return;
    }
  }
}

opp::cEvent* EventLoop::takeNextEvent() {
  if (sim->getEventNumber() % events_per_progress_report == 0) {
    federate_->report().progress(to_nanoseconds(sim->getSimTime()), 0);
  }
  opp::cFutureEventSet& events = *sim->getFES();
  for (;;) {
    opp::cEvent* event = events.peekFirst();
    if (event != nullptr && event->getArrivalTime().raw() < horizon_) {
      events.removeFirst();
    } else {
      event = guard(no_subject, [&] { return choose_event(); });
    }
    if (!event->isStale()) return event;
    delete event;
  }
}

opp::cEvent* EventLoop::choose_event() {
  opp::cFutureEventSet& events = *sim->getFES();
  for (;;) {
    const opp::cEvent* const own = events.peekFirst();
    opp::cMessage* const arrival = pending_.empty() ? nullptr : pending_.top().message;
    const Time next = std::min(time_of(own), time_of(arrival));
    // A message is built no sooner than it must be, so that its id does not depend on the windows.
    if (received_ != nullptr && received_->time <= next) {
      unload();
    } else if (next >= window_end_) {
      const std::optional<Window> window = federate_->next_window(next);
      if (!window) end_of_run();
      window_end_ = window->end;
      received_ = federate_->receive();
    } else {
      const bool arrives = arrival != nullptr && (own == nullptr || place_in_order(*arrival) < place_in_order(*own));
      if (arrives) {
        pending_.pop();
        drop(arrival);
      }
      horizon_ = first_tick_from(received_ != nullptr ? received_->time : window_end_);
      if (!pending_.empty()) horizon_ = std::min(horizon_, pending_.top().message->getArrivalTime().raw());
      return arrives ? arrival : events.removeFirst();
    }
  }
}

void EventLoop::unload() {
  const Link& link = *received_->link;
  auto* const port = static_cast<Port*>(sim->getModule(ports_[link.index]));
  if (port == nullptr) {
    throw Error(DSB_REFUSED, fmt::format(R"(a message came from "{}", but the model has deleted that link's module)",
                                         link.peer_name));
  }
  const auto subject = [&] { return fmt::format(R"({}: a message from "{}": )", port->getFullPath(), link.peer_name); };
  opp::cContextSwitcher context(port);
  opp::cMessage* const message = guard(subject, [&] { return port->unload(*received_); }).release();
  take(message);
  pending_.push({message, arrivals_++});
  received_ = federate_->receive();
}

void EventLoop::end_of_run() {
  const std::int64_t stop = first_tick_from(federate_->stop());
  if (federate_->stop() == never || stop == last_tick) throw opp::cTerminationException(opp::E_ENDEDOK);
  // As after sim-time-limit, averages over time run to the end.
  sim->setSimTime(from_ticks(stop));
  throw opp::cTerminationException("The scenario's stop is reached");
}

void EventLoop::finish() {
  Report report = federate_->report();
  report.count(DSB_EVENTS, sim->getEventNumber());
  // Other messages than IPv4 packets count only from one federate to the next.
  if (!carries_ipv4()) {
    report.count(DSB_DELIVERED, arrivals_ - pending_.size());
    report.count(DSB_IN_FLIGHT, pending_.size());
    report.activity(to_nanoseconds(sim->getSimTime()));
  }
  if (received_ != nullptr) report.count(DSB_IN_FLIGHT);
  ledger_->close();
  federate_->finish();
  has_finished_ = true;
}

void EventLoop::discard_pending() {
  for (; !pending_.empty(); pending_.pop()) dropAndDelete(pending_.top().message);
}

void EventLoop::fail(dsb_status status, const std::string& message) {
  if (federate_) dsb_fail(federate_->handle(), status, message.c_str());
  throw opp::cRuntimeError("%s", message.c_str());
}

}  // namespace dsb::omnetpp_adapter

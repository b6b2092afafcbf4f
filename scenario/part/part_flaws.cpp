#include <algorithm>

#include "part_file.hpp"

namespace dsb::part {
namespace {

class PartInspector {
 public:
  explicit PartInspector(const model::Network& part) : part_(part) {}

  [[nodiscard]] bool sound(const model::List auto& things) const {
    return std::all_of(things.begin(), things.end(), [this](const auto& thing) { return this->sound(thing); });
  }

 private:
  [[nodiscard]] bool held(model::NodeIndex node) const { return node < part_.nodes.size(); }

  [[nodiscard]] bool sound_ends(model::NodeIndex one, model::NodeIndex other) const {
    return one != other && (held(one) || one == model::remote) && (held(other) || other == model::remote);
  }

  [[nodiscard]] bool sound(const model::Node& node) const {
    if (node.route_count == 0 || std::size_t{node.first_route} + node.route_count > part_.routes.size()) return false;
    const model::Route* const first = part_.routes.data() + node.first_route;
    const model::Route* const end = first + node.route_count;
    return first->first == 0 && std::adjacent_find(first, end, [](const model::Route& a, const model::Route& b) {
                                  return a.first >= b.first;
                                }) == end;
  }

  [[nodiscard]] bool sound(const model::Route& route) const {
    return route.via == model::Route::Via::nowhere ||
           (route.via == model::Route::Via::link && route.index < part_.links.size()) ||
           (route.via == model::Route::Via::cell && route.index < part_.cells.size()) ||
           (route.via == model::Route::Via::link_set && route.index < part_.link_sets.size());
  }

  [[nodiscard]] bool sound(const model::LinkSet& set) const {
    return !set.links.empty() && std::ranges::max(set.links) < part_.links.size();
  }

  [[nodiscard]] bool sound(const model::Direction& way) const {
    return way.queue < part_.queues.size() && way.rate_bps > 0 && way.delay >= model::Time::zero();
  }

  static bool sound(const model::LinkChange& change) {
    return change.rate_bps != 0U && change.delay.value_or(model::never) >= model::Time::zero();
  }

  [[nodiscard]] bool sound(const model::Link& link) const {
    return sound_ends(link.ends[0], link.ends[1]) && sound(part_.direction(link, 0)) &&
           (link.reverse == model::Link::symmetric || link.reverse < part_.reverses.size());
  }

  [[nodiscard]] bool sound(const model::Radio& radio) const {
    return radio.elsewhere ? radio.node == model::remote : held(radio.node);
  }

  [[nodiscard]] bool sound(const model::Cell& cell) const {
    const auto is_remote = [](const model::Radio& radio) { return radio.node == model::remote; };
    if (!cell.field && std::ranges::any_of(cell.radios, is_remote)) return false;
    return !cell.radios.empty() && cell.options.rate_bps > 0 && sound(cell.radios);
  }

  static bool sound(const model::Behaviour& behaviour) {
    if (behaviour.protocol != model::Protocol::tcp && behaviour.protocol != model::Protocol::udp) return false;
    // Without a default, so that the compiler warns of a pattern that is missing here.
    switch (behaviour.pattern) {
      case model::Pattern::bulk:
      case model::Pattern::constant_rate:
      case model::Pattern::on_off:
      case model::Pattern::request_response:
        return true;
    }
    return false;
  }

  [[nodiscard]] bool sound(const model::Flow& flow) const {
    const bool broadcasts = flow.is_broadcast() && held(flow.from) && flow.destination == model::broadcast_address;
    return (broadcasts || sound_ends(flow.from, flow.to)) && flow.behaviour < part_.behaviours.size() &&
           flow.start >= model::Time::zero();
  }

  [[nodiscard]] bool sound(const model::Capture& capture) const { return held(capture.node); }

  [[nodiscard]] bool sound(const model::Host& host) const { return held(host.node) || host.node == model::remote; }

  static bool sound(const model::Trace& trace) {
    return trace.kind <= model::Trace::Kind::packet && trace.every > model::Time::zero() &&
           trace.start >= model::Time::zero();
  }

  const model::Network& part_;
};

}  // namespace

const char* find_flaw(const model::Network& part) {
  const PartInspector inspector(part);
  if (!inspector.sound(part.nodes)) return "a node's routes are missing or out of order";
  if (!inspector.sound(part.routes)) return "a route leads to a link or cell that is not there";
  if (!inspector.sound(part.links)) return "a link has impossible ends, queue, rate or delay";
  if (!inspector.sound(part.reverses) || !inspector.sound(part.changes))
    return "a link has an impossible rate or delay";
  if (!inspector.sound(part.link_sets)) return "a route leads to a link that is not there";
  if (!inspector.sound(part.cells)) return "a cell has impossible radios or rate";
  if (!inspector.sound(part.behaviours)) return "a flow has an unknown protocol or pattern";
  if (!inspector.sound(part.flows)) return "a flow has impossible ends, behaviour or start";
  if (!inspector.sound(part.captures)) return "a capture is at a node that is not there";
  if (!inspector.sound(part.messaging.hosts)) return "an application is on a node that is not there";
  if (!inspector.sound(part.traces)) return "a trace has an impossible kind or times";
  return nullptr;
}

}  // namespace dsb::part

#pragma once

#include <chrono>
#include <cstdint>
#include <exception>
#include <new>
#include <optional>
#include <string>
#include <vector>

#include "dsb/dsb.h"
#include "dsb/registration.hpp"

/// The backplane for C++17 and later. dsb.h, which this wraps, documents each call in full.
namespace dsb {

using Time = std::chrono::nanoseconds;
inline constexpr Time never = Time::max();

using Node = dsb_node;
using PacketId = dsb_packet_id;

/// A link, seen from one of this federate's nodes. A link between two of them is listed from each end.
struct Link {
  std::uint32_t index;    ///< In Federate::links().
  std::uint32_t id;       ///< Its place in the scenario.
  std::uint32_t channel;  ///< Of the outgoing direction: 2 * id, plus 1 from the link's second end.
  const Node* node;       ///< This end.
  const Node* peer_node;  ///< Null if another federate holds the other end.
  const char* peer_name;
  const char* peer_federate;
  std::uint32_t peer_address;
  std::uint32_t queue;
  std::uint64_t rate_bps;
  Time delay;  ///< Also the lookahead.
  double loss;

  /// How long `bytes` take to leave, rounded up as the built-in engines do.
  [[nodiscard]] Time transmission_time(std::uint16_t bytes) const {
    const std::uint64_t scaled_bits = std::uint64_t{bytes} * 8'000'000'000U;
    return Time(scaled_bits / rate_bps + (scaled_bits % rate_bps != 0 ? 1 : 0));
  }
};

struct Flow {
  std::uint32_t id;  ///< Its place in the scenario.
  const Node* from;  ///< Null if another federate holds it; `to` likewise.
  const Node* to;
  std::uint32_t source;
  std::uint32_t destination;
  std::uint16_t source_port;
  std::uint16_t destination_port;
  std::uint32_t protocol;  ///< 6 is TCP, 17 is UDP.
  std::uint32_t packet;    ///< Payload bytes in a segment or datagram.
  std::uint64_t bytes;
  std::uint64_t rate_bps;
  Time start;
  dsb_pattern pattern;
  bool exponential;  ///< `on`, `off` and `think` are means.
  Time on;
  Time off;
  std::uint32_t request;  ///< Bytes, as is `response`.
  std::uint32_t response;
  Time think;
};

/// Everything in [begin, end) is safe to simulate.
struct Window {
  Time begin;
  Time end;
};

/// Valid until the next receive() or request.
template <class Packet>
struct Arrival {
  const Link* link = nullptr;
  Time time{};
  Packet packet{};
  Bytes baggage;  ///< Keep a copy with the packet, and hand it to send().
};

/// What this federate adds to the merged results. Every call adds to what came before.
class Report {
 public:
  explicit Report(dsb_federate* handle) : handle_(handle) {}

  // One packet at a time: counted, and added to the fingerprint.
  void hop(Time start, const Link& link, const PacketId& id) {
    dsb_record_hop(handle_, start.count(), link.index, &id);
  }
  void drop(Time time, const Link& link, const PacketId& id) {
    dsb_record_drop(handle_, time.count(), link.index, &id);
  }
  /// In a node: no route, or an expired TTL.
  void drop(Time time, const PacketId& id) { dsb_record_drop(handle_, time.count(), DSB_NONE, &id); }
  void delivery(Time time, const PacketId& id) { dsb_record_delivery(handle_, time.count(), &id); }

  // In bulk.
  void count(dsb_counter counter, std::uint64_t amount = 1) { dsb_count(handle_, counter, amount); }
  void activity(Time time) { dsb_report_activity(handle_, time.count()); }
  void channel(std::uint32_t id, std::uint64_t hops, std::uint64_t bytes, std::uint64_t drops) {
    dsb_report_channel(handle_, id, hops, bytes, drops);
  }
  void throughput(Time time, std::uint64_t payload_bytes) {
    dsb_report_throughput(handle_, time.count(), payload_bytes);
  }
  void flow(std::uint32_t id, std::uint64_t bytes_delivered, Time completed_at, std::uint32_t retransmissions = 0,
            std::uint32_t radio_retries = 0) {
    dsb_report_flow(handle_, id, bytes_delivered, completed_at.count(), retransmissions, radio_retries);
  }

  /// Feeds the progress bar: the time reached, and the payload delivered here so far. Costs a look at a coarse clock.
  void progress(Time now, std::uint64_t bytes_delivered) { dsb_progress(handle_, now.count(), bytes_delivered); }
  void warning(const std::string& text) { dsb_warn(handle_, text.c_str()); }

 private:
  dsb_federate* handle_;
};

/// One simulator's connection to a run: construct, register, complete_registration(), loop, finish().
/// `Packet` is its native packet, default-constructible and copyable. Errors throw dsb::Error and end the run.
template <class Packet>
class Federate {
 public:
  /// Joins the run that DSB_ASSIGNMENT describes.
  explicit Federate(const std::string& simulator) : binder_(simulator) {
    binder_.check();
    read_scenario();
  }

  Protocol<Packet> protocol(const std::string& name) {
    return {binder_, dsb_register_protocol(handle(), name.c_str(), 0)};
  }
  /// With the flags, types and units of a standard manifest: ipv4, ipv6, tcp, udp or ieee80211.
  Protocol<Packet> standard_protocol(const std::string& name) {
    return {binder_, dsb_register_from_manifest(handle(), name.c_str(), nullptr)};
  }
  Protocol<Packet> protocol_from_manifest(const std::string& name, const std::string& path) {
    return {binder_, dsb_register_from_manifest(handle(), name.c_str(), path.c_str())};
  }
  /// Leaves all other protocols out of the registration. An empty list leaves out none.
  void keep_protocols(const std::vector<std::string>& names) {
    for (const std::string& name : names) dsb_keep_protocol(handle(), name.c_str());
    binder_.check();
  }
  /// A barrier. If DSB_WRITE_MANIFEST names a file, writes the manifest there and exits instead.
  void complete_registration() { granted(dsb_complete_registration(handle())); }

  [[nodiscard]] std::string name() const { return dsb_get_run(handle())->federate; }
  [[nodiscard]] std::uint64_t seed() const { return dsb_get_run(handle())->seed; }
  [[nodiscard]] Time stop() const { return Time(dsb_get_run(handle())->stop); }
  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
  /// In the order of their channels.
  [[nodiscard]] const std::vector<Link>& links() const { return links_; }
  [[nodiscard]] const std::vector<Flow>& flows() const { return flows_; }
  /// The link by which one of nodes() reaches `destination`, or null.
  [[nodiscard]] const Link* route(const Node& node, std::uint32_t destination) const {
    const std::uint32_t link = dsb_route(handle(), static_cast<std::uint32_t>(&node - nodes_.data()), destination);
    return link == DSB_NONE ? nullptr : &links_[link];
  }

  // Each request blocks, and gives nothing when the run is over. After a grant, receive() until null.

  /// Grants the earlier of `next_event` and the next arrival.
  std::optional<Time> next_event_request(Time next_event) {
    dsb_time time = 0;
    if (!granted(dsb_next_event_request(handle(), next_event.count(), &time))) return std::nullopt;
    return Time(time);
  }
  /// Grants exactly `time`, with every arrival up to and including it.
  bool time_advance_request(Time time) { return granted(dsb_time_advance_request(handle(), time.count())); }
  /// Grants a window that begins at the earlier of `next_event` and the next arrival. Run all events before its end.
  std::optional<Window> next_window(Time next_event) {
    dsb_time begin = 0;
    dsb_time end = 0;
    if (!granted(dsb_next_window(handle(), next_event.count(), &begin, &end))) return std::nullopt;
    return Window{Time(begin), Time(end)};
  }

  /// The next arrival, imported into a default-constructed packet, or null after the last.
  Arrival<Packet>* receive() {
    dsb_arrival next;
    arrival_.packet = binder_.blank;
    if (!granted(dsb_receive(handle(), &arrival_.packet, &next))) return nullptr;
    arrival_.link = &links_[next.link];
    arrival_.time = Time(next.time);
    arrival_.baggage = Bytes(next.baggage, next.baggage_size);
    return &arrival_;
  }

  /// `arrival` is at least the granted time, or the window's beginning, plus the link's delay.
  void send(const Link& link, Time arrival, const Packet& packet, Bytes baggage = {}) {
    granted(dsb_send(handle(), link.index, arrival.count(), &packet, baggage.data(), baggage.size()));
  }

  Report report() { return Report(handle()); }

  /// Hands in the report and waits for all peers to finish. Destroying a federate before this fails the run.
  void finish() { granted(dsb_finish(handle())); }

  /// For the C interface.
  [[nodiscard]] dsb_federate* handle() const { return binder_.handle; }

 private:
  bool granted(dsb_status status) const {
    if (status < DSB_OK) binder_.check();
    return status == DSB_OK;
  }

  void read_scenario() {
    const auto node = [this](std::uint32_t index) { return index == DSB_NONE ? nullptr : &nodes_[index]; };
    const dsb_run& run = *dsb_get_run(handle());
    for (std::uint32_t index = 0; index < run.node_count; ++index) nodes_.push_back(*dsb_get_node(handle(), index));
    for (std::uint32_t index = 0; index < run.link_count; ++index) {
      const dsb_link& link = *dsb_get_link(handle(), index);
      links_.push_back({index, link.id, link.channel, node(link.node), node(link.peer_node), link.peer_name,
                        link.peer_federate, link.peer_address, link.queue, link.rate_bps, Time(link.delay), link.loss});
    }
    for (std::uint32_t index = 0; index < run.flow_count; ++index) {
      const dsb_flow& flow = *dsb_get_flow(handle(), index);
      flows_.push_back({flow.id, node(flow.from), node(flow.to), flow.source, flow.destination, flow.source_port,
                        flow.destination_port, flow.protocol, flow.packet, flow.bytes, flow.rate_bps, Time(flow.start),
                        flow.pattern, flow.exponential != 0, Time(flow.on), Time(flow.off), flow.request, flow.response,
                        Time(flow.think)});
    }
  }

  detail::Binder<Packet> binder_;
  std::vector<Node> nodes_;
  std::vector<Link> links_;
  std::vector<Flow> flows_;
  Arrival<Packet> arrival_;
};

/// The body of a main(): joins, calls `simulate(Federate<Packet>&)`, finishes, and returns the exit status. Whatever
/// `simulate` throws becomes the reason that the run failed.
template <class Packet, class Simulate>
int run(const std::string& simulator, Simulate&& simulate) {
  std::optional<Federate<Packet>> federate;
  try {
    simulate(federate.emplace(simulator));
    federate->finish();
    return 0;
  } catch (const Error& error) {
    if (federate) dsb_fail(federate->handle(), error.refused() ? DSB_REFUSED : DSB_FAILED, error.what());
    return error.refused() ? 2 : 1;
  } catch (const std::bad_alloc&) {
    if (federate) dsb_fail(federate->handle(), DSB_FAILED, "out of memory");
    return 1;
  } catch (const std::exception& error) {
    if (federate) dsb_fail(federate->handle(), DSB_FAILED, error.what());
    return 1;
  }
}

}  // namespace dsb

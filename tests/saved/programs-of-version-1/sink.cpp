// A first federate: hosts that receive UDP flows, and report when each is complete.

#include <dsb/federate.hpp>
#include <map>

// The simulator's own packet. The backplane adapts to it.
struct Datagram {
  std::uint32_t from, to;
  std::uint16_t number, size, from_port, to_port;
};

void simulate(dsb::Federate<Datagram>& federate) {
  auto ipv4 = federate.standard_protocol("ipv4");
  ipv4.item("source", &Datagram::from);
  ipv4.item("destination", &Datagram::to);
  ipv4.item("identification", &Datagram::number);
  ipv4.item("total_length", &Datagram::size);
  auto udp = federate.standard_protocol("udp");
  udp.item("source_port", &Datagram::from_port);
  udp.item("destination_port", &Datagram::to_port);
  federate.complete_registration();

  // The flows that end here, by address and port. `bytes` counts down as they arrive.
  std::map<std::pair<std::uint32_t, std::uint16_t>, dsb::Flow> flows;
  for (const dsb::Flow& flow : federate.flows()) {
    if (flow.protocol != 17 || flow.from != nullptr) throw std::runtime_error("the sink only receives UDP");
    flows[{flow.destination, flow.destination_port}] = flow;
  }

  // The sink has no events of its own, so it asks for "never" and is woken by arrivals.
  dsb::Report report = federate.report();
  while (const auto now = federate.next_event_request(dsb::never)) {
    while (const auto* arrival = federate.receive()) {
      const Datagram& packet = arrival->packet;
      dsb::Flow& flow = flows.at({packet.to, packet.to_port});
      const std::uint64_t payload = packet.size - 28;
      flow.bytes -= payload;
      report.delivery(*now,
                      {packet.from, packet.to, packet.number, packet.size, packet.from_port, packet.to_port, 0, 0, 0});
      report.throughput(*now, payload);
      report.flow(flow.id, payload, flow.bytes == 0 ? *now : dsb::never);
      report.count(DSB_EVENTS);
    }
  }
}

int main() { return dsb::run<Datagram>("sink", simulate); }

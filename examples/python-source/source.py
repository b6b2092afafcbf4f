"""Hosts that send the scenario's constant-rate UDP flows. Their links all lead to other federates."""

import heapq
import itertools
import sys
from collections import defaultdict
from collections.abc import Iterator

import dsb

HEADER_BYTES = 20 + 8


def datagrams(flow: dsb.Flow) -> Iterator[tuple[int, int, int]]:
    """The time, the flow's id and the payload of each. The rate counts payload."""
    for sent in range(0, flow.bytes, flow.packet):
        yield flow.start - (-sent * 8 * 10**9 // flow.rate_bps), flow.id, min(flow.packet, flow.bytes - sent)


def simulate(federate: dsb.Federate) -> None:
    federate.standard_protocol("ipv4").items("source", "destination", "identification", "total_length")
    federate.standard_protocol("udp").items("source_port", "destination_port")
    federate.complete_registration()

    flows = {flow.id: flow for flow in federate.flows}
    if any(flow.protocol != 17 or flow.pattern != dsb.Pattern.CONSTANT_RATE or flow.to_node for flow in flows.values()):
        raise dsb.Error("the source only sends UDP at a constant rate", refused=True)
    numbers: dict[int, Iterator[int]] = defaultdict(itertools.count)

    for time, flow_id, payload in heapq.merge(*map(datagrams, flows.values())):
        if federate.next_event_request(time) is None:
            return  # The scenario's stop came first.
        flow, size = flows[flow_id], payload + HEADER_BYTES
        link = federate.route(flow.from_node, flow.destination) if flow.from_node else None
        assert link is not None
        packet = {"ipv4": {"source": flow.source, "destination": flow.destination,
                           "total_length": size, "identification": next(numbers[flow.source]) % 2**16},
                  "udp": {"source_port": flow.source_port, "destination_port": flow.destination_port}}
        federate.report.count(dsb.Counter.CREATED)
        federate.transmit(link, time, packet)


if __name__ == "__main__":
    sys.exit(dsb.run("source", simulate))

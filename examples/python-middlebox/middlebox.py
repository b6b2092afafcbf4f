"""A box with two links that delays TCP packets and drops every Nth one that carries data."""

import argparse
import collections
import sys

import dsb


def has_data(packet: dsb.Packet) -> bool:
    return bool(packet["ipv4"]["total_length"] > 20 + 4 * packet["tcp"]["data_offset"])


def simulate(federate: dsb.Federate, delay: int, drop_every: int) -> None:
    federate.standard_protocol("ipv4").items("source", "destination", "identification", "total_length")
    tcp = federate.standard_protocol("tcp")
    tcp.items("source_port", "destination_port", "sequence")
    tcp.item("data_offset", default=5)
    federate.complete_registration()

    left, right = federate.links
    held: collections.deque[dsb.Arrival] = collections.deque()
    segments = 0

    def onward(arrival: dsb.Arrival) -> dsb.Link:
        return right if arrival.link == left else left

    while (now := federate.next_event_request(held[0].time + delay if held else dsb.NEVER)) is not None:
        for arrival in federate.arrivals():
            federate.report.count(dsb.Counter.EVENTS)
            if "tcp" not in arrival.packet:
                federate.transmit(onward(arrival), now, arrival.packet, arrival.baggage)
                continue
            segments += has_data(arrival.packet)
            if drop_every and has_data(arrival.packet) and segments % drop_every == 0:
                federate.report.drop(now, onward(arrival), arrival.packet)
            else:
                held.append(arrival)
        while held and held[0].time + delay == now:
            due = held.popleft()
            federate.transmit(onward(due), now, due.packet, due.baggage)
    federate.report.count(dsb.Counter.IN_FLIGHT, len(held))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--delay-ms", type=int, default=0)
    parser.add_argument("--drop-every", type=int, default=0, metavar="N")
    options = parser.parse_args()
    sys.exit(dsb.run("middlebox", lambda federate: simulate(federate, options.delay_ms * 10**6, options.drop_every)))

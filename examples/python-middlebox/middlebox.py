"""A box with two links that delays TCP packets and drops every Nth one that carries data."""

import argparse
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
    busy_until = {left: 0, right: 0}
    segments = 0
    while (now := federate.next_event_request()) is not None:
        for arrival in federate.arrivals():
            federate.report.count(dsb.Counter.EVENTS)
            packet, link = arrival.packet, right if arrival.link == left else left
            if "tcp" in packet and has_data(packet):
                segments += 1
                if drop_every and segments % drop_every == 0:
                    federate.report.drop(now, link, packet)
                    continue
            start = max(now + (delay if "tcp" in packet else 0), busy_until[link])
            busy_until[link] = start + link.transmission_time(packet["ipv4"]["total_length"])
            federate.report.hop(start, link, packet)
            federate.send(link, busy_until[link] + link.delay, packet, arrival.baggage)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--delay-ms", type=int, default=0)
    parser.add_argument("--drop-every", type=int, default=0, metavar="N")
    options = parser.parse_args()
    sys.exit(dsb.run("middlebox", lambda federate: simulate(federate, options.delay_ms * 10**6, options.drop_every)))

"""A federate with two links that passes every packet on, well or with the fault that its argument names."""

import sys

import dsb

FAULT = sys.argv[1]


def simulate(federate):
    ipv4 = federate.standard_protocol("ipv4")
    ipv4.items("source", "destination", "total_length", "ttl")
    ipv4.item("type_of_service", default=0)
    tcp = federate.standard_protocol("tcp")
    tcp.items("source_port", "destination_port", "sequence")
    federate.protocol("relay").item("celsius", "i16")
    federate.complete_registration()
    left, right = federate.links
    while (now := federate.next_event_request()) is not None:
        for arrival in federate.arrivals():
            link = right if arrival.link == left else left
            arrival.packet["ipv4"]["ttl"] -= 1
            arrival.packet["relay"] = {"celsius": -40}
            if FAULT == "forgets":
                federate.send(link, now + link.delay, arrival.packet)
            elif FAULT != "swallows":
                federate.transmit(link, now, arrival.packet, arrival.baggage)


sys.exit(dsb.run("relay", simulate))

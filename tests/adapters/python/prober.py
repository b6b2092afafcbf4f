"""A federate that holds the nodes a and b, and sends UDP from a to b in the way that its argument names."""

import json
import sys

import dsb

MODE = sys.argv[1]


def datagram(source, destination, size=1028):
    return {"ipv4": {"source": source, "destination": destination, "total_length": size, "identification": 1},
            "udp": {"source_port": 9, "destination_port": 9, "payload": b"x" * 1000}}


def flush(federate, link, packet):
    """Everything is sent at once, for times 1 s apart. The grants and arrivals are printed."""
    for second in range(5):
        federate.send(link, second * 10**9 + link.delay, packet)
    held, log = [], []
    while (now := federate.flush_queue_request(min(held, default=dsb.NEVER))) is not None:
        fresh = [arrival.time for arrival in federate.arrivals()]
        log.append([now, fresh])
        held = [time for time in held + fresh if time > now]
    print(json.dumps(log))


def simulate(federate):
    federate.standard_protocol("ipv4").items("source", "destination", "identification", "total_length")
    udp = federate.standard_protocol("udp")
    udp.items("source_port", "destination_port", "payload")
    if MODE in ("protocol", "baggage"):
        federate.protocol("reading", baggage=MODE == "baggage").item("temperature", "f64")
    if MODE == "item":
        udp.item("temperature", "f64")
    if MODE == "look":
        federate.standard_protocol("tcp").items("source_port", "destination_port", "sequence")
    federate.complete_registration()
    a, b = federate.nodes
    link = federate.route(a, b.address)
    federate.next_event_request(5 if MODE == "past" else 0)
    packet = datagram(a.address, federate.address_of("r2") if MODE == "engine" else b.address,
                      28 if MODE == "short" else 1028)
    if MODE in ("protocol", "baggage"):
        packet["reading"] = {"temperature": 20.5}
    if MODE == "item":
        packet["udp"]["temperature"] = 20.5
    if MODE == "look":
        names = ("congestion", "packet", "initial_window", "receive_window", "delayed_ack", "sack")
        return print(json.dumps({"addresses": [federate.address_of(name) for name in ("a", "r1", "b", "Zürich", "")],
                                 "known": [a.address, link.peer_address, b.address], "discipline": link.discipline,
                                 "tcp": [getattr(federate.flows[0], name) for name in names]}))
    if MODE == "flush":
        return flush(federate, link, packet)
    if MODE == "pdb":
        breakpoint()
    if MODE == "terminal":
        with open("/dev/tty") as terminal:
            terminal.read(1)
    if MODE == "backwards":
        federate.transmit(link, 2, packet)
    if MODE in ("transmit", "past", "backwards"):
        print("arrives at", federate.transmit(link, 1, packet))
    else:
        federate.send(link, link.delay + link.transmission_time(1028), packet)
    federate.report.count(dsb.Counter.CREATED)
    while (now := federate.next_event_request()) is not None:
        for arrival in federate.arrivals():
            federate.report.delivery(now, arrival.packet)
            print("received", sorted(arrival.packet))


sys.exit(dsb.run("prober", simulate))

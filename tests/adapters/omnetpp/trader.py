"""Answers each order of an OMNeT++ model with one for twice as much, and adds an item that the model does not know."""

import sys

import dsb


def simulate(federate):
    trade = federate.protocol("trade")
    trade.item("quantity", "i32")
    trade.item("receipt", "bytes", baggage=True)
    federate.protocol("Order").item("good", "bytes")
    federate.protocol("omnetpp").item("kind", "i16")
    federate.complete_registration()
    while (now := federate.next_event_request(dsb.NEVER)) is not None:
        for arrival in federate.arrivals():
            order = arrival.packet
            answer = {"trade": {"quantity": 2 * order["trade"]["quantity"], "receipt": b"paid"},
                      "Order": {"good": bytes(order["Order"]["good"]).upper()},
                      "omnetpp": {"kind": order["omnetpp"]["kind"] + 1}}
            federate.send(arrival.link, now + arrival.link.delay, answer)


if __name__ == "__main__":
    sys.exit(dsb.run("trader", simulate))

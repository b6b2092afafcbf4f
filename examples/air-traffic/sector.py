"""A time-stepped sector between two airports. It knows only an aircraft's speed; all else crosses as baggage."""

import itertools
import sys

import dsb

STEP = 60 * 10**9
WIDTH_KM = 600


def simulate(federate: dsb.Federate) -> None:
    federate.protocol_from_manifest("Aircraft Characteristics", "aircraft.json").item("Maximum Cruising Speed")
    federate.complete_registration()
    if federate.stop == dsb.NEVER:
        raise dsb.Error('a time-stepped simulator needs a scenario with a "stop"', refused=True)

    west, east = federate.links
    airborne: list[tuple[float, dsb.Arrival]] = []
    for now in itertools.count(STEP, STEP):
        if not federate.time_advance_request(now):
            break
        federate.report.count(dsb.Counter.EVENTS)
        moved = [(km + flight.packet["Aircraft Characteristics"]["Maximum Cruising Speed"] / 60, flight)
                 for km, flight in airborne]
        for km, flight in moved:
            if km >= WIDTH_KM:
                descent = east if flight.link == west else west
                federate.send(descent, now + descent.delay, flight.packet, flight.baggage)
        airborne = [(km, flight) for km, flight in moved if km < WIDTH_KM]
        airborne += [(0, flight) for flight in federate.arrivals()]


if __name__ == "__main__":
    sys.exit(dsb.run("sector", simulate))

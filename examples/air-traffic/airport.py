"""An event-driven airport. It hands departures to the sector, and prints each landing with the fuel that is left.

Each argument is a departure: CALL_SIGN,MINUTE,KM_PER_HOUR,KG_PER_HOUR,KG_OF_FUEL
"""

import sys

import dsb

MINUTE = 60 * 10**9


def departure(argument: str) -> dsb.Packet:
    call_sign, minute, speed, consumption, fuel = argument.split(",")
    return {"Aircraft Characteristics": {"Call Sign": call_sign.encode(), "Maximum Cruising Speed": float(speed),
                                         "Fuel Consumption Rate": float(consumption)},
            "Flight Plan": {"Departure": int(minute) * MINUTE, "Fuel": float(fuel)}}


def land(airport: str, now: int, flight: dsb.Packet) -> None:
    aircraft, plan = flight["Aircraft Characteristics"], flight["Flight Plan"]
    fuel = plan["Fuel"] - aircraft["Fuel Consumption Rate"] * (now - plan["Departure"]) / (60 * MINUTE)
    print(f"{aircraft['Call Sign'].decode()} lands at {airport} in minute {now // MINUTE} with {fuel:.0f} kg of fuel")


def simulate(federate: dsb.Federate) -> None:
    federate.protocol_from_manifest("Aircraft Characteristics", "aircraft.json").items(
        "Call Sign", "Maximum Cruising Speed", "Fuel Consumption Rate")
    federate.protocol_from_manifest("Flight Plan", "aircraft.json").items("Departure", "Fuel")
    federate.complete_registration()

    (climb,) = federate.links
    waiting = sorted(map(departure, sys.argv[1:]), key=lambda flight: int(flight["Flight Plan"]["Departure"]))

    def next_departure() -> int:
        return int(waiting[0]["Flight Plan"]["Departure"]) if waiting else dsb.NEVER

    while (now := federate.next_event_request(next_departure())) is not None:
        federate.report.count(dsb.Counter.EVENTS)
        for arrival in federate.arrivals():
            land(federate.name, now, arrival.packet)
        while next_departure() == now:
            federate.send(climb, now + climb.delay, waiting.pop(0))


if __name__ == "__main__":
    sys.exit(dsb.run("airport", simulate))

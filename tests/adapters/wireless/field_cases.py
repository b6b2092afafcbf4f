"""The fields on which the wireless engine is compared with ns-3.

Run this file to repeat the comparison, which takes some minutes. Arguments choose the cases whose names begin so, and
--record writes what ns-3 gave to ns3_fields.json, which the tests read.
"""

import json
import math
import random
import statistics
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

RECORD = Path(__file__).with_name("ns3_fields.json")
VEHICULAR = {"standard": "802.11p", "transmit_power_dbm": 20, "reference_loss_db": 47.86, "path_loss_exponent": 2.5}


class Case(NamedTuple):
    """Its figure is the payload delivered, over `per`."""
    scenario: dict
    per: float
    unit: str
    seeds: int = 3
    tolerance: float = 0.05


def udp(source, destination, rate, packet, start="0s", packets=10**6):
    return {"from": source, "to": destination, "protocol": "udp", "rate": rate, "packet": packet,
            "bytes": packet * packets, "start": start}


def placed(places):
    return [{"name": name, "position": list(place)} for name, place in places.items()]


def chain(hops, routing, rate="12Mbps", **options):
    """Each radio hears only the next, 40 m on."""
    places = {f"r{index}": (40 * index, 0) for index in range(hops + 1)}
    return Case({"stop": "3s", "nodes": placed(places),
                 "cells": [{"name": "chain", "stations": list(places), "routing": routing, "rate": "12Mbps",
                            **options}],
                 "flows": [udp("r0", f"r{hops}", rate, 1000)]}, 3e6 / 8, "Mbps")


def two_cells(apart, channels=(36, 36)):
    """In each, two stations 10 m from the access point saturate it."""
    places, cells, flows = {}, [], []
    for index, (name, channel) in enumerate(zip("ab", channels)):
        places |= {name: (apart * index, 0), f"{name}0": (apart * index, 10), f"{name}1": (apart * index, -10)}
        cells.append({"name": name, "access_point": name, "stations": [f"{name}0", f"{name}1"], "channel": channel,
                      "rate": "24Mbps"})
        flows += [udp(f"{name}{station}", name, "12Mbps", 1400, f"{2 * index + station}ms") for station in (0, 1)]
    return Case({"stop": "2s", "nodes": placed(places), "cells": cells, "flows": flows}, 2e6 / 8, "Mbps")


def beacons(places):
    draw = random.Random(1)
    return [udp(name, "*", "24kbps", 300, f"{draw.randrange(10**8)}ns", packets=20) for name in places]


def highway(vehicles_per_km):
    """A kilometre of four lanes."""
    draw = random.Random(vehicles_per_km)
    return {f"v{index}": (draw.uniform(-500, 500), 4 * (index % 4)) for index in range(vehicles_per_km)}


def ring(metres, others=0, **options):
    """One radio's beacons, at twelve others this far from it. A highway's cell may share the channel."""
    places = {"sender": (0, 0)} | {f"r{index}": (metres * math.cos(index * math.pi / 6),
                                                 metres * math.sin(index * math.pi / 6)) for index in range(12)}
    cell = {"channel": 178, "fading": {"m": 3}, **VEHICULAR, **options}
    scenario = {"nodes": placed(places), "cells": [{"name": "ring", "stations": list(places), **cell}],
                "flows": [udp("sender", "*", "611kbps", 300, packets=500)]}
    if others:
        scenario["nodes"] += placed(highway(others))
        scenario["cells"].append({"name": "road", "stations": list(highway(others)), **cell})
        scenario["flows"] += beacons(highway(others))
    return Case(scenario, 500 * 300 * 12, "of beacons")


def density(vehicles_per_km):
    places = highway(vehicles_per_km)
    return Case({"nodes": placed(places), "flows": beacons(places),
                 "cells": [{"name": "road", "stations": list(places), "fading": {"m": 3}, **VEHICULAR}]},
                vehicles_per_km * 20 * 300, "receivers", seeds=1)


def manet():
    """Fifty radios with a range of 250 m on 1,500 m by 300 m, and ten flows of four packets a second."""
    names = [f"m{index}" for index in range(50)]
    walk = {"width_m": 1500, "height_m": 300, "min_speed_mps": 1, "max_speed_mps": 20}
    return Case({"stop": "32s", "nodes": [{"name": name} for name in names],
                 "cells": [{"name": "field", "stations": names, "routing": "aodv", "rate": "6Mbps",
                            "transmit_power_dbm": 36.6, "random_waypoint": walk}],
                 "flows": [udp(names[index], names[index + 10], "16384bps", 512, f"{1000 + 437 * index}ms", packets=100)
                           for index in range(10)]}, 10 * 100 * 512, "of packets", seeds=10, tolerance=0.10)


CASES = {
    **{f"chain of {hops}, saturated": chain(hops, "fixed") for hops in range(1, 7)},
    **{f"chain of {hops}, RTS": chain(hops, "fixed", rts_threshold=0) for hops in (3, 6)},
    **{f"chain of {hops}, AODV": chain(hops, "aodv", "1Mbps") for hops in range(1, 7)},
    **{f"two cells {metres} m apart": two_cells(metres) for metres in (5, 30, 50, 80)},
    "two cells on two channels": two_cells(5, (36, 40)),
    **{f"beacons at {metres} m": ring(metres) for metres in (50, 100, 150, 200, 250)},
    "beacons at 150 m, Rayleigh": ring(150, fading={"m": 1}),
    "beacons at 150 m, three bands": ring(150, fading={"m": [3, 1.5, 0.75], "distances_m": [50, 120]}),
    "beacons at 150 m, shadowed": ring(150, shadowing={"sigma_db": 6}),
    **{f"beacons at {metres} m, in traffic": ring(metres, others=100)._replace(seeds=1) for metres in (50, 100, 150)},
    **{f"beacons of {count} vehicles a km": density(count) for count in (25, 50, 100, 200, 300)},
    "MANET": manet(),
}


def figure(dsb, case, engine):
    """The mean over the seeds. Of a ring, only the first flow counts."""
    def delivered(seed):
        results = dsb.run(case.scenario, "--engine", engine, "--seed", seed, "-n", 1, "--out", "out", timeout=1800)
        if case.unit != "of beacons":
            return results["flows"]["bytes_delivered"]
        return int((dsb.folder / "out/flows.csv").read_text().splitlines()[1].split(",")[6])

    return statistics.mean(delivered(seed) for seed in range(1, case.seeds + 1)) / case.per


def compare(dsb, prefixes, record):
    for name, case in CASES.items():
        if prefixes and not name.startswith(tuple(prefixes)):
            continue
        theirs, ours = (figure(dsb, case, engine) for engine in ("ns3", "wireless"))
        print(f"{name:32} ns-3 {theirs:7.3f}, wireless {ours:7.3f} {case.unit:10} {ours / theirs - 1:+7.1%}",
              flush=True)
        if record:
            recorded = json.loads(RECORD.read_text()) if RECORD.exists() else {}
            RECORD.write_text(json.dumps(recorded | {name: round(theirs, 4)}, indent=1) + "\n")


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
    from harness import Dsb

    with tempfile.TemporaryDirectory() as folder:
        compare(Dsb(Path(folder)), [word for word in sys.argv[1:] if word != "--record"], "--record" in sys.argv)

"""The cells on which the wireless engine is compared with ns-3.

Run this file to repeat the comparison: it prints both engines' throughput, which takes a few minutes. Arguments
name the cases to run. ns3_throughput.json holds what ns-3.37 gave.
"""

import math
import statistics
import sys
import tempfile
from pathlib import Path

SECONDS = 3
SEEDS = (1, 2, 3)


def cell(stations, mbps=54, packet=1400, places=None, **options):
    """Stations that offer their access point 20% more UDP than the radio's rate. `places` puts it at the origin."""
    names = [f"s{index}" for index in range(stations)]
    nodes = [{"name": name} for name in ["ap", *names]]
    for node, place in zip(nodes, [(0, 0), *places] if places else []):
        node["position"] = list(place)
    return {
        "stop": f"{SECONDS}s",
        "nodes": nodes,
        "cells": [{"name": "wlan", "access_point": "ap", "stations": names, "rate": f"{mbps}Mbps", **options}],
        "flows": [{"from": name, "to": "ap", "protocol": "udp", "bytes": packet * 1_000_000, "packet": packet,
                   "rate": f"{1200 * mbps // stations}kbps", "start": f"{index}ms"}
                  for index, name in enumerate(names)],
    }


def circle(stations, radius, **options):
    angles = [2 * math.pi * index / stations for index in range(stations)]
    places = [(round(radius * math.cos(angle), 3), round(radius * math.sin(angle), 3)) for angle in angles]
    return cell(stations, places=places, **options)


def tcp(stations, download, **options):
    scenario = cell(stations, **options)
    scenario["flows"] = [{"from": "ap" if download else flow["from"], "to": flow["from"] if download else "ap",
                          "bytes": 20_000_000, "start": flow["start"]} for flow in scenario["flows"]]
    return scenario


CASES = {
    **{f"5 stations at {mbps} Mbps": cell(5, mbps) for mbps in (6, 9, 12, 18, 24, 36, 48, 54)},
    **{f"5 stations, {packet} bytes": cell(5, packet=packet) for packet in (100, 500, 2200)},
    "1 station": cell(1),
    **{f"{stations} stations": cell(stations) for stations in (2, 10, 20, 42)},
    "1 station, RTS": cell(1, rts_threshold=0),
    **{f"{stations} stations, RTS": cell(stations, rts_threshold=0) for stations in (10, 30)},
    **{f"{metres} m at {mbps} Mbps": circle(1, metres, mbps=mbps)
       for mbps, metres in ((54, 28), (54, 32), (54, 33), (54, 40), (48, 35), (36, 48), (6, 51), (6, 52))},
    **{f"10 stations {radius} m around": circle(10, radius) for radius in (5, 20)},
    "near and far": cell(2, places=[(2, 0), (-20, 0)]),
    **{f"hidden pair at {mbps} Mbps": circle(2, 30, mbps=mbps) for mbps in (6, 24, 54)},
    **{f"hidden pair at {mbps} Mbps, RTS": circle(2, 30, mbps=mbps, rts_threshold=0) for mbps in (6, 24, 54)},
    "uneven hidden pair at 6 Mbps": cell(2, 6, places=[(26, 0), (-36, 0)]),
    "8 partly hidden": circle(8, 30, mbps=24),
    "8 partly hidden, RTS": circle(8, 30, mbps=24, rts_threshold=0),
    "TCP, 1 download": tcp(1, True),
    "TCP, 1 download at 6 Mbps": tcp(1, True, mbps=6),
    "TCP, 5 downloads": tcp(5, True),
    "TCP, 5 uploads": tcp(5, False),
    "TCP, 5 downloads, RTS": tcp(5, True, rts_threshold=500),
    "TCP, 1 segment at a time": {**tcp(1, True), "tcp": {"receive_window": 1000}},
    "5 wandering stations": cell(5, 24, places=[(10, 10)] * 5, random_waypoint={
        "width_m": 55, "height_m": 55, "min_speed_mps": 200, "max_speed_mps": 400}),
}


def throughput(dsb, scenario, engine):
    """Payload Mbps, averaged over the seeds."""
    runs = [dsb.run(scenario, "--engine", engine, "--seed", seed, "-n", 1) for seed in SEEDS]
    return statistics.mean(8e-6 * results["flows"]["bytes_delivered"] / SECONDS for results in runs)


def compare(dsb, names):
    for name in names:
        theirs, ours = (throughput(dsb, CASES[name], engine) for engine in ("ns3", "wireless"))
        difference = f"{ours / theirs - 1:+.1%}" if theirs else ""
        print(f"{name:32} ns-3 {theirs:6.3f} Mbps, wireless {ours:6.3f} Mbps {difference:>7}", flush=True)


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
    from harness import Dsb

    with tempfile.TemporaryDirectory() as folder:
        compare(Dsb(Path(folder)), sys.argv[1:] or CASES)

"""How fast a field of beaconing radios is: against ns-3, on two federates, and as it grows."""

import json
import math
import random

from measure import run


def on_a_highway(draw, radios):
    """Six lanes, with 150 vehicles a kilometre."""
    return [draw.uniform(0, 1000 * radios / 150), 4 * draw.randrange(6)]


def on_a_square(draw, radios):
    """100 radios a square kilometre."""
    return [draw.uniform(0, 1000 * math.sqrt(radios / 100)) for _ in "xy"]


def beaconing_field(bench, radios, seconds, place=on_a_highway):
    """802.11p radios under fading, each with ten beacons a second. A frame reaches 1.1 km: some 300 radios."""
    draw = random.Random(1)
    names = [f"r{index}" for index in range(radios)]
    path = bench.scratch / f"{place.__name__}-{radios}-{seconds}.json"
    path.write_text(json.dumps({
        "stop": f"{seconds}s",
        "nodes": [{"name": name, "position": place(draw, radios)} for name in names],
        "cells": [{"name": "field", "stations": names, "standard": "802.11p", "transmit_power_dbm": 20,
                   "reference_loss_db": 47.86, "path_loss_exponent": 2.5, "fading": {"m": 3}}],
        "traffic": {"pairs": "broadcast", "protocol": "udp", "packet": 300, "rate": "24kbps", "bytes": "1GB",
                    "spread": "100ms"}}))
    return path


def field_against_ns3(bench):
    """2,000 beaconing radios against ns-3"""
    (ours,) = bench.medians(run(beaconing_field(bench, 2000, 2), "-n", 1))
    sample = beaconing_field(bench, 2000, 0.5 if bench.full else 0.1)
    (peer,) = bench.medians(run(sample, "-n", 1, "--engine", "ns3"), repeats=1)
    bench.figure("wireless", ours["hops_per_s"], "frames/s")
    bench.figure("--engine ns3, on a sample", peer["hops_per_s"], "frames/s")
    bench.ratio("wireless against --engine ns3", ours, peer, at_least=100)


def field_split(bench):
    """2,000 beaconing radios on two federates against one"""
    for name, place in [("highway", on_a_highway), ("square", on_a_square)]:
        field = beaconing_field(bench, 2000, 2, place)
        one, two = bench.medians(run(field, "-n", 1), run(field, "-n", 2), same_answer=True)
        bench.ratio(name, two, one, at_least=1.5)


def field_growth(bench):
    """10,000 beaconing radios against 1,000 at one density, on one federate"""
    # In the smaller square a frame reaches a fifth fewer radios, since so many stand near its edges.
    for name, place in [("highway", on_a_highway), ("square", on_a_square)]:
        small, large = bench.medians(run(beaconing_field(bench, 1000, 4, place), "-n", 1),
                                     run(beaconing_field(bench, 10_000, 0.5, place), "-n", 1))
        bench.figure(f"{name}, 1,000 radios", small["hops_per_s"], "frames/s")
        bench.ratio(f"{name}, 10,000 against 1,000", large, small, at_least=0.8)

"""How fast a field of beaconing radios is: against ns-3, on two federates, and as it grows."""

import json
import math
import random

from measure import run

RADIOS_PER_KM2 = 100


def beaconing_field(bench, radios, seconds):
    """802.11p radios at random on a square, each with ten beacons a second. A frame reaches 1.1 km, under fading."""
    draw, side = random.Random(1), 1000 * math.sqrt(radios / RADIOS_PER_KM2)
    names = [f"r{index}" for index in range(radios)]
    path = bench.scratch / f"field-{radios}-{seconds}.json"
    path.write_text(json.dumps({
        "stop": f"{seconds}s",
        "nodes": [{"name": name, "position": [draw.uniform(0, side), draw.uniform(0, side)]} for name in names],
        "cells": [{"name": "field", "stations": names, "standard": "802.11p", "transmit_power_dbm": 20,
                   "reference_loss_db": 47.86, "path_loss_exponent": 2.5, "fading": {"m": 3}}],
        "traffic": {"pairs": "broadcast", "protocol": "udp", "packet": 300, "rate": "24kbps", "bytes": "1GB",
                    "spread": "100ms"}}))
    return path


def field_against_ns3(bench):
    """2,000 beaconing radios against ns-3"""
    (ours,) = bench.medians(run(beaconing_field(bench, 2000, 3), "-n", 1))
    sample = beaconing_field(bench, 2000, 0.5 if bench.full else 0.1)
    (peer,) = bench.medians(run(sample, "-n", 1, "--engine", "ns3"), repeats=1)
    bench.figure("wireless", ours["hops_per_s"], "frames/s")
    bench.figure("--engine ns3, on a sample", peer["hops_per_s"], "frames/s")
    bench.ratio("wireless against --engine ns3", ours, peer, at_least=100)


def field_split(bench):
    """2,000 beaconing radios on two federates"""
    field = beaconing_field(bench, 2000, 3)
    one, two = bench.medians(run(field, "-n", 1), run(field, "-n", 2), same_answer=True)
    bench.ratio("two federates against one", two, one, at_least=1.5)


def field_growth(bench):
    """Beaconing fields of one density, on one federate"""
    small, large = bench.medians(run(beaconing_field(bench, 1000, 5), "-n", 1),
                                 run(beaconing_field(bench, 10_000, 0.5), "-n", 1))
    bench.figure("1,000 radios", small["hops_per_s"], "frames/s")
    bench.figure("10,000 radios", large["hops_per_s"], "frames/s")
    bench.ratio("10,000 radios against 1,000", large, small, at_least=0.8)

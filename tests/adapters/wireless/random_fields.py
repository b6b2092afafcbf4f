"""Seeded random fields that draw on every key of a cell."""

import random

RATES = {"802.11a": ["6Mbps", "12Mbps", "24Mbps", "54Mbps"], "802.11p": ["3Mbps", "4.5Mbps", "12Mbps"]}


def random_channel(draw):
    channel = {"standard": draw.choice(list(RATES))}
    if draw.random() < 0.5:
        channel["fading"] = draw.choice([{"m": 1}, {"m": [3, 1.5, 0.75], "distances_m": [15, 30]}])
    if draw.random() < 0.3:
        channel["shadowing"] = {"sigma_db": 3, "distance_m": 5}
    if draw.random() < 0.5:
        channel["ignore_below_dbm"] = -88
    return channel


def random_flows(draw, names, ad_hoc):
    def udp(source, destination):
        return {"from": source, "to": destination, "protocol": "udp", "bytes": draw.choice([6000, 30_000]),
                "packet": draw.choice([100, 1200]), "rate": draw.choice(["200kbps", "5Mbps"]),
                "start": f"{draw.randrange(30)}ms"}

    flows = [udp(*draw.sample(names, 2)) for _ in range(4)]
    flows += [dict(zip(["from", "to"], draw.sample(names, 2)), bytes=20_000) for _ in range(2)]
    return flows + [udp(name, "*") for name in draw.sample(names, 4) if ad_hoc]


def random_beacons(seed):
    """Radios with nothing but broadcasts, some faster than the air takes them, and some in bursts."""
    draw = random.Random(seed)
    scenario = random_field(seed, wired=False)
    scenario["flows"] = [
        {"from": name, "to": "*", "protocol": "udp", "bytes": draw.choice([250, 20_000]), "packet": 100,
         "rate": draw.choice(["40kbps", "40kbps", "4Mbps"]), "start": f"{draw.randrange(50_000)}us",
         **draw.choice([{}, {"on": "2ms", "off": "10ms", "exponential": True}])}
        for cell in scenario["cells"] if "access_point" not in cell for name in cell["stations"]]
    return scenario


def random_field(seed, wired):
    """Three cells on a strip, two of which share a channel. With `wired`, they have gateways to a server."""
    draw = random.Random(seed)
    scenario = {"seed": seed, "stop": f"{400_000_000 + draw.randrange(10**6)}ns", "nodes": [], "links": [], "cells": [],
                "flows": []}
    shared = random_channel(draw) | {"channel": 36}
    routings = ["aodv", draw.choice(["fixed", "none", "access point"]), draw.choice(["aodv", "fixed"])]
    for name, channel, routing in zip("abc", [shared, shared, random_channel(draw)], routings):
        names = [f"{name}{index}" for index in range(draw.randrange(12, 20))]
        step = 22 if routing in ("aodv", "fixed") else 4
        scenario["nodes"] += [{"name": radio, "position": [step * index + draw.uniform(0, 8), draw.uniform(0, 15)]}
                              for index, radio in enumerate(names)]
        cell = {"name": name, "stations": names, "rate": draw.choice(RATES[channel["standard"]][:3]), "queue": 8,
                "rts_threshold": draw.choice([500, 65535]), **channel}
        if routing != "access point":
            cell["routing"] = routing
        elif channel["standard"] == "802.11a":
            cell |= {"access_point": names[0], "stations": names[1:]}
        if draw.random() < 0.6:
            cell["random_waypoint"] = {"width_m": step * len(names), "height_m": 20, "min_speed_mps": 50,
                                       "max_speed_mps": 300, "pause": "20ms", "nodes": draw.sample(names, 5)}
        scenario["cells"].append(cell)
        scenario["flows"] += random_flows(draw, names, "access_point" not in cell)
        if wired:
            scenario["links"].append({"between": [names[3], "server"], "rate": "10Mbps", "delay": "1ms"})
            scenario["flows"] += [{"from": "server", "to": names[6], "bytes": 20_000},
                                  {"from": names[0], "to": "server", "bytes": 20_000}]
    if wired:
        scenario["nodes"].append({"name": "server"})
    return scenario

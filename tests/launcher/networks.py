"""Scenarios that several test files use."""

import random


def line(*names, size=100_000, **link):
    """Nodes in a line, and one TCP flow from the first to the last."""
    return {
        "nodes": [{"name": name} for name in names],
        "links": [{"between": pair, "rate": "10Mbps", "delay": "5ms"} | link for pair in zip(names, names[1:])],
        "flows": [{"from": names[0], "to": names[-1], "bytes": size}],
    }


def ring(count):
    return {"nodes": [{"name": str(node)} for node in range(count)],
            "links": [{"between": [str(node), str((node + 1) % count)], "rate": "1Mbps", "delay": "1ms"}
                      for node in range(count)]}


def small_campuses(count=4, wireless_lans=0, size=5000):
    return {"campus": {"count": count, "bytes": size, "wireless_lans": wireless_lans}}


def random_network(seed, cells=0):
    """Has loss and one-packet queues. Few rates, delays and start times make simultaneous arrivals common."""
    draw = random.Random(seed)
    names = [f"n{index}" for index in range(draw.randint(14, 24))]
    pairs = [(draw.choice(names[:index]), name) for index, name in enumerate(names) if index]
    pairs += [draw.sample(names, 2) for _ in range(len(names) // 2)]
    links = [{"between": pair, "rate": draw.choice(["8Mbps", "80Mbps"]), "delay": draw.choice(["1ms", "2ms"]),
              "queue": draw.choice([1, 1, 4, 100]), "loss": draw.choice([0, 0, 0.03])} for pair in pairs]
    scenario = {"seed": seed, "links": links, "flows": []}
    if cells:
        scenario["cells"] = [{"name": f"cell{index}", "access_point": names[index],
                              "stations": [f"s{index}-{station}" for station in range(3)]} for index in range(cells)]
        names += [station for cell in scenario["cells"] for station in cell["stations"]]
    for _ in range(40):
        ends = draw.sample(names, 2)
        flow = {"from": ends[0], "to": ends[1], "bytes": draw.choice([1, 20_000, 60_000]),
                "start": draw.choice(["0s", "0s", "1ms", "50ms"])}
        scenario["flows"].append(flow | draw.choice([{}, {}, {"protocol": "udp", "packet": 972, "rate": "7.776Mbps"}]))
    return scenario | {"nodes": [{"name": name} for name in names]}


def changing_network(seed, cells=0, scale_ns=1000):
    """A random network with every model of a link, a route and a TCP. Its times are in units of `scale_ns`: at 1, its
    links are so fast that several packets arrive in one nanosecond."""
    draw = random.Random(seed)
    scenario = random_network(seed, cells)

    def time(units):
        return f"{units * scale_ns}ns"

    def way():
        queue = draw.choice([2, {"limit": 30, "ecn_threshold": 3},
                             {"discipline": "red", "limit": 30, "min_threshold": 1, "max_threshold": 4, "weight": 0.5},
                             *({"discipline": name, "limit": 30, "target": time(100), "interval": time(1000)}
                               for name in ("codel", "fq_codel"))])
        return {"rate": f"{draw.choice([7, 24, 900]) * 10**9 // scale_ns}bps", "delay": time(draw.choice([500, 1000])),
                "queue": queue, "weight": draw.choice([1, 1, 2])}

    for link in scenario["links"]:
        link |= way() | draw.choice([{}, {"reverse": way()}])
    scenario["links"] += [link | way() for link in draw.sample(scenario["links"], 4)]
    scenario["routing"] = {"multipath": seed % 3 != 0, "metric": draw.choice(["hops", "delay", "weight"]),
                           "reconverge": time(draw.choice([0, 1500]))}
    scenario["changes"] = []
    for link in draw.sample(range(len(scenario["links"])), 12):
        at = 500 * draw.randrange(60)
        other = {key: value for key, value in way().items() if key != "queue"}
        other["delay"] = time(draw.choice([250, 3000]))
        key = draw.choice(list(other))
        scenario["changes"] += [{"at": time(at), "link": link, "up": False},
                                {"at": time(at + draw.choice([1, 4000])), "link": link, "up": True},
                                {"at": time(500 * draw.randrange(60)), "link": link, key: other[key],
                                 "loss": draw.choice([0, 0.05]), "direction": draw.choice(["both", "reverse"])}]
    for flow in scenario["flows"]:
        flow["start"] = time(draw.choice([0, 0, 1000, 9000]))
        if flow.get("protocol") == "udp":
            flow |= {"packet": draw.choice([8, 972]), "bytes": 3000, "rate": f"{20 * 10**9 // scale_ns}bps"}
        else:
            flow["tcp"] = draw.choice([{}, {"ecn": True, "sack": True}, {"congestion": "dctcp", "delayed_ack": True}])
    scenario["tcp"] = {"min_rto": time(20_000), "initial_rto": time(30_000)}
    scenario["stop"] = time(200_000)
    scenario["expected_warnings"] = ["weights are not used"]
    return scenario


def traced(scenario, every):
    """With every link, flow and cell traced."""
    return scenario | {"traces": [{kind: "all", "every": every} for kind in ("link", "flow", "cell")]}


def tables(folder):
    """The text of a run's CSV files, by name."""
    return {path.name: path.read_text() for path in folder.glob("*.csv")}

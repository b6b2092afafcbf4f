"""Scenarios that several test files use."""

import random


def line(*names, size=100_000, **link):
    """Nodes in a line, and one TCP flow from the first to the last."""
    return {
        "nodes": [{"name": name} for name in names],
        "links": [{"between": pair, "rate": "10Mbps", "delay": "5ms"} | link for pair in zip(names, names[1:])],
        "flows": [{"from": names[0], "to": names[-1], "bytes": size}],
    }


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

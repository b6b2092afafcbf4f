#!/usr/bin/env python3
"""Holds DCTCP and fat trees to a paper, to ns-3's dctcp-example and to ns-3. Prints the tables of validation.md."""

import statistics
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from harness import EXAMPLES, Dsb, flow_rows  # noqa: E402

ENDLESS = "100GB"
# Mbps for a sender of each group. The first is Figure 17 of the DCTCP paper, which ns-3's dctcp-example cites and sets
# out to repeat. Those figures fill both bottlenecks, so they count headers. The second is what the example gets itself.
PUBLISHED_SHARES = {"S1": 46, "S2": 475, "S3": 54}
NS3_SHARES = {"S1": 23, "S2": 471, "S3": 74}
SHARE_TOLERANCE = 0.05
FAT_TREE_TOLERANCE = 0.10


def network_of(links, flows, **keys):
    names = dict.fromkeys(name for link in links for name in link["between"])
    return {"nodes": [{"name": name} for name in names], "links": links, "flows": flows, **keys}


def megabits_a_second(dsb, scenario, begin_ms, end_ms, *arguments):
    """Of each flow, between two times."""
    delivered = []
    for stop in (begin_ms, end_ms):
        dsb.run(scenario, "-n", 1, "--set", f"stop={stop}ms", "--out", "window", *arguments)
        delivered.append([int(row["bytes_delivered"]) for row in flow_rows(dsb.folder / "window")])
    return [8 * (after - before) / (end_ms - begin_ms) / 1000 for before, after in zip(*delivered)]


def dctcp_bottleneck(senders, threshold=65):
    """10 Gbps and a round trip of 100 us, as in section 4.1 of Alizadeh et al. (2010)."""
    links = [{"between": [f"s{index}", "switch"], "rate": "10Gbps", "delay": "25us"} for index in range(senders)]
    links.append({"between": ["switch", "r"], "rate": "10Gbps", "delay": "25us",
                  "queue": {"limit": 2666, "ecn_threshold": threshold}})
    flows = [{"from": f"s{index}", "to": "r", "bytes": ENDLESS} for index in range(senders)]
    return network_of(links, flows, tcp={"congestion": "dctcp", "segment": 1460, "receive_window": "4MB"})


def queue_lengths(dsb, scenario, begin_ms, end_ms):
    """What probes through the bottleneck find waiting, in packets of 1,500 bytes."""
    probes = range(1000 * begin_ms, 1000 * end_ms, 97)
    scenario = scenario | {
        "stop": f"{end_ms + 5}ms",
        "flows": scenario["flows"] + [{"from": "switch", "to": "r", "protocol": "udp", "bytes": 1, "rate": "1Gbps",
                                       "start": f"{start}us"} for start in probes]}
    dsb.run(scenario, "-n", 1, "--out", "probed")
    return [(float(row["completion_s"]) - 25e-6) / 1.2e-6 for row in flow_rows(dsb.folder / "probed")
            if row["protocol"] == "udp"]


def dctcp_example(red=False):
    """With the paper's thresholds, or with the example's RED. Each of ns-3's devices holds 100 packets that its RED
    does not see. Those of the two bottlenecks are always full, and are a delay here."""
    def link(one, other, rate="1Gbps", threshold=20, ramp=(20, 60), device_us=0):
        plain = {"between": [one, other], "rate": rate, "delay": "10us"}
        if not red:
            return plain | {"queue": {"limit": 2666, "ecn_threshold": threshold}}
        queue = {"discipline": "red", "limit": 2666, "weight": 1, "min_threshold": ramp[0], "max_threshold": ramp[1]}
        return plain | {"queue": queue, "delay": f"{10 + device_us}us", "reverse": {"delay": "10us"}}

    links = [link("T1", "T2", "10Gbps", 65, (50, 150), 120), link("T2", "R1", device_us=1200)]
    flows = []
    for group, count, switch in [("S1", 10, "T1"), ("S2", 20, "T1"), ("S3", 10, "T2")]:
        for index in range(count):
            links.append({"between": [f"{group}.{index}", switch], "rate": "1Gbps", "delay": "10us"})
            if group == "S2":
                links.append(link("T2", f"R2.{index}"))
            flows.append({"from": f"{group}.{index}", "to": f"R2.{index}" if group == "S2" else "R1",
                          "bytes": ENDLESS, "start": f"{1000 * index // count}ms"})
    tcp = {"congestion": "dctcp", "segment": 1460, "receive_window": "128KiB", "delayed_ack": True, "sack": True}
    return network_of(links, flows, tcp=tcp)


def shares(dsb, scenario, counted_bytes=1500):
    """Over the example's fifth second, counting so many bytes of each packet."""
    rates = list(zip(scenario["flows"], megabits_a_second(dsb, scenario, 4000, 5000)))
    return {group: statistics.mean(rate for flow, rate in rates if flow["from"].startswith(group))
            * counted_bytes / 1460 for group in PUBLISHED_SHARES}


def fat_tree_completions(dsb, engine, seeds, *arguments):
    """The median and the 99th percentile over all the flows of all the seeds."""
    times = []
    for seed in seeds:
        dsb.run(EXAMPLES / "fat-tree/scenario.json", "-n", 1, "--engine", engine, "--seed", seed, "--out", engine,
                *arguments, timeout=3000)
        times += [float(row["completion_s"]) for row in flow_rows(dsb.folder / engine)]
    cuts = statistics.quantiles(times, n=100)
    return {"median": cuts[49], "99th percentile": cuts[98]}


def show(name, ours, theirs, tolerance):
    print(f"| {name} | {ours:.4g} | {theirs:.4g} | {ours / theirs - 1:+.1%} | {tolerance:.0%} |", flush=True)
    return abs(ours / theirs - 1) <= tolerance


def main():
    with tempfile.TemporaryDirectory() as folder:
        dsb = Dsb(Path(folder))
        held = [show(f"{group}, Mbps", rate, PUBLISHED_SHARES[group], SHARE_TOLERANCE)
                for group, rate in shares(dsb, dctcp_example()).items()]
        for group, rate in shares(dsb, dctcp_example(red=True), 1448).items():
            show(f"{group} with RED, Mbps", rate, NS3_SHARES[group], SHARE_TOLERANCE)
        for senders in (2, 10):
            queue = queue_lengths(dsb, dctcp_bottleneck(senders), 100, 200)
            rate = sum(megabits_a_second(dsb, dctcp_bottleneck(senders), 100, 200)) * 1500 / 1460
            print(f"{senders} flows: {rate:.0f} Mbps, and a queue of {min(queue):.0f} to {max(queue):.0f} packets")
        ours, theirs = (fat_tree_completions(dsb, engine, range(1, 6)) for engine in ("wired", "ns3"))
        held += [show(f"{name}, us", 1e6 * ours[name], 1e6 * theirs[name], FAT_TREE_TOLERANCE) for name in ours]
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())

"""How fast the engines are, against ns-3 and as networks grow."""

import json
import random

from measure import BUILD, campus, example, output_of, run

BASELINE = example("campus-baseline")


def ns3_sample(bench):
    """ns-3 needs minutes for the whole of Baseline, so the quick set gives it a twentieth of each flow."""
    return [] if bench.full else campus(bytes=25_000)


def baseline(bench):
    """Baseline, 4 campuses, one federate"""
    (ours,) = bench.medians(run(BASELINE, "-n", 1), repeats=2 * bench.repeats - 1)
    (peer,) = bench.medians(run(BASELINE, "-n", 1, "--engine", "ns3", *ns3_sample(bench)), repeats=1)
    bench.speed("wired", ours)
    bench.speed("--engine ns3", peer)
    bench.ratio("wired against --engine ns3", ours, peer)
    if bench.peer:
        (other,) = bench.medians(lambda: output_of(bench.peer), repeats=1)
        bench.speed(bench.peer.name, other)
        bench.ratio(f"wired against {bench.peer.name}", ours, other, at_least=250)
    if bench.other_build:
        now, other = bench.medians(run(BASELINE, "-n", 1), run(BASELINE, "-n", 1, program=bench.other_build),
                                   repeats=5 * bench.repeats, same_answer=True)
        bench.ratio("wired against the other build", now, other)
    bench.figure("peak memory", ours["peak_rss_mib"], "MiB", at_most=100)
    if bench.full:
        bench.figure("mean completion, wired", ours["completion_s"], "s")
        bench.figure("mean completion, --engine ns3", peer["completion_s"], "s")


def two_federates(bench):
    """Two federates against one, with 28 campuses unless it says 4"""
    one, two = bench.medians(*(run(BASELINE, "-n", n) for n in (1, 2)), repeats=3 * bench.repeats, same_answer=True)
    bench.ratio("campus-baseline, 4 campuses, two against one", two, one, at_least=1.6)
    irregular = {"campus-baseline-2ms": 1.6, "campus-chord-asym": 1.75} if bench.full else {}
    for name, target in {"campus-baseline": 1.85, **irregular}.items():
        one, two = bench.medians(*(run(example(name), "-n", n, *campus(count=28)) for n in (1, 2)), same_answer=True)
        bench.speed(f"{name}, one federate", one)
        bench.ratio(f"{name}, two against one", two, one, at_least=target)


def fat_tree(bench, k, flow_bytes, queue=None, **keys):
    """Links of 100 Gbps and 1 us, and a permutation of flows that all start at once."""
    path = bench.scratch / f"fat-tree-{k}.json"
    tree = {"k": k, "rate": "100Gbps", "delay": "1us", **({"queue": queue} if queue else {})}
    path.write_text(json.dumps({"fat_tree": tree, "traffic": {"bytes": flow_bytes, "spread": 0}, **keys}))
    return path


def fat_trees(bench):
    """Fat trees with multipath, whose links are short"""
    small, large = fat_tree(bench, 16, 2_000_000), fat_tree(bench, 32, 500_000)
    campuses, one, two, larger = bench.medians(run(BASELINE, "-n", 1), run(small, "-n", 1), run(small, "-n", 2),
                                               run(large, "-n", 1), repeats=2 * bench.repeats - 1)
    for name, result, target in (("k = 16, 2 MB flows", one, 0.6), ("k = 32, 500 kB flows", larger, 0.5)):
        bench.speed(name, result)
        bench.ratio(f"{name}, against Baseline", result, campuses, at_least=target)
    bench.ratio("k = 16, two federates against one", two, one, at_least=1.6)


def largest_fat_tree(bench):
    """A fat tree of k = 64 with DCTCP and 500 kB flows, two federates"""
    scenario = fat_tree(bench, 64, 500_000, {"limit": 250, "ecn_threshold": 65},
                        tcp={"congestion": "dctcp", "min_rto": "1ms", "initial_rto": "1ms"})
    (result,) = bench.medians(run(scenario, "-n", 2), repeats=1)
    describe_large_run(bench, result, run_s=None, setup_s=10)


def wireless(bench):
    """The wireless engine against ns-3"""
    stations = [f"s{index}" for index in range(42)]
    cell = bench.scratch / "cell.json"
    cell.write_text(json.dumps({
        "nodes": [{"name": name} for name in ["ap", *stations]],
        "cells": [{"name": "wlan", "access_point": "ap", "stations": stations}],
        "flows": [{"from": name, "to": "ap", "protocol": "udp", "bytes": 10**10, "packet": 1400, "rate": "1.5Mbps",
                   "start": f"{index}ms"} for index, name in enumerate(stations)]}))
    cases = {"saturated 42-station cell": (cell, ["--set", "stop=300s"], ["--set", "stop=3s"]),
             "mixed campus": (example("campus-mixed"), [], campus(bytes=50_000 if bench.full else 10_000))}
    for name, (scenario, whole, sample) in cases.items():
        (ours,) = bench.medians(run(scenario, *whole))
        (peer,) = bench.medians(run(scenario, "-n", 1, "--engine", "ns3", *sample), repeats=1)
        bench.speed(name, ours)
        bench.ratio(f"{name} against ns-3 on a sample", ours, peer, at_least=100)


def topology(bench):
    """An imported topology with 20,000 random flows"""
    if not bench.topology:
        print("  skipped: give --topology FILE, such as the Topology Zoo's Kdl.graphml")
        return

    def flows(count, *arguments):
        return run(bench.topology, "--set", "traffic.pairs=random", "--set", f"traffic.count={count}", *arguments)
    one, two = bench.medians(flows(20_000, "-n", 1), flows(20_000, "-n", 2), same_answer=True)
    (peer,) = bench.medians(flows(400, "-n", 1, "--engine", "ns3"), repeats=1)
    bench.speed("one federate", one)
    bench.ratio("against ns-3 on 400 of the flows", one, peer, at_least=100)
    bench.ratio("two federates against one", two, one, at_least=1.4)


def ns3(bench):
    """Stock ns-3 in a federation"""
    size = 50_000 if bench.full else 10_000

    def on_ns3(federates, count=4):
        return run(BASELINE, "-n", federates, "--engine", "ns3", *campus(bytes=size, count=count))

    def plain():
        return output_of(BUILD / "tests/benchmarks/ns3/ns3-plain", BASELINE, f"campus.bytes={size}")
    alone, one, two = bench.medians(plain, on_ns3(1), on_ns3(2), repeats=2 * bench.repeats - 1)
    bench.figure("cost of the adapter against plain ns-3", 100 * (one["run_s"] / alone["run_s"] - 1), "%", at_most=5)
    bench.ratio("two ns-3 federates against one", two, one, at_least=1.7)
    one_of_eight = campus(bytes=size, count=8, placement=[{"campuses": [0], "engine": "ns3"}])
    whole, moved = bench.medians(on_ns3(1, count=8), run(BASELINE, "-n", 2, *one_of_eight), repeats=1)
    bench.ratio("one campus of eight in ns-3, against all eight", moved, whole)


def growth(bench):
    """Ten times the campuses"""
    four = run(BASELINE, "-n", 1)
    before, large, after = (bench.medians(once, repeats=repeats)[0] for once, repeats in
                            ((four, 9), (run(BASELINE, "-n", 1, *campus(count=280)), 1), (four, 9)))
    bench.speed("Baseline, 280 campuses, one federate", large)
    rate_at_four = (before["hops_per_s"] + after["hops_per_s"]) / 2
    bench.figure("against the rate at 4 campuses", 100 * large["hops_per_s"] / rate_at_four, "%", at_least=90)
    for name in ("campus-baseline", "campus-baseline-r", "campus-chord-r"):
        def sized(count):
            return run(example(name), "-n", 2, *campus(count=count, bytes=10_000))
        small, large = bench.medians(sized(28), sized(280))
        for what, key in (("set-up", "setup_s"), ("memory", "peak_rss_mib")):
            bench.figure(f"{name}, small flows: {what}, 280 against 28", large[key] / small[key], "times", at_most=12)
    for federates in (1, 2, 4, 8):
        (split,) = bench.medians(run(BASELINE, "-n", federates, *campus(count=280, bytes=10_000)), repeats=1)
        bench.figure(f"largest federate of {federates}, 280 campuses, small flows", split["federate_rss_mib"], "MiB")


def preferential_links(count, degree):
    """Each new node joins `degree` older ones, the well linked more likely (Barabasi and Albert)."""
    draw = random.Random(1)
    links, ends = [(0, 1)], [0, 1]
    for node in range(2, count):
        for older in sorted({draw.choice(ends) for _ in range(degree)}):
            links.append((older, node))
            ends += [older, node]
    return links


def set_up(bench):
    """Large meshes and a large fat tree, on one federate"""
    def mesh(count, degree, flows):
        return {"nodes": [{"name": f"n{node}"} for node in range(count)],
                "links": [{"between": [f"n{one}", f"n{other}"], "rate": "1Gbps", "delay": "1ms"}
                          for one, other in preferential_links(count, degree)],
                "traffic": {"pairs": "random", "count": flows, "bytes": 1000}}
    cases = {"10,000 nodes, one flow": (mesh(10_000, 2, 1), 1),
             "70,000 nodes, 100,000 flows": (mesh(70_000, 5, 100_000), None),
             "fat tree of k = 64": ({"fat_tree": {"k": 64, "rate": "100Gbps", "delay": "1us"},
                                     "traffic": {"bytes": 1000}}, 10)}
    for name, (scenario, target_s) in cases.items():
        path = bench.scratch / "large.json"
        path.write_text(json.dumps(scenario))
        (result,) = bench.medians(run(path, "-n", 1))
        bench.figure(f"{name}: set-up", result["setup_s"], "s", at_most=target_s)
        bench.figure(f"{name}: peak memory", result["peak_rss_mib"], "MiB")


def largest(bench):
    """Baseline, 3,584 campuses, two federates"""
    (result,) = bench.medians(run(BASELINE, "-n", 2, *campus(count=3584)), repeats=1)
    describe_large_run(bench, result, run_s=436, setup_s=20)


def describe_large_run(bench, result, run_s, setup_s):
    bench.figure("packet hops", result["packet_hops"])
    bench.figure("flows left incomplete", result["incomplete"], at_most=0)
    bench.figure("run", result["run_s"], "s", at_most=run_s)
    bench.figure("set-up", result["setup_s"], "s", at_most=setup_s)
    bench.figure("peak memory of all processes", result["peak_rss_mib"] / 1024, "GiB", at_most=8)

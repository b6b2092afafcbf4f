"""How fast applications send, and what they cost the engines."""

import json
import sys
import time

from measure import BUILD, example, output_of, run

sys.path.insert(0, str(BUILD / "python"))
import dsb  # noqa: E402

MS = 10**6
TWO_LINKS = {"nodes": [{"name": name} for name in "arb"],
             "links": [{"between": list(pair), "rate": "10Gbps", "delay": "100us"} for pair in ("ar", "rb")]}


def from_python(loop, count):
    """As messages.cpp does."""
    data, sent, received = bytes(64), 0, 0
    with dsb.Network(TWO_LINKS) as net:
        go_on = getattr(net, loop)
        began = time.perf_counter()
        while received < count:
            for _ in range(min(1000, count - sent)):
                net.send("a", "b", data)
                sent += 1
            until = net.now + MS
            while net.now < until:
                received += len(go_on(until))
        taken = time.perf_counter() - began
    return {"per_s": count / taken, "with_results_per_s": count / (time.perf_counter() - began)}


def application_messages(bench):
    """Messages of 64 bytes over two links, sent and received"""
    program = BUILD / "tests/benchmarks/messages_bench"
    for loop in ("advance", "step"):
        cpp, python = bench.medians(lambda: output_of(program, json.dumps(TWO_LINKS), loop, 2_000_000),
                                    lambda: from_python(loop, 200_000))
        for language, figures, target in (("C++", cpp, 1_000_000), ("Python", python, 100_000)):
            bench.figure(f"{language}, {loop}", figures["per_s"], "a second", at_least=target)
            bench.figure(f"{language}, {loop}, until the results are in", figures["with_results_per_s"], "a second")


def waking(scenario, engines, end_s):
    """A function that makes one run with an application that sends across the campuses every 10 ms."""
    def once():
        with dsb.Network(scenario, federates=engines + 1) as net:
            for wake in range(10 * MS, round(end_s * 1000) * MS, 10 * MS):
                net.send(net.hosts[-1], net.hosts[len(net.hosts) // 2 - 1], b"21.5")
                while net.now < wake:
                    net.step(wake)
        return net.results["performance"]
    return once


def waking_application(bench):
    """An application on every node, which wakes and sends every 10 ms"""
    cases = [("campus-baseline", 1, 1.25), ("campus-baseline", 2, None), ("campus-mixed", 2, None)]
    for name, engines, target in cases:
        scenario = example(name)
        end_s = output_of(BUILD / "dsb", "run", scenario, "--json")["end_time_s"]
        alone, woken = bench.medians(run(scenario, "-n", engines), waking(scenario, engines, end_s),
                                     repeats=2 * bench.repeats - 1)
        bench.figure(f"{name} on {engines} of the engines, against no application", woken["run_s"] / alone["run_s"],
                     "as long", at_most=target)

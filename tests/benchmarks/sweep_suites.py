"""What dsb sweep costs."""

import json
import time

from measure import BUILD, output_of


def small_runs(bench):
    """A sweep of 1,000 small runs, each with its folder"""
    scenario = bench.scratch / "small.json"
    scenario.write_text(json.dumps({
        "nodes": [{"name": "a"}, {"name": "b"}],
        "links": [{"between": ["a", "b"], "rate": "10Mbps", "delay": "1ms", "loss": 0.01}],
        "flows": [{"from": "a", "to": "b", "bytes": 100_000}]}))
    delays = ",".join(f"{delay}ms" for delay in range(1, 11))

    def sweep(folder, *options):
        began = time.monotonic()
        runs = output_of(BUILD / "dsb", "sweep", scenario, "--vary", f"links[0].delay={delays}", "--seeds", 100,
                         "--out", bench.scratch / folder, "--json", *options)["runs"]
        return time.monotonic() - began, runs

    seconds, runs = sweep("one", "--jobs", 1)
    beyond = seconds - sum(run["performance.run_s"] for run in runs)
    bench.figure("wall time of a run beyond its simulation, one at a time", 1000 * beyond / len(runs), "ms", at_most=20)
    bench.figure("the whole sweep, on all cores", sweep("all")[0], "s")
    bench.figure("the same again, with every run kept", sweep("all")[0], "s")

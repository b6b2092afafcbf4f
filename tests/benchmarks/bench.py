"""Runs the benchmarks, prints their medians and ratios, and writes them as JSON. Keep the machine otherwise idle."""

import argparse
import json
import os
import platform
import tempfile
from pathlib import Path

import application_suites as applications
import engine_suites as engines
import federation_suites as federation
import field_suites as fields
import launcher_suites as launcher
import simulator_suites as simulators
import sweep_suites as sweeps
from measure import BUILD, Bench

QUICK = [engines.baseline, engines.two_federates, engines.fat_trees, engines.wireless, engines.topology, engines.ns3,
         federation.items, federation.native_bytes, federation.crossing, federation.primitives,
         federation.queueing_network, federation.crowded, federation.busy_machine, applications.application_messages,
         applications.waking_application, simulators.ns2, simulators.omnetpp, simulators.lwip, fields.field_against_ns3,
         fields.field_split, fields.field_growth, sweeps.small_runs, launcher.mixed_campus]
FULL = [*QUICK, federation.algorithms, federation.messages, federation.sweeps, federation.plan, engines.growth,
        engines.set_up, engines.largest, engines.largest_fat_tree, launcher.default_federates,
        launcher.launcher_memory]


def processor():
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())


def main():
    suites = {suite.__name__: suite for suite in FULL}
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"only these: {', '.join(suites)}")
    parser.add_argument("--full", action="store_true", help="all suites, and longer ns-3 runs: over half an hour")
    parser.add_argument("--topology", type=Path, metavar="FILE", help="a topology file to measure too")
    parser.add_argument("--peer", type=Path, metavar="PROGRAM",
                        help='another simulator\'s Baseline to compare with; it prints JSON with "hops_per_s"')
    parser.add_argument("--other-build", type=Path, metavar="PROGRAM", help="another build's dsb, to compare with")
    parser.add_argument("--repeats", type=int, default=3, metavar="N", help="runs behind a median (default 3)")
    parser.add_argument("--out", type=Path, default=BUILD / "bench.json", metavar="FILE", help="build/bench.json")
    options = parser.parse_args()
    if unknown := [name for name in options.suites if name not in suites]:
        parser.error(f"no suite is called {unknown[0]}; there are {', '.join(suites)}")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")

    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, Path(scratch))
        for suite in [suites[name] for name in options.suites] or (FULL if options.full else QUICK):
            print(suite.__doc__, flush=True)
            bench.suite = suite.__name__
            suite(bench)
    options.out.write_text(json.dumps(
        {"version": 1, "processor": processor(), "cores": os.cpu_count(), "figures": bench.figures}, indent=1) + "\n")
    print(f"Written to {options.out}")


if __name__ == "__main__":
    main()

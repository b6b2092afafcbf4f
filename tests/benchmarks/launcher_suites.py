"""What the launcher chooses by default."""

import math
import os
import time

from measure import BUILD, ROOT, campus, example, output_of, run

BASELINE = example("campus-baseline")
# The examples that need no other simulator.
EXAMPLES = [*sorted(path.stem for path in (ROOT / "examples").glob("campus-*.json") if "three" not in path.stem),
            "backbone-failure", "fat-tree/scenario", "telnet", "request-reply/scenario", "manet", "ftp-three-lans",
            "figure-3-baggage"]


def whole_command(scenario, *arguments):
    """As `run`, with the time of the whole command, since starting more processes is part of their cost."""
    def once():
        began = time.perf_counter()
        results = output_of(BUILD / "dsb", "run", scenario, "--json", *arguments)
        return {"wall_s": time.perf_counter() - began, "fingerprint": results["fingerprint"],
                "federates": len(results["performance"]["federates"])}
    return once


def default_federates(bench):
    """The time with default flags, against that with the best -n"""
    cores = len(os.sched_getaffinity(0))
    counts = sorted({cores, cores + 1, cores + 2, *(2 ** power for power in range(int(math.log2(cores)) + 1))})
    for name in EXAMPLES:
        first = {count: whole_command(example(name), "-n", count)() for count in counts}
        least_s = min(sample["wall_s"] for sample in first.values())
        # Only those that might be the best are worth repeating, and short runs need more repeats.
        rivals = {sample["federates"] for sample in first.values() if sample["wall_s"] < 1.5 * least_s}
        default, *others = bench.medians(whole_command(example(name)),
                                         *(whole_command(example(name), "-n", count) for count in sorted(rivals)),
                                         repeats=bench.repeats * (5 if least_s < 0.2 else 1), same_answer=True)
        best = min(others, key=lambda medians: medians["wall_s"])
        bench.figure(f"{name}: {default['federates']:.0f} by default, against -n {best['federates']:.0f}",
                     default["wall_s"] / best["wall_s"], "times", at_most=1.1)


def mixed_campus(bench):
    """The mixed campus against the same all wired: 28 campuses, default flags"""
    wired, mixed = bench.medians(run(BASELINE, *campus(count=28)), run(example("campus-mixed"), *campus(count=28)))
    bench.speed("all wired", wired)
    bench.speed("mixed", mixed)
    bench.ratio("mixed against all wired", mixed, wired, at_least=0.6)

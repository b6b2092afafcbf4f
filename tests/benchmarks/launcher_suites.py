"""What the launcher chooses by default, and the memory that it takes."""

import json
import math
import os
import re
import subprocess
import time
from pathlib import Path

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


def peaks_of_run(scratch, *arguments):
    """A run's performance, and its launcher's peak in MiB. The results' own figure is from before they are written."""
    peak_kib = 0
    with open(scratch / "printed.json", "w+", encoding="utf-8") as printed:
        command = [BUILD / "dsb", "run", *map(str, arguments), "--json", "--out", scratch / "large"]
        with subprocess.Popen(command, stdout=printed, stderr=subprocess.DEVNULL) as launcher:
            while launcher.poll() is None:
                if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{launcher.pid}/status").read_text()):
                    peak_kib = int(found[1])
                time.sleep(0.01)
        if launcher.returncode != 0:
            raise SystemExit(f"{' '.join(map(str, command))} failed")
        printed.seek(0)
        return json.load(printed)["performance"], peak_kib / 1024


def launcher_memory(bench):
    """The launcher's peak against a federate's: Baseline, 3,584 campuses, eight federates, with --out"""
    cases = {"stopped after 1 s": ["--set", "stop=1s"], "flows of 1 kB, all complete": campus(bytes=1000)}
    for name, arguments in cases.items():
        performance, launcher_mib = peaks_of_run(bench.scratch, BASELINE, "-n", 8, *campus(count=3584), *arguments)
        federate_mib = min(federate["peak_rss_mib"] for federate in performance["federates"])
        bench.figure(f"{name}: set-up", performance["setup_s"], "s")
        bench.figure(f"{name}: launcher", launcher_mib, "MiB")
        bench.figure(f"{name}: against the smallest federate", launcher_mib / federate_mib, "times", at_most=1)

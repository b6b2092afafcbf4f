"""Timing runs back to back, and keeping the figures."""

import json
import os
import statistics
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("DSB_BUILD_DIR", ROOT / "build")).resolve()


def output_of(*command):
    """The JSON that a command prints."""
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return json.loads(done.stdout)


def example(name):
    return ROOT / "examples" / f"{name}.json"


def campus(**settings):
    """Arguments that change a campus scenario."""
    return [word for key, value in settings.items() for word in ("--set", f"campus.{key}={json.dumps(value)}")]


def run(scenario, *arguments, program=BUILD / "dsb"):
    """A function that makes one run, and returns its performance with its results' main counts."""
    def once():
        results = output_of(program, "run", scenario, "--json", *arguments)
        performance = results["performance"]
        totals = {key: sum(federate[key] for federate in performance["federates"])
                  for key in ("null_messages", "reduction_messages", "messages_sent", "blocked_s")}
        return {**performance, **totals, "packet_hops": results["packet_hops"], "fingerprint": results["fingerprint"],
                "incomplete": results["flows"]["total"] - results["flows"]["completed"],
                "completion_s": results["flows"]["completion_s"]["mean"],
                "federate_rss_mib": max(federate["peak_rss_mib"] for federate in performance["federates"])}
    return once


class Bench:
    def __init__(self, options, scratch):
        self.full = options.full
        self.topology = options.topology
        self.peer = options.peer and options.peer.resolve()
        self.other_build = options.other_build and options.other_build.resolve()
        self.repeats = options.repeats
        self.scratch = scratch
        self.suite = ""
        self.figures = []

    def medians(self, *runs, repeats=None, same_answer=False):
        """Takes the runs in turn, so that a noisy spell hits all alike, and returns each one's medians."""
        rounds = [[once() for once in runs] for _ in range(repeats or self.repeats)]
        if same_answer and len({sample["fingerprint"] for samples in rounds for sample in samples}) != 1:
            raise SystemExit(f"{self.suite}: runs that must agree gave different fingerprints")
        return [{key: statistics.median(sample[key] for sample in samples)
                 for key, value in samples[0].items() if isinstance(value, (int, float))} for samples in zip(*rounds)]

    def figure(self, name, value, unit="", at_least=None, at_most=None):
        target = ""
        if at_least is not None:
            target = f"at least {at_least}: {'met' if value >= at_least else 'MISSED'}"
        if at_most is not None:
            target = f"at most {at_most}: {'met' if value <= at_most else 'MISSED'}"
        self.figures.append({"suite": self.suite, "name": name, "value": value, "unit": unit,
                             "at_least": at_least, "at_most": at_most})
        digits = 0 if abs(value) >= 100 or value == int(value) else 2 if abs(value) >= 1 else 3
        print(f"  {name:<66}{value:>15,.{digits}f} {unit:<9}{target}".rstrip(), flush=True)

    def speed(self, name, medians):
        self.figure(name, medians["hops_per_s"] / 1e6, "M hops/s")

    def ratio(self, name, faster, slower, **target):
        self.figure(name, faster["hops_per_s"] / slower["hops_per_s"], "times", **target)

#!/usr/bin/env python3
"""Holds the wired engine to ns-3, or to arithmetic where ns-3 is wrong, and prints a Markdown table."""

import argparse
import math
import statistics
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from harness import Dsb  # noqa: E402

Json = dict[str, Any]

MEASURES = {
    "completion": ("mean completion, s", lambda results: results["flows"]["completion_s"]["mean"]),
    "delivered": ("delivered, MB", lambda results: results["flows"]["bytes_delivered"] / 1e6),
    "dropped": ("packets dropped", lambda results: results["packets"]["dropped"]),
    "retransmitted": ("retransmissions", lambda results: results["flows"]["retransmissions"]),
}
REPAIRS = "retransmissions per drop, from 5 s"
SEGMENTS = 1000  # In the megabyte that a lossy case sends.
ROUND_TRIP_S = 2 * 0.0201 + (1040 + 40) * 8 / 10e6


@dataclass(frozen=True)
class Case:
    name: str
    scenario: Json
    tolerance: float
    measure: str = "completion"
    seeds: int = 1
    quick: bool = False
    arithmetic: float | None = None  # What the wired engine is held to, if not to ns-3.


def dumbbell(flows: list[Json], rate: str = "10Mbps", delay: str = "20ms", stop: str = "", tcp: Json | None = None,
             **bottleneck: Any) -> Json:
    """Each flow has a sender of its own, on a 10 Gbps link to a router. The bottleneck leads on to the receiver."""
    senders = [f"s{index}" for index in range(len(flows))]
    access = [{"between": [name, "router"], "rate": "10Gbps", "delay": f"{100 + 370 * index}us"}
              for index, name in enumerate(senders)]
    return {"nodes": [{"name": name} for name in [*senders, "router", "receiver"]],
            "links": [*access, {"between": ["router", "receiver"], "rate": rate, "delay": delay, **bottleneck}],
            "flows": [{"from": name, "to": "receiver", **flow} for name, flow in zip(senders, flows)],
            "tcp": tcp or {}, **({"stop": stop} if stop else {})}


BULK = [{"bytes": 1_000_000}]
WIDE = {"receive_window": 4_000_000}
VARIANTS: dict[str, Json] = {
    "NewReno": {},
    "NewReno, SACK": {"sack": True},
    "NewReno, delayed ACKs": {"delayed_ack": True},
    "CUBIC": {"congestion": "cubic"},
    "CUBIC, SACK": {"congestion": "cubic", "sack": True},
}


def loss_free_cases() -> list[Case]:
    cases = [Case(f"1 MB at {rate}, {delay}", dumbbell(BULK, rate, delay), 0.001, quick=rate == "10Mbps")
             for rate in ("1Mbps", "10Mbps", "1Gbps") for delay in ("1ms", "20ms", "200ms")]
    cases += [Case(f"1 MB in segments of {segment}", dumbbell(BULK, tcp={"segment": segment}), 0.001, quick=True)
              for segment in (536, 1460, 8960)]
    cases += [Case(f"{size} bytes", dumbbell([{"bytes": size}]), 0.001, quick=True) for size in (100, 25_000)]
    cases += [Case(f"1 MB, {name}, 4 MB window", dumbbell(BULK, "1Gbps", tcp={**WIDE, **tcp}), 0.001, quick=True)
              for name, tcp in VARIANTS.items()]
    return cases


def pattern_cases() -> list[Case]:
    paced = {"bytes": 500_000, "rate": "4Mbps"}
    bursts = {**paced, "on": "100ms", "off": "150ms"}
    exchanges = {"request": 100, "response": 20_000, "exchanges": 20, "think": "50ms"}
    flows: dict[str, Json] = {
        "TCP, constant rate": paced,
        "TCP, on-off": bursts,
        "TCP, exponential on-off": {**bursts, "exponential": True},
        "TCP, request-response": exchanges,
        "TCP, exponential request-response": {**exchanges, "exponential": True},
        "UDP, constant rate": {**paced, "protocol": "udp"},
        "UDP, exponential on-off": {**bursts, "protocol": "udp", "exponential": True},
    }
    return [Case(name, dumbbell([flow]), 0.001, quick=True) for name, flow in flows.items()]


def reno_completion_s(loss: float) -> float:
    """The time for the megabyte at Reno's mean window, which CUBIC keeps to at heavy loss (RFC 9438, 4.3 and 5.1)."""
    return SEGMENTS / math.sqrt(1.5 / loss) * ROUND_TRIP_S


def random_loss_cases() -> list[Case]:
    cases = []
    seeds = 40
    for loss, tolerance in ((0.001, 0.05), (0.01, 0.2), (0.03, 0.2)):
        for name, tcp in VARIANTS.items():
            case = Case(f"{loss:.1%} loss, {name}", dumbbell(BULK, loss=loss, tcp=tcp), tolerance, seeds=seeds,
                        quick=loss == 0.01 and name == "NewReno, SACK")
            cases.append(replace(case, arithmetic=reno_completion_s(loss)) if (loss, name) == (0.03, "CUBIC") else case)
            if name == "NewReno" and loss > 0.001:
                lost = SEGMENTS * loss / (1 - loss)
                three_sigma = 3 / math.sqrt(lost * seeds)
                cases.append(replace(case, measure="retransmitted", arithmetic=lost,
                                     tolerance=round(three_sigma + 0.05, 2), quick=loss == 0.01))
            elif name in ("NewReno", "NewReno, SACK"):
                cases.append(replace(case, measure="retransmitted", tolerance=0.2))
    return cases


def queue_cases() -> list[Case]:
    cases = []
    overload = [{"protocol": "udp", "bytes": 10**9, "rate": "11Mbps"}]
    crowd = [{"bytes": 10**9, "start": f"{index * 130}ms"} for index in range(4)]
    capacity_mb = 10e6 / 8 * 20 * 1000 / 1040 / 1e6
    for label, discipline in (("drop-tail", "drop_tail"), ("RED", "red"), ("CoDel", "codel")):
        queue = {"discipline": discipline, "limit": 50 if discipline == "drop_tail" else 1000}
        cases.append(Case(f"{label}, UDP overload", dumbbell(overload, stop="5s", queue=queue), 0.05, "dropped",
                          quick=True))
        for name in ("NewReno", "NewReno, SACK", "CUBIC, SACK"):
            scenario = dumbbell(crowd, stop="20s", queue=queue, tcp={**WIDE, **VARIANTS[name]})
            case = Case(f"{label}, 4 flows of {name}", scenario, 0.1 if "CUBIC" in name else 0.03, "delivered")
            if name == "NewReno":
                idle = 0.05 if discipline == "drop_tail" else 0.125
                cases += [replace(case, arithmetic=capacity_mb, tolerance=idle, quick=True),
                          replace(case, measure=REPAIRS, arithmetic=1, tolerance=0.25, quick=True)]
            else:
                cases += [case, replace(case, measure="dropped", tolerance=0.2)]
    return cases


CASES = loss_free_cases() + pattern_cases() + random_loss_cases() + queue_cases()


def measure(dsb: Dsb, case: Case, engine: str, runs: dict[str, Json]) -> float:
    """The mean over the case's seeds. `runs` keeps the results, which cases may share."""
    if case.measure == REPAIRS:
        start = replace(case, name=f"{case.name}, the start", scenario={**case.scenario, "stop": "5s"})
        retransmitted, dropped = (measure(dsb, replace(case, measure=name), engine, runs)
                                  - measure(dsb, replace(start, measure=name), engine, runs)
                                  for name in ("retransmitted", "dropped"))
        return retransmitted / dropped
    values = []
    for seed in range(1, case.seeds + 1):
        key = f"{case.name} {engine} {seed}"
        if key not in runs:
            runs[key] = dsb.run(case.scenario, "--engine", engine, "--seed", seed, "-n", 1)
        flows = runs[key]["flows"]
        if case.measure == "completion" and flows["completed"] != flows["total"]:
            raise RuntimeError(f"{case.name}: a flow did not complete on {engine} with seed {seed}")
        values.append(float(MEASURES[case.measure][1](runs[key])))
    return statistics.mean(values)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cases whose names hold all of these")
    words = parser.parse_args().words
    print("| case | measure | wired | ns-3 | arithmetic | difference | allowed |")
    print("|---|---|--:|--:|--:|--:|--:|")
    runs: dict[str, Json] = {}
    misses = 0
    with tempfile.TemporaryDirectory() as folder:
        dsb = Dsb(Path(folder))
        for case in (case for case in CASES if all(word in case.name for word in words)):
            wired, ns3 = (measure(dsb, case, engine, runs) for engine in ("wired", "ns3"))
            difference = wired / (case.arithmetic or ns3) - 1
            missed = abs(difference) > case.tolerance
            misses += missed
            label = REPAIRS if case.measure == REPAIRS else MEASURES[case.measure][0]
            arithmetic = f"{case.arithmetic:.4g}" if case.arithmetic else ""
            print(f"| {case.name} | {label} | {wired:.5g} | {ns3:.5g} | {arithmetic} | {difference:+.2%} "
                  f"| {case.tolerance:.1%}{', exceeded' if missed else ''} |", flush=True)
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())

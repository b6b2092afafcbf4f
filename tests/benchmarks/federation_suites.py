"""What the backplane and RTIKIT cost, and the papers' experiments on them."""

import re
import shutil
import subprocess
import sys

from measure import BUILD, campus, example, output_of, run

PROGRAMS = BUILD / "tests/benchmarks"
PAPER_SCENARIOS = ["campus-baseline", "campus-baseline-r", "campus-baseline-2ms", "campus-chord-r", "campus-chord-asym"]


def items(bench):
    """Export and import, for each item (the backplane paper's Table 1)"""
    rows = output_of(PROGRAMS / "backplane/backplane_benchmark", "--benchmark_format=json", "--benchmark_min_time=0.1")
    for row in rows["benchmarks"]:
        name = re.match(r"(\w+?)_message/(\w+)/protocols:(\d+)/items:(\d+)", row["name"])
        action, binding, protocols, count = name.groups()
        bench.figure(f"{action} of {binding}, {protocols} protocols of {count} items", 1e9 * row["time_per_item"], "ns",
                     at_most=5)
    bench.figure("allocations", sum(row["allocations"] for row in rows["benchmarks"]), at_most=0)


def native_bytes(bench):
    """Items against native bytes, wired to wired (the backplane paper's Table 2)"""
    # dsb starts the engine that lies beside it.
    program = shutil.copy(BUILD / "dsb", bench.scratch)
    shutil.copy(PROGRAMS / "native_bytes_adapter", bench.scratch / "dsb-wired")
    long_transfers = [word for flow in range(3) for word in ("--set", f"flows.{flow}.bytes=1GB")]
    cases = {"FTP over three LANs": (example("ftp-three-lans"), *long_transfers),
             "Baseline, 4 campuses": (example("campus-baseline"), "-n", 2)}
    for name, arguments in cases.items():
        by_items, native = bench.medians(run(*arguments), run(*arguments, program=program), repeats=5 * bench.repeats,
                                         same_answer=True)
        bench.figure(f"{name}: extra time", 100 * (by_items["run_s"] / native["run_s"] - 1), "%", at_most=3)


def crossing(bench):
    """What a packet between two federates costs each of them"""
    def measure():
        return output_of(BUILD / "dsb", "plan", example("telnet"), "--json")
    (planned,) = bench.medians(measure, repeats=5 * bench.repeats)
    bench.figure("as dsb plan measures it", 1e9 * planned["crossing_s"], "ns", at_most=35)


def primitives(bench):
    """RTIKIT between two federates"""
    figures = output_of(PROGRAMS / "rtikit/rtikit_bench", "primitives")
    targets = {"shm_step_over_allgather": {"at_most": 3}, "tcp_step_over_socket_exchange": {"at_most": 2},
               "shm_million_messages_per_s": {"at_least": 10}, "fast_path_request_ns": {"at_most": 5}}
    for row in figures.pop("optimisations"):
        switches = ", ".join(f"{name} {'on' if row[name] else 'off'}" for name in ("fast_path", "nlbts"))
        bench.figure(f"beside an idle peer, {switches}: a request", row["request_ns"], "ns")
        bench.figure(f"beside an idle peer, {switches}: reductions", row["reductions"])
    for name, value in figures.items():
        bench.figure(name, value, **targets.get(name, {}))


def queueing_network(bench):
    """The closed queueing network on two federates (the coupling factor paper's Table 1)"""
    for row in output_of(PROGRAMS / "rtikit/rtikit_bench", "queueing-network")["rows"]:
        case = f"k = {row['k']}, L = {row['lookahead_s']}"
        if row["paper_event_density"] is not None:
            bench.figure(f"{case}: event density {row['event_density']}, off the paper's by",
                         100 * abs(row["event_density"] / row["paper_event_density"] - 1), "%", at_most=5)
        bench.figure(f"{case}: null messages against ideal at lambda {row['lambda']}", row["null_over_ideal"], "times")


def crowded(bench):
    """More processes than cores"""
    scenario = example("campus-baseline"), *campus(count=64, bytes=50_000)
    two, many = bench.medians(run(*scenario, "-n", 2), run(*scenario, "-n", 64), same_answer=True)
    bench.figure("64 campuses, small flows: set-up and run of 64 processes against 2",
                 (many["setup_s"] + many["run_s"]) / (two["setup_s"] + two["run_s"]), "times", at_most=2)


def busy_machine(bench):
    """Beside another program that keeps one core busy"""
    scenario = run(example("campus-mixed"))
    (idle,) = bench.medians(scenario)
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as other:
        try:
            (busy,) = bench.medians(scenario)
        finally:
            other.kill()
    bench.figure("mixed campus: time against that on an idle machine", busy["run_s"] / idle["run_s"], "times")


def compare_algorithms(bench, name, *arguments, repeats=None):
    auto, null, butterfly = bench.medians(*(run(*arguments, "--sync", sync) for sync in ("auto", "null", "butterfly")),
                                          same_answer=True, repeats=repeats)
    bench.figure(f"{name}: null messages", null["run_s"], "s")
    bench.figure(f"{name}: butterfly", butterfly["run_s"], "s")
    return auto, null, butterfly


def algorithms(bench):
    """Null messages, butterfly and auto on the examples, two federates or one for each engine"""
    # The brief ones take milliseconds, which vary twofold from run to run.
    brief = ["campus-on-off-ring", "ftp-three-lans", "telnet", "figure-3-baggage", "figure-5-heterogeneous"]
    for name in [*PAPER_SCENARIOS, "campus-mixed", *brief]:
        repeats = (10 if name in brief else 2) * bench.repeats + 1
        auto, null, butterfly = compare_algorithms(bench, name, example(name), "-n", 2, repeats=repeats)
        bench.figure(f"{name}: auto against the better", auto["run_s"] / min(null["run_s"], butterfly["run_s"]),
                     "times", at_most=1.1)


def messages(bench):
    """Synchronisation messages for each federate, Baseline with a campus each"""
    for federates in (4, 16, 64):
        arguments = example("campus-baseline"), "-n", federates, *campus(count=federates, bytes=50_000)
        null, butterfly = bench.medians(*(run(*arguments, "--sync", sync) for sync in ("null", "butterfly")), repeats=1)
        bench.figure(f"{federates} federates: null messages", null["null_messages"] / federates)
        bench.figure(f"{federates} federates: butterfly messages", butterfly["reduction_messages"] / federates)


def sweeps(bench):
    """The ns-3 campus paper's sweeps, with a federate for each campus"""
    def ring(count, connections, remote_percent, size):
        return (example("campus-on-off-ring"), "-n", count, *campus(count=count, connections=connections, bytes=size),
                "--set", f"campus.on_off.remote_percent={remote_percent}")
    for connections in (1, 3, 7, 11, 23):
        compare_algorithms(bench, f"24 campuses, {connections} connections", *ring(24, connections, 0, 50_000))
    for remote_percent in (0, 25, 50, 75, 100):
        compare_algorithms(bench, f"8 campuses, {remote_percent}% remote", *ring(8, 1, remote_percent, 500_000))


def plan(bench):
    """The speed-up of two federates: dsb plan, the run, and the ideal protocol"""
    cases = {name: [example(name)] for name in [*PAPER_SCENARIOS, "campus-on-off-ring"]}
    if bench.topology:
        cases[bench.topology.name] = [bench.topology, "--set", "traffic.pairs=random", "--set", "traffic.count=20000"]
    for name, arguments in cases.items():
        predicted = output_of(BUILD / "dsb", "plan", *arguments, "-n", 2, "--json")["candidates"][1]["speed_up"]
        one, two, ideal = bench.medians(run(*arguments, "-n", 1), run(*arguments, "-n", 2),
                                        run(*arguments, "-n", 2, "--sync", "ideal"), same_answer=True)
        bench.figure(f"{name}: predicted", predicted, "times")
        bench.ratio(f"{name}: measured", two, one)
        bench.ratio(f"{name}: ideal", ideal, one)

"""What federating costs other simulators."""

import json
import resource
import shutil
import subprocess
import time

from measure import BUILD, ROOT, output_of

THREE_LANS = ROOT / "examples/ns2/three-lans.tcl"


def timed(*command):
    """A function that runs a command, and returns its seconds on the clock and on the processors."""
    def processor_s():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    def once():
        began, used = time.perf_counter(), processor_s()
        subprocess.run([str(word) for word in command], capture_output=True, check=True)
        return {"wall_s": time.perf_counter() - began, "processor_s": processor_s() - used}
    return once


def ns2(bench):
    """Three LANs with FTP for 1,000 s (the backplane paper's Table 2), against one plain ns-2"""
    if not (BUILD / "adapters/ns2/libdsb-ns2.so").exists():
        print("  skipped: dsb was built without ns-2")
        return
    seconds = "1000"
    joining = "load libdsb-ns2.so; backplane install $gateway(0) gateway; $ns run"
    (bench.scratch / "whole.tcl").write_text(THREE_LANS.read_text().replace("$ns run", joining))
    whole = bench.scratch / "whole.json"
    whole.write_text(json.dumps({"nodes": [{"name": "gateway", "federate": "ns-2"}],
                                 "federates": [{"name": "ns-2", "command": ["ns", "whole.tcl", seconds]}]}))
    longer = [word for lan in range(3) for word in ("--set", f'federates.{lan}.command.2="{seconds}"')]
    plain, one, three = bench.medians(timed("ns", THREE_LANS, seconds), timed(BUILD / "dsb", "run", whole),
                                      timed(BUILD / "dsb", "run", THREE_LANS.with_name("table-2.json"), *longer))
    bench.figure("plain ns-2", plain["wall_s"], "s")
    bench.figure("all of it as one federate", one["wall_s"] / plain["wall_s"], "as long", at_most=1.1)
    bench.figure("three federates", three["wall_s"] / plain["wall_s"], "as long")
    bench.figure("three federates, processor time", three["processor_s"] / plain["processor_s"], "as much")


def omnetpp(bench):
    """A closed queueing network of two sites, against one plain OMNeT++"""
    if not (BUILD / "adapters/omnetpp/libdsb-omnetpp.so").exists() or not shutil.which("opp_run"):
        print("  skipped: dsb was built without OMNeT++, or opp_run is not on the PATH")
        return
    example = ROOT / "examples/omnetpp"

    def opp_run(stations, seconds, *options):
        return ["opp_run", "-u", "Cmdenv", "-l", str(BUILD / "adapters/omnetpp/dsb-omnetpp"),
                "-l", str(BUILD / "examples/omnetpp/dsb-example-queues"), str(example / "queues/omnetpp.ini"),
                f"--result-dir={bench.scratch}", f"--sim-time-limit={seconds}s", f"--**.stations={stations}",
                f"--**.jobs={4000 // stations}", *options]

    def federated(name, commands):
        scenario = json.loads((example / "queues.json").read_text())
        scenario["federates"] = [{**one, "command": command} for one, command in zip(scenario["federates"], commands)]
        if len(commands) == 1:
            scenario.update(nodes=scenario["nodes"][:1], links=[])
        (bench.scratch / name).write_text(json.dumps(scenario))
        return timed(BUILD / "dsb", "run", bench.scratch / name)

    def runs(*size):
        return (timed(*opp_run(*size)),
                federated("halves.json", [opp_run(*size, "-c", site) for site in ("West", "East")]))

    size = (20, 1000)
    one, plain, two = bench.medians(federated("whole.json", [opp_run(*size, "--scheduler-class=dsb::Scheduler")]),
                                    *runs(*size))
    bench.figure("plain OMNeT++", plain["wall_s"], "s")
    bench.figure("all of it as one federate", one["wall_s"] / plain["wall_s"], "as long", at_most=1.1)
    bench.figure("two federates", two["wall_s"] / plain["wall_s"], "as long")
    bench.figure("two federates, processor time", two["processor_s"] / plain["processor_s"], "as much", at_most=1.1)
    plain, two = bench.medians(*runs(1, 5000))
    bench.figure("one station a site, two federates", two["wall_s"] / plain["wall_s"], "as long")
    bench.figure("one station a site, processor time", two["processor_s"] / plain["processor_s"], "as much")


def lwip(bench):
    """Sixteen TCP flows between two lwIP hosts, against one lwIP that is both ends and has no backplane"""
    if not (BUILD / "dsb-lwip").exists():
        print("  skipped: dsb was built without lwIP")
        return
    flows, size, rate_bps, delay_ns = 16, 100_000_000, 10**9, 10**6
    alone = [BUILD / "tests/benchmarks/lwip_plain", flows, size, rate_bps, delay_ns]
    hosts = bench.scratch / "hosts.json"
    hosts.write_text(json.dumps({
        "federates": [{"name": name, "command": ["dsb-lwip"]} for name in "ab"],
        "nodes": [{"name": name, "federate": name} for name in "ab"],
        "links": [{"between": ["a", "b"], "rate": f"{rate_bps}bps", "delay": f"{delay_ns}ns", "queue": 10_000}],
        "flows": flows * [{"from": "a", "to": "b", "bytes": size}]}))
    packets = output_of(*alone)["packets"]
    if abs(output_of(BUILD / "dsb", "run", hosts, "--json")["packet_hops"] / packets - 1) > 0.01:
        raise SystemExit("lwip: the two runs do not send the same packets")
    plain, two = bench.medians(timed(*alone), timed(BUILD / "dsb", "run", hosts))
    bench.figure("plain lwIP", plain["processor_s"] / packets * 1e9, "ns/packet")
    bench.figure("two federates", two["wall_s"] / plain["wall_s"], "as long", at_most=1.1)
    bench.figure("two federates, processor time", two["processor_s"] / plain["processor_s"], "as much", at_most=1.1)

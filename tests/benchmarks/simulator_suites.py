"""What federating costs other simulators."""

import json
import resource
import subprocess
import time

from measure import BUILD, ROOT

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

"""Runs the models of Probes.ned, and those of the examples, in plain OMNeT++ and as federates."""

import subprocess
from pathlib import Path

import pytest

from harness import BUILD, HAS_INET, HAS_OMNETPP, flow_rows
from ns3_support import assert_complete

needs_omnetpp = pytest.mark.skipif(
    not HAS_OMNETPP, reason="dsb was built without OMNeT++, or opp_run is not on the PATH; see docs/omnetpp.md")
needs_inet = pytest.mark.skipif(
    not HAS_INET, reason="dsb was built without INET, or INET_ROOT is not set; see docs/omnetpp.md")

HERE = Path(__file__).parent
OPP_RUN = ["opp_run", "-u", "Cmdenv", "-s", "-l", str(BUILD / "adapters/omnetpp/dsb-omnetpp")]


def probes(dsb, name, network, *settings, scheduler="dsb::Scheduler"):
    """The command for a network of Probes.ned. Its sink writes the file NAME.log."""
    lines = ["[General]", f"network = {network}", f"ned-path = {HERE}", f'scheduler-class = "{scheduler}"', *settings,
             f'*.sink.log = "{name}.log"', "**.param-recording = false"]
    (dsb.folder / f"{name}.ini").write_text("\n".join(lines) + "\n")
    return [*OPP_RUN, "-l", str(BUILD / "tests/adapters/omnetpp/probes"), f"{name}.ini"]


def run_plain(dsb, command):
    done = subprocess.run(command, cwd=dsb.folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr


def log(dsb, name):
    return (dsb.folder / f"{name}.log").read_text().splitlines()


def completions(dsb, scenario, *arguments):
    assert_complete(dsb.run(scenario, "--out", "out", *arguments))
    return [float(row["completion_s"]) for row in flow_rows(dsb.folder / "out")]


def all_wired(scenario):
    return {**scenario, "federates": [], "nodes": [{"name": node["name"]} for node in scenario["nodes"]]}


def warnings_of(dsb, scenario, *arguments):
    done = dsb.call("run", dsb.file(scenario), *arguments)
    assert done.returncode == 0, done.stderr
    return "\n".join(line for line in done.stderr.splitlines() if "warning:" in line)

"""Runs the models of Probes.ned, and those of the examples, in plain OMNeT++ and as federates."""

import subprocess
from pathlib import Path

import pytest

from harness import BUILD, HAS_INET, HAS_OMNETPP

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


def warnings_of(dsb, scenario, *arguments):
    return "\n".join(line for line in dsb.said(scenario, *arguments).splitlines() if "warning:" in line)

"""What the tests of applications share."""

import os
import subprocess

import pytest

from harness import BUILD, csv_rows
from ns3_support import needs_ns3

HANDOVER = 500
US, MS, S = 10**3, 10**6, 10**9
PYTHON_ENVIRONMENT = os.environ | {"PYTHONPATH": str(BUILD / "python")}

ENGINES = ["wired", "wireless", pytest.param("ns3", marks=needs_ns3)]


def two_links(engine="wired", **link):
    """a - r - b. A byte takes 1 us on each link, and then 1 ms."""
    return {"nodes": [{"name": name, "engine": engine} for name in "arb"],
            "links": [{"between": list(pair), "rate": "8Mbps", "delay": "1ms"} | link for pair in ("ar", "rb")]}


def everything(net):
    """All that arrives, until nothing is left to happen."""
    messages = []
    while arrived := net.step():
        messages += arrived
    return messages


def message_rows(folder):
    return csv_rows(folder / "messages.csv")


def printed_by(*command):
    done = subprocess.run(command, env=PYTHON_ENVIRONMENT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout

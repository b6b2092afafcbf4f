"""Runs the built `dsb` on scenarios given as files or as dictionaries."""

import csv
import itertools
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("DSB_BUILD_DIR", ROOT / "build")).resolve()
EXAMPLES = ROOT / "examples"
HAS_NS3 = (BUILD / "dsb-ns3").exists()
HAS_LWIP = (BUILD / "dsb-lwip").exists()
HAS_NS2 = (BUILD / "adapters/ns2/libdsb-ns2.so").exists() and shutil.which("ns") is not None
HAS_OMNETPP = (BUILD / "adapters/omnetpp/libdsb-omnetpp.so").exists() and shutil.which("opp_run") is not None
HAS_INET = HAS_OMNETPP and (BUILD / "adapters/omnetpp/inet/libdsb-inet.so").exists() and "INET_ROOT" in os.environ


def answer(results):
    """The part of the results that must not depend on how the run was split."""
    return {key: value for key, value in results.items() if key != "performance"}


def csv_rows(path):
    with open(path, newline="", encoding="utf-8") as table:
        return list(csv.DictReader(table))


def flow_rows(folder):
    return csv_rows(folder / "flows.csv")


class Dsb:
    def __init__(self, folder):
        self.folder = folder
        self.program = BUILD / "dsb"
        self._numbers = itertools.count()

    def use_asserting_engines(self):
        """Later runs check the engines' invariants. dsb takes the programs and libraries that lie beside it."""
        self.program = shutil.copy(self.program, self.folder)
        for name in ("tests/simulators/dsb-wired", "tests/simulators/dsb-wireless", "backplane", "python"):
            (self.folder / Path(name).name).symlink_to(BUILD / name)

    def file(self, scenario):
        """The path of a scenario, which is written to the test's folder first if it is a dictionary."""
        if not isinstance(scenario, dict):
            return Path(scenario)
        path = self.folder / f"scenario-{next(self._numbers)}.json"
        path.write_text(json.dumps(scenario))
        return path

    def call(self, *arguments, timeout=300, **options):
        return subprocess.run([self.program, *map(str, arguments)], capture_output=True, text=True,
                              timeout=timeout, cwd=self.folder, **options)

    def run(self, scenario, *arguments, **options):
        """The results of a run that must succeed."""
        done = self.call("run", self.file(scenario), "--json", *arguments, **options)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def said(self, scenario, *arguments, status=0):
        """The standard error of a run, without the progress and the hints that a busy machine would add."""
        done = self.call("run", self.file(scenario), *arguments)
        assert done.returncode == status, done.stderr
        return re.sub(r"dsb: (after \d+ s|hint): .*\n", "", done.stderr)

    def refusal(self, scenario, *arguments):
        """The message of a run that must be refused as bad input."""
        done = self.call("run", self.file(scenario), *arguments)
        assert done.returncode == 2, done.stderr
        return done.stderr

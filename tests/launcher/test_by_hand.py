"""Federates that need a terminal of their own."""

import json
import os
import pty
import subprocess
import sys

import pytest

from adapters.python.probing import probe
from harness import EXAMPLES, answer

HANG_S = 120


@pytest.fixture
def waiting(dsb):
    """Starts a run, and gives it with the line that starts the federate."""
    runs = []

    def start(scenario, federate, *arguments):
        command = [dsb.program, "run", dsb.file(scenario), "--json", "--by-hand", federate, *arguments]
        runs.append(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
        assert any("waiting for federate" in line for line in runs[-1].stderr)
        return runs[-1], runs[-1].stderr.readline()

    yield start
    for run in runs:
        run.kill()
        run.communicate()


@pytest.mark.parametrize("scenario, federate, arguments", [
    (EXAMPLES / "c-router/scenario.json", "router", []), (EXAMPLES / "python-middlebox/scenario.json", "box", []),
    (EXAMPLES / "telnet.json", "0", []), (EXAMPLES / "telnet.json", "wireless", ["--transport", "tcp"]),
], ids=["c", "python", "master", "engine"])
def test_any_federate_gives_the_same_answer_when_it_is_started_by_hand(dsb, waiting, scenario, federate, arguments):
    run, line = waiting(scenario, federate, "-n", "2", *arguments)
    subprocess.run(line, shell=True, check=True, cwd="/", timeout=HANG_S, start_new_session=True)
    output, errors = run.communicate(timeout=HANG_S)
    assert run.returncode == 0, errors
    assert answer(json.loads(output)) == answer(dsb.run(scenario))


def test_the_run_waits_while_it_is_in_pdb(dsb, waiting):
    run, line = waiting(probe("pdb"), "app")
    with subprocess.Popen(line, shell=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as debugger:
        assert "prober.py" in debugger.stdout.readline()
        assert run.poll() is None
        assert "1028" in debugger.communicate("p packet['ipv4']['total_length']\ncontinue\n", timeout=HANG_S)[0]
    assert json.loads(run.communicate(timeout=HANG_S)[0])["packets"]["delivered"] == 1


def test_one_that_dies_ends_the_run(dsb, waiting):
    run, line = waiting(probe("pdb"), "app")
    subprocess.run(line, shell=True, input="import os; os._exit(0)\n", text=True, capture_output=True, timeout=HANG_S)
    errors = run.communicate(timeout=HANG_S)[1]
    assert run.returncode == 1 and '"app"' in errors


def test_an_unknown_federate_is_refused(dsb):
    assert '--by-hand: this run has no federate "ap"' in dsb.refusal(probe("send"), "--by-hand", "ap")


def test_one_that_reads_the_launchers_terminal_is_named_with_the_way_out(dsb):
    ours, theirs = pty.openpty()
    take_terminal = ("import fcntl, os, sys, termios; fcntl.ioctl(0, termios.TIOCSCTTY, 0); "
                     "os.execv(sys.argv[1], sys.argv[1:])")
    done = subprocess.run([sys.executable, "-c", take_terminal, dsb.program, "run", dsb.file(probe("terminal"))],
                          stdin=theirs, capture_output=True, text=True, start_new_session=True, timeout=HANG_S)
    os.close(ours)
    os.close(theirs)
    assert done.returncode == 1
    assert 'federate "app" stopped to use the terminal' in done.stderr and '--by-hand "app"' in done.stderr

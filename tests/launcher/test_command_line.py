"""Arguments, messages and exit statuses."""

import contextlib
import json
import os
import pty
import re
import shutil
import subprocess

import pytest

from launcher.launches import PUPPET, puppets
from launcher.networks import line, small_campuses
from harness import BUILD, answer


@pytest.mark.parametrize("command", [[], ["run"], ["sweep"], ["check"], ["plan"], ["report"]])
def test_help_has_examples(dsb, command):
    done = dsb.call(*command, "--help")
    assert (done.returncode, done.stderr) == (0, "")
    assert "  " + " ".join(["dsb", *command]) in done.stdout.partition("Examples:")[2]


def test_version(dsb):
    assert re.fullmatch(r"dsb \d+\.\d+\.\d+\n", dsb.call("--version").stdout)


@pytest.mark.parametrize("arguments, message", [
    ([], "name a command"),
    (["rnu", "x.json"], 'did you mean "run"'),
    (["run"], "SCENARIO is required"),
    (["run", "missing.json"], "missing.json"),
])
def test_a_bad_command(dsb, arguments, message):
    done = dsb.call(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


@pytest.mark.parametrize("arguments, message", [
    (["--federate", "2"], 'did you mean "--federates"'),
    (["another.json"], '"another.json" is one argument too many'),
    (["-n", "0"], '"0" is not a whole number from 1'),
    (["-n", "-1"], '"-1" is not a whole number'),
    (["-n", "2.5"], '"2.5" is not a whole number'),
    (["--seed", 2**64], "is not a whole number"),
    (["--sync", "buterfly"], 'did you mean "butterfly"'),
    (["--transport", "udp"], "shm|tcp|mpi"),
    (["--transport", "mpi"], "mpi"),
    (["--engine", "ns-3"], 'did you mean "ns3"'),
    (["--out", ""], "--out: the value is empty"),
    (["--out", "/dev/null/results"], "cannot make the folder /dev/null/results"),
    (["--set", "links[0].dealy=1ms"], 'did you mean "delay"'),
    (["--pcap", "rigth"], 'did you mean "right"'),
    (["--join-timeout", "5"], "--join-timeout"),
    (["--network-timeout", "0s"], "--network-timeout: must be more than zero"),
    (["--only", "0"], "the same -n and --master"),
    (["--master", "127.0.0.1"], "is not HOST:PORT"),
    (["--master", "127.0.0.1:70000"], "is not HOST:PORT"),
    (["-n", 2, "--only", "0", "--master", "127.0.0.1:7400"], "--token-file or DSB_TOKEN"),
    (["-n", 2, "--only", "0", "--master", "127.0.0.1:7400", "--token-file", "short"], "at least 16 characters"),
    (["-n", 2, "--only", "2", "--master", "127.0.0.1:7400", "--token-file", "token"], 'it has 0 "wired-0", 1'),
])
def test_bad_arguments(dsb, arguments, message):
    (dsb.folder / "short").write_text("secret")
    (dsb.folder / "token").write_text("long enough to be a token")
    assert message in dsb.refusal(line("left", "right"), *arguments)


def test_options_may_come_before_the_scenario(dsb):
    done = dsb.call("run", "--json", "--set", "flows[0].bytes=7", "--pcap", "a", dsb.file(line("a", "b")))
    assert json.loads(done.stdout)["flows"]["bytes_delivered"] == 7


def test_the_summary_shows_the_results(dsb):
    scenario = dsb.file(line("a", "b", "c", size=2_000_000))
    results = dsb.run(scenario)
    done = dsb.call("run", scenario, "-n", 2)
    assert done.returncode == 0
    for text in ["3 nodes, 2 links", f"{results['packet_hops']:,} packet hops", "1 of 1 completed, 2 MB delivered",
                 results["fingerprint"], "wired-1"]:
        assert text in done.stdout


def test_by_default_only_a_large_network_uses_the_cores(dsb):
    cores = sorted(os.sched_getaffinity(0))
    for allowed in (cores[:1], cores[:2]):
        def federates(scenario, *arguments):
            results = dsb.run(scenario, *arguments, preexec_fn=lambda: os.sched_setaffinity(0, allowed))
            return len(results["performance"]["federates"])
        small = small_campuses(2, size=1)
        assert federates(small) == 1
        assert federates(small_campuses(8, size=100_000)) == len(allowed)
        assert federates(small, "--recording", f"on-{len(allowed)}-cores") == len(allowed)


def test_too_many_federates_are_lowered_with_a_note(dsb):
    done = dsb.call("run", dsb.file(line("a", "b")), "-n", 9, "--json")
    assert len(json.loads(done.stdout)["performance"]["federates"]) == 2
    assert "dsb: note: " in done.stderr


def test_a_terminal_gets_a_progress_bar_that_is_cleared(dsb):
    terminal, user = pty.openpty()
    scenario = dsb.file(puppets(stop="40ms", sender="send=40", receiver="slow=20000"))
    done = subprocess.run([dsb.program, "run", scenario, "--json"], stdout=subprocess.PIPE, stderr=user,
                          env=os.environ | {"TERM": "xterm"})
    os.close(user)
    shown = ""
    # The terminal hands its text on in its own time, and fails a read only when none is left.
    with contextlib.suppress(OSError):
        while text := os.read(terminal, 1 << 16):
            shown += text.decode()
    os.close(terminal)
    assert json.loads(done.stdout)["packets"]["delivered"] == 39
    assert re.search(r"\r\[#+\.+\] 0:\d\d  \d+%, [\d.]+ ms simulated", shown)
    assert "\r\x1b[K" in shown


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="on one core, no split is uneven")
def test_an_uneven_run_ends_with_a_hint(dsb):
    done = dsb.call("run", dsb.file(puppets(idler="send=30", toiler="slow=20000")))
    hint = done.stderr.splitlines()[-1]
    # On a busy machine, that is the more important thing to say.
    assert hint.startswith('dsb: hint: the load is uneven: "toiler" did') or "for a processor" in hint
    assert "\r" not in done.stderr


def test_a_full_standard_output_is_a_failure(dsb):
    with open("/dev/full", "w") as full:
        done = subprocess.run([dsb.program, "run", dsb.file(line("a", "b"))], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1
    assert b"cannot write to standard output" in done.stderr


def test_without_the_ns3_engine_it_says_what_to_install(dsb):
    dsb.program = shutil.copy(BUILD / "dsb", dsb.folder)
    environment = os.environ | {"LD_LIBRARY_PATH": str(BUILD / "backplane")}
    done = dsb.call("run", dsb.file(line("a", "b")), "--engine", "ns3", env=environment)
    assert done.returncode == 2
    assert "libns3-dev" in done.stderr


def test_a_command_runs_without_a_shell_in_the_folder_of_its_scenario(dsb):
    study = dsb.folder / "my study"
    study.mkdir()
    (study / "wrapper").write_text(f'#!/bin/sh\necho "said $1 in $(pwd) with [$DSB_TOKEN]"\nexec "{PUPPET}"\n')
    (study / "wrapper").chmod(0o755)
    scenario = puppets(left="send=1", right="")
    scenario["federates"][1]["command"] = ["./wrapper", "$HOME; `id` *"]
    (study / "scenario.json").write_text(json.dumps(scenario))
    done = dsb.call("run", "my study/scenario.json", "--json", env=os.environ | {"DSB_TOKEN": "not for simulators"})
    assert json.loads(done.stdout)["packets"]["delivered"] == 1
    assert f"said $HOME; `id` * in {study} with []" in done.stderr


@pytest.mark.parametrize("program, cause", [
    ("no-such-simulator", "neither beside dsb nor on the PATH"),
    ("./missing", "does not exist"),
    ("./notes", "is not executable"),
    ("simulator", 'write "./simulator"'),
])
def test_a_command_that_cannot_run(dsb, program, cause):
    (dsb.folder / "notes").touch()
    (dsb.folder / "simulator").touch(0o755)
    scenario = puppets(left="", right="")
    scenario["federates"][1]["command"] = [program]
    message = dsb.refusal(scenario)
    assert 'federate "right"' in message and cause in message


@pytest.mark.parametrize("scripts, warning", [
    ({"left": "send=3 silent=1", "right": "silent=1"}, None),
    ({"left": "send=3", "right": "silent=1"}, "3 created, but 0 delivered"),
    ({"left": "flow=9", "right": ""}, 'leave out 1 flow that federate "left" reported'),
])
def test_an_outsider_that_reports_little_or_amiss_does_not_fail_the_run(dsb, scripts, warning):
    done = dsb.call("run", dsb.file(puppets(**scripts)))
    assert done.returncode == 0
    assert warning in done.stderr if warning else "warning" not in done.stderr


def test_the_ideal_protocol_records_by_itself_and_cleans_up(dsb):
    scenario, scratch = dsb.file(line("a", "b", "c")), dsb.folder / "scratch"
    scratch.mkdir()
    results = dsb.run(scenario, "-n", 3, "--sync", "ideal", env=os.environ | {"TMPDIR": str(scratch)})
    assert results["performance"]["sync"] == "ideal"
    assert answer(results) == answer(dsb.run(scenario, "-n", 1))
    assert list(scratch.iterdir()) == []


def test_a_recording_is_kept_and_fits_only_its_own_run(dsb):
    replay = [dsb.file(line("a", "b", "c")), "--sync", "ideal", "--recording", "tape"]
    assert "twice" in dsb.call("run", *replay, "-n", 2).stderr
    again = dsb.call("run", *replay, "-n", 2)
    assert again.returncode == 0 and "twice" not in again.stderr
    assert "tape" in dsb.refusal(*replay, "-n", 3)
    assert "tape" in dsb.refusal(*replay, "-n", 2, "--set", "links[0].delay=5000001ns")

"""Whatever goes wrong, the run stops, says why and leaves nothing; whatever is only slow is waited for."""

import os
import signal
import subprocess

import pytest

from launcher.launches import (PUPPET, TRANSPORTS, command_line, needs_mpi, process_fields, puppets, wait_until,
                               with_growing_timeouts)
from launcher.networks import small_campuses
from harness import answer

every_transport = pytest.mark.parametrize("transport", TRANSPORTS)


def trio(**scripts):
    return puppets(**{name: "send=20 " + scripts.get(name, "") for name in ("alpha", "beta", "gamma")})


def with_command(scenario, name, *command):
    next(federate for federate in scenario["federates"] if federate["name"] == name)["command"] = command
    return scenario


@every_transport
@pytest.mark.parametrize("victim", ["alpha", "gamma"], ids=["master", "other"])
@pytest.mark.parametrize("moment", ["opening", "registering", "running"])
def test_a_killed_federate_is_named(launcher, transport, victim, moment):
    launch = launcher.start(trio(**{victim: f"pause={moment}"}), transport=transport)
    os.kill(launch.paused(victim), signal.SIGKILL)
    assert f'federate "{victim}" was killed by signal 9' in launch.collapse()


@every_transport
def test_a_federate_killed_inside_the_consensus_is_named(launcher, transport):
    launch = launcher.start(trio(gamma="pause=registering"), transport=transport)
    launch.paused("gamma")
    os.kill(launch.find("name=beta"), signal.SIGKILL)
    assert 'federate "beta" was killed by signal 9' in launch.collapse()


def test_a_killed_engine_is_named_and_leaves_no_files(launcher):
    launch = launcher.start(small_campuses(wireless_lans=1, size=10**9), "--out", "out", "--pcap", "c0.R4", federates=3)
    os.kill(launch.find("dsb-wireless"), signal.SIGSEGV)
    assert 'federate "wireless" ' in launch.collapse()
    assert launch.process.returncode == 1
    assert list((launch.folder / "out").iterdir()) == []


@every_transport
@pytest.mark.parametrize("moment", ["opening", "registering", "running"])
def test_a_killed_launcher_takes_its_federates_with_it(launcher, transport, moment):
    launch = launcher.start(trio(beta=f"pause={moment}"), transport=transport)
    os.kill(int(process_fields(launch.paused("beta"))[1]), signal.SIGKILL)
    messages = launch.collapse()
    # Before anyone has joined, mpirun is the one to tell.
    assert "launcher" in messages or (moment == "opening" and "signal 9" in messages)


@pytest.mark.parametrize("transport", ["shm", "tcp"])
@pytest.mark.parametrize("number, word", [(signal.SIGINT, "Ctrl-C"), (signal.SIGTERM, "SIGTERM")])
def test_a_signal_stops_the_run(launcher, transport, number, word):
    launch = launcher.start(trio(beta="pause=running"), transport=transport)
    launch.paused("beta")
    os.killpg(launch.process.pid, number)
    errors = [line for line in launch.collapse().splitlines() if "error" in line]
    assert len(errors) == 1 and word in errors[0]
    assert launch.process.returncode == 1


@needs_mpi
def test_ctrl_c_under_mpirun(launcher):
    launch = launcher.start(trio(beta="pause=running"), transport="mpi")
    launch.paused("beta")
    launch.process.send_signal(signal.SIGINT)
    launch.process.wait(timeout=60)
    printed = launch.collapse()
    # Open MPI 4 passes the signal on after a second. Later ones kill their processes and drop what those print.
    if " 4." in subprocess.run(["mpirun", "--version"], capture_output=True, text=True).stdout:
        assert "interrupted" in printed


def test_ctrl_c_while_reading_the_scenario(dsb, launcher):
    os.mkfifo(dsb.folder / "pipe.json")
    launch = launcher.command([dsb.program, "run", "pipe.json"])
    with open(dsb.folder / "pipe.json", "w"):
        launch.process.send_signal(signal.SIGINT)
        assert "Ctrl-C" in launch.collapse()


def test_ctrl_z_suspends_the_federates_too(launcher):
    launch = launcher.start(trio(beta="pause=running"))
    beta = launch.paused("beta")
    launch.process.send_signal(signal.SIGTSTP)
    wait_until(lambda: process_fields(beta)[0] == process_fields(launch.process.pid)[0] == "T", "both stop")
    launch.process.send_signal(signal.SIGCONT)
    launch.resume()
    assert launch.results()["packets"]["delivered"] == 80


@pytest.mark.parametrize("ending", ["success", "interrupt", "launcher killed"])
def test_no_grandchild_is_left(launcher, ending):
    # Only a living launcher can find a process that has left the session.
    escape = "" if ending == "launcher killed" else "setsid"
    script = f'trap "" TERM; {escape} sleep 300 & echo $! > sleeper; "$0" name=beta pause=running'
    launch = launcher.start(with_command(trio(), "beta", "sh", "-c", script, PUPPET))
    launch.paused("beta")
    sleeper = int((launch.folder / "sleeper").read_text())
    wait_until(lambda: command_line(sleeper) == ["sleep", "300"], "the grandchild starts")
    if ending == "success":
        launch.resume()
        launch.finish()
    else:
        launch.process.send_signal(signal.SIGINT if ending == "interrupt" else signal.SIGKILL)
        launch.collapse()
    assert process_fields(sleeper) is None


@every_transport
def test_the_first_cause_is_the_one_told(launcher, transport):
    launch = launcher.start(trio(gamma="fail=out-of-fuel"), transport=transport)
    launch.process.wait(timeout=60)
    errors = [line for line in launch.collapse().splitlines() if line.startswith("dsb: error")]
    assert "gamma" in errors[0] and "out-of-fuel" in errors[0]


@every_transport
def test_conflicting_registrations_are_refused(launcher, transport):
    launch = launcher.start(trio(beta="wide=1"), transport=transport)
    assert launch.process.wait(timeout=60) == 2
    assert all(word in launch.collapse() for word in ["beta", "number", "u32", "u64"])


@pytest.mark.parametrize("command, cause", [
    (["true"], "exited with status 0 before it joined"),
    (["sh", "-c", "exit 7"], "exited with status 7 before it joined"),
    ([PUPPET, "status=3"], "exited with status 3 after the end of the run"),
])
def test_a_federate_that_exits_out_of_turn(launcher, command, cause):
    assert f'federate "beta" {cause}' in launcher.start(with_command(trio(), "beta", *command)).finish(1)


@every_transport
@pytest.mark.parametrize("absent", ["alpha", "gamma"], ids=["master", "other"])
def test_a_federate_that_never_joins(launcher, transport, absent):
    def check(timeout):
        launch = launcher.start(trio(**{absent: "pause=opening"}), "--join-timeout", timeout, transport=transport)
        launch.paused(absent)
        errors = [line for line in launch.collapse().splitlines() if line.startswith("dsb: error")]
        assert any(absent in error and "join" in error for error in errors)

    with_growing_timeouts(check)


def test_a_slow_starter_is_named_and_waited_for(launcher):
    launch = launcher.start(trio(beta="pause=opening"))
    launch.await_message('waiting for "beta" to join')
    launch.resume()
    assert launch.results()["packets"]["delivered"] == 80


@every_transport
@pytest.mark.parametrize("stopped", [True, False], ids=["debugger", "long event"])
def test_a_stalled_federate_is_named_and_waited_for(launcher, transport, stopped):
    expected = launcher.run(trio())
    launch = launcher.start(trio(gamma="pause=running"), "--network-timeout", "1s", transport=transport)
    gamma = launch.paused("gamma")
    if stopped:
        os.kill(gamma, signal.SIGSTOP)
        launch.resume()
    launch.await_message('waiting for "gamma" at ')
    assert "ms of simulated time" in launch.errors
    launch.resume()
    os.kill(gamma, signal.SIGCONT)
    assert answer(launch.results()) == answer(expected)

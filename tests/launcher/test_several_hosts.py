"""Launchers started by hand, on loopback and in network namespaces that stand for hosts."""

import itertools
import os
import signal
import socket
import time

import pytest

from launcher.cluster_cases import TRIO
from launcher.hosts import Hosts
from launcher.launches import (ALGORITHMS, TOKEN, command_line, free_address, needs_mpi, wait_until,
                               with_growing_timeouts)
from launcher.networks import line, random_network
from harness import answer

both_transports = pytest.mark.parametrize("transport", ["shm", "tcp"])


def connect(address):
    host, port = address.split(":")
    try:
        return socket.create_connection((host, int(port)))
    except ConnectionRefusedError:
        return None


@both_transports
@pytest.mark.parametrize("order", [["0", "1,2"], ["2", "1", "0"]], ids=["master first", "master last"])
def test_any_order(dsb, launcher, transport, order):
    scenario, master, launches = random_network(31, 1), free_address(), {}
    for only in order:
        launches[only] = launcher.by_hand(scenario, only, master, "--out", f"out-{only}", transport=transport,
                                          federates=3)
        time.sleep(0.1)
    assert answer(launches.pop("0").results()) == answer(dsb.run(scenario, "-n", 1))
    for launch in launches.values():
        assert "federate 0 has the results" in launch.finish()
    assert [path.name for path in dsb.folder.glob("out-*")] == ["out-0"]


def test_the_token_comes_from_a_file_and_is_on_no_command_line(dsb, launcher):
    (dsb.folder / "token").write_text(TOKEN + "\r\n")
    master = free_address()
    first = launcher.by_hand(TRIO, "alpha,beta", master, "--token-file", "token", DSB_TOKEN="")
    second = launcher.by_hand(TRIO, "gamma", master)
    second.paused("gamma")
    lines = [" ".join(command_line(process)) for process in first.processes() + second.processes()]
    assert len(lines) >= 5 and not any(TOKEN in text for text in lines)
    second.resume()
    assert first.results()["packets"]["delivered"] == 80


@both_transports
@pytest.mark.parametrize("victim", ["alpha", "beta", "launcher"])
def test_every_launcher_names_the_one_that_was_killed(launcher, transport, victim):
    master = free_address()
    launches = {name: launcher.by_hand(TRIO, name, master, transport=transport) for name in ("alpha", "beta", "gamma")}
    launches["gamma"].paused("gamma")
    if victim == "launcher":
        victim = "beta"
        launches["beta"].process.kill()
    else:
        os.kill(launches[victim].find(f"name={victim}"), signal.SIGKILL)
    for launch in launches.values():
        assert victim in launch.collapse()


@both_transports
@pytest.mark.parametrize("present, absent", [("0,1", "gamma"), ("1,2", "alpha")])
def test_a_launcher_that_never_comes(launcher, transport, present, absent):
    def check(timeout):
        launch = launcher.by_hand(TRIO, present, free_address(), "--join-timeout", timeout, transport=transport)
        assert absent in launch.finish(1)

    with_growing_timeouts(check)


@both_transports
def test_unwanted_callers_do_not_disturb_the_run(launcher, transport):
    master = free_address()
    first = launcher.by_hand(TRIO, "alpha", master, transport=transport)
    with wait_until(lambda: connect(master), "the master listens") as silent, connect(master) as stranger:
        stranger.sendall(b"GET / HTTP/1.1\r\n\r\n" * 20)
        wrong = launcher.by_hand(TRIO, "beta", master, transport=transport, DSB_TOKEN="the token of another run")
        assert wrong.process.wait(timeout=60) != 0
        assert "token" in wrong.errors

        twins = [launcher.by_hand(TRIO, "beta", master, transport=transport) for _ in range(2)]
        refused = wait_until(lambda: [twin for twin in twins if twin.process.poll()], "a twin is turned away")[0]
        assert "beta" in refused.errors and "already" in refused.errors

        last = launcher.by_hand(TRIO, "gamma", master, transport=transport)
        last.paused("gamma")
        last.resume()
        assert first.results()["packets"]["delivered"] == 80
        silent.close()


@both_transports
def test_a_surplus_federate_is_turned_away(launcher, transport):
    scenario, master = line("a", "b", "c", "d"), free_address()
    first = launcher.by_hand(scenario, "0", master, transport=transport, federates=2)
    assert "surplus" in launcher.by_hand(scenario, "2", master, transport=transport, federates=3).finish(1)
    launcher.by_hand(scenario, "1", master, transport=transport, federates=2)
    assert first.results()["flows"]["completed"] == 1


@both_transports
def test_a_federate_with_another_scenario_is_refused(launcher, transport):
    master = free_address()
    launches = [launcher.by_hand(line("a", "b", delay=delay), rank, master, transport=transport, federates=2)
                for rank, delay in enumerate(["5000000ns", "5000001ns"])]
    for launch in launches:
        assert "different scenario" in launch.finish(2)


@needs_mpi
def test_an_mpi_process_with_another_scenario_is_refused(dsb, launcher):
    run = [dsb.program, "run", dsb.file(line("a", "b")), "--transport", "mpi"]
    launch = launcher.command(["mpirun", "-n", 2, "sh", "-c", 'exec "$@" --seed "$OMPI_COMM_WORLD_RANK"', "sh", *run])
    assert launch.process.wait(timeout=60) == 2
    assert "different scenario" in launch.collapse()


@both_transports
def test_the_port_is_taken(launcher, transport):
    with socket.create_server(("127.0.0.1", 0)) as occupant:
        master = f"127.0.0.1:{occupant.getsockname()[1]}"
        launch = launcher.start(TRIO, "--master", master, transport=transport)
        assert launch.process.wait(timeout=60) != 0
        assert master in launch.collapse() and "port is taken" in launch.errors


@needs_mpi
def test_mpirun_with_more_or_fewer_processes_than_federates(dsb, launcher):
    spare = launcher.start(line("a", "b"), transport="mpi", federates=3)
    assert answer(spare.results()) == answer(dsb.run(line("a", "b")))
    assert spare.errors.count("1 of the 3 MPI processes will be idle") == 1
    short = launcher.start(TRIO, transport="mpi", federates=2)
    assert short.process.wait(timeout=60) == 2
    assert "use mpirun -n 3" in short.errors


def test_three_hosts_give_the_same_answer(dsb, launcher, hosts):
    scenario = random_network(32, 2)
    expected = answer(dsb.run(scenario, "-n", 1))
    for sync, transport in zip(ALGORITHMS, itertools.cycle(["shm", "tcp"])):
        launches = [launcher.by_hand(scenario, only, Hosts.MASTER, "--sync", sync, transport=transport, federates=5,
                                     prefix=prefix) for only, prefix in zip(["0,3", "1,4", "2"], hosts.prefixes)]
        assert answer(launches[0].results()) == expected
        for launch in launches[1:]:
            launch.finish()


def test_a_cut_network_is_noticed(launcher, hosts):
    launches = [launcher.by_hand(TRIO, rank, Hosts.MASTER, "--network-timeout", "2s", prefix=prefix)
                for rank, prefix in enumerate(hosts.prefixes)]
    launches[2].paused("gamma")
    hosts.cut(2)
    assert "gamma" in launches[0].collapse()
    assert "gamma" in launches[1].collapse()
    launches[2].collapse()

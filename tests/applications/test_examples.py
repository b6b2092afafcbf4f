"""The examples of applications, started by `dsb run` and by themselves, and SimPy."""

import re
import subprocess
import sys

import dsb.simpy as dsb_simpy
import pytest
import simpy

from applications.cases import HANDOVER, MS, PYTHON_ENVIRONMENT, US, message_rows, needs_ns3, two_links
from harness import BUILD, EXAMPLES


def output_of(*command):
    done = subprocess.run(command, env=PYTHON_ENVIRONMENT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_control_loop(dsb):
    alone = output_of(sys.executable, EXAMPLES / "control-loop/control.py")
    errors = [float(error) for error in re.findall(r"largest error (\S+)", alone)]
    # It settles where 10 e - 20 e + 1 = 0. Behind 50 packets of 1.5 ms, commands come too late.
    assert errors[1] == pytest.approx(0.1, rel=0.02) and errors[3] > 2 * errors[1]
    assert errors[5] == pytest.approx(0.1, rel=0.05)
    assert alone in dsb.call("run", EXAMPLES / "control-loop/scenario.json", "--out", "out").stderr
    commands = [row for row in message_rows(dsb.folder / "out") if row["to"] == "plant"]
    quiet, congested = ([row for row in commands if row["sent_s"].startswith(second)] for second in ("1.", "3."))
    assert {row["fate"] for row in quiet} == {"delivered"} and max(float(row["latency_s"]) for row in quiet) < 0.002
    assert {row["fate"] for row in congested} == {"delivered", "lost"}
    assert min(float(row["latency_s"] or "inf") for row in congested) > 0.05


def test_all_reduce_takes_as_long_as_arithmetic_says(dsb):
    scenario = EXAMPLES / "all-reduce/scenario.json"
    alone = output_of(BUILD / "examples/dsb-example-all-reduce", scenario)
    # Six steps of 1 MB in 112 segments with 40 bytes of header, then the delay and two hand-overs.
    # The first also takes a round trip to open the connections.
    step = (10**6 + 112 * 40) * 8 / 1e10 + 2e-6 + 1e-6
    assert float(re.search(r"4 hosts: (\S+) s", alone)[1]) == pytest.approx(6 * step + 4e-6, rel=0.001)
    done = dsb.call("run", scenario)
    assert alone in done.stderr and "24 sent, 24 delivered, 0 lost, 0 in flight" in done.stdout


@needs_ns3
def test_request_and_reply_between_python_and_c(dsb):
    alone = output_of(sys.executable, EXAMPLES / "request-reply/client.py")
    replies = dict(re.findall(r"(.*) after (\S+) ms", alone))

    def round_trip_ms(packet_bytes):
        return pytest.approx(2 * (2 * packet_bytes * US + 5 * MS + 2 * HANDOVER) / MS, abs=1e-6)

    assert float(replies["BY DATAGRAM"]) == round_trip_ms(28 + 11)
    # Each way has a connection to open, which takes a round trip. Later ones take only their own.
    assert 30 < float(replies["BY A NEW CONNECTION"]) < 31
    assert 10.2 < float(replies["BY THE SAME CONNECTION"]) < 10.4
    assert alone in dsb.call("run", EXAMPLES / "request-reply/scenario.json").stderr
    check = dsb.call("check", EXAMPLES / "request-reply/scenario.json")
    assert check.returncode == 0 and "0 errors, 0 warnings" in check.stdout
    assert re.search(r"^message +baggage +baggage +optional +optional$", check.stdout, re.MULTILINE)


@pytest.mark.parametrize("unit", [10**9, 1])
def test_simpy_keeps_the_networks_time(unit):
    env, heard = simpy.Environment(), []

    def sender():
        yield env.timeout(3 * MS / unit)
        for _ in range(3):
            net.send("a", "b", size=972, report_loss=True)

    def listener(host):
        while True:
            message = yield net.receive(host)
            heard.append((host, message.lost, round(env.now * unit)))

    with dsb_simpy.Network(env, two_links(queue=1), unit=unit) as net:
        for process in (sender(), listener("a"), listener("b")):
            env.process(process)
        env.run(until=6 * MS / unit)
        assert heard == [("a", True, 4 * MS + HANDOVER)]
        env.run()
    assert heard[1:] == [("b", False, 7 * MS + 2 * HANDOVER), ("b", False, 8 * MS + 2 * HANDOVER)]


def test_simpy_stops_with_the_scenario():
    env, ticks = simpy.Environment(), []

    def clock():
        while True:
            ticks.append(env.now)
            yield env.timeout(1)

    with dsb_simpy.Network(env, two_links() | {"stop": "3s"}) as net:
        with pytest.raises(ValueError, match="no host"):
            net.receive("c")
        env.process(clock())
        env.run()
    assert ticks == [0, 1, 2]

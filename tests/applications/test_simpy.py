"""dsb.simpy, and the example that uses it."""

import re
import sys

import pytest

from applications.cases import HANDOVER, MS, message_rows, printed_by, two_links
from harness import EXAMPLES

simpy = pytest.importorskip("simpy", minversion="3")
dsb_simpy = pytest.importorskip("dsb.simpy")


def test_control_loop(dsb):
    alone = printed_by(sys.executable, EXAMPLES / "control-loop/control.py")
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

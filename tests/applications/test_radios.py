"""Applications that broadcast, and move and switch their radios. Times are from IEEE 802.11 and RFC 3561."""

import importlib.util
import json
import math
import re
import subprocess
import sys
from pathlib import Path

import dsb as package
import pytest

from adapters.wireless.random_fields import random_field
from applications.cases import HANDOVER, MS, US, S, everything, message_rows, printed_by
from harness import BUILD, EXAMPLES, ROOT, answer
from ns3_support import needs_ns3

RADIO_ENGINES = ["wireless", pytest.param("ns3", marks=needs_ns3)]
needs_sumo = pytest.mark.skipif(importlib.util.find_spec("libsumo") is None, reason="SUMO is not installed")


def field(places, **options):
    return {"nodes": [{"name": name, "position": list(place)} for name, place in places.items()],
            "cells": [{"name": "field", "stations": list(places), "rate": "6Mbps", **options}]}


def row_of(count, metres=40, **options):
    return field({f"r{index}": (metres * index, 0) for index in range(count)}, **options)


def hearers(net, source):
    net.send(source, package.BROADCAST, b"who")
    return [message.destination for message in net.advance(net.now + 10 * MS)]


@pytest.mark.parametrize("standard, difs, preamble, symbol, bits",
                         [("802.11a", 34, 20, 4, 24), ("802.11p", 58, 40, 8, 48)])
@pytest.mark.parametrize("engine", RADIO_ENGINES)
def test_a_broadcast_takes_difs_its_airtime_and_the_speed_of_light(engine, standard, difs, preamble, symbol, bits):
    scenario = field({"a": (0, 0), "near": (3, 0), "far": (0, 45)}, standard=standard, routing="none", engine=engine)
    with package.Network(scenario) as net:
        net.advance(S)
        net.send("a", package.BROADCAST, b"x" * 100)
        messages = everything(net)
    on_air = (difs + preamble + symbol * math.ceil((22 + 8 * (100 + 28 + 36)) / bits)) * US
    assert [(message.source, message.destination, message.data) for message in messages] == [
        ("a", "near", b"x" * 100), ("a", "far", b"x" * 100)]
    for message, metres in zip(messages, (3, 45)):
        assert message.time - S == pytest.approx(2 * HANDOVER + on_air + metres / 0.299792458, abs=1)
    assert (net.results["messages"]["sent"], net.results["messages"]["delivered"]) == (1, 1)


@pytest.mark.parametrize("engine", RADIO_ENGINES)
def test_moving_and_switching(engine, tmp_path):
    with package.Network(row_of(3, routing="none", engine=engine), out=tmp_path) as net:
        assert hearers(net, "r0") == ["r1"]
        net.move("r2", -10, 0.5)
        assert hearers(net, "r0") == ["r2", "r1"]
        net.move("r1", 0, 0, 5000)
        net.switch_radio("r2", False)
        assert hearers(net, "r0") == []
        net.send("r2", package.BROADCAST, report_loss=True)
        assert [message.lost for message in net.advance(net.now + 10 * MS)] == [True]
        net.switch_radio("r2", True)
        assert hearers(net, "r0") == ["r2"]
    assert [row["to"] + " " + row["fate"] for row in message_rows(tmp_path)[1:3]] == ["* delivered", "* lost"]
    assert json.loads((tmp_path / "report.json").read_text())["fields"][0]["radios"][2]["at"] == [-10, 0.5]


@pytest.mark.parametrize("engine", RADIO_ENGINES)
def test_a_station_of_a_lone_cell_moves(engine):
    scenario = row_of(2, engine=engine)
    scenario["cells"][0] |= {"access_point": "r0", "stations": ["r1"]}
    with package.Network(scenario) as net:
        for metres, lost in [(40, False), (60, True), (10, False)]:
            net.move("r1", metres, 0)
            net.send("r1", "r0", report_loss=True)
            assert [message.lost for message in net.advance(net.now + S)] == [lost]


def test_aodv_searches_in_rings():
    """Requests with a TTL of 1 and 3 time out after 240 and 400 ms. Each hop then adds up to 10 ms of jitter."""
    with package.Network(row_of(5)) as net:
        net.send("r0", "r4")
        (first,) = net.step()
        net.send("r4", "r0")
        (reply,) = net.step()
        assert net.step() == []
    assert 640 * MS < first.time < 690 * MS and reply.time - first.time < 3 * MS


def test_aodv_gives_up_after_two_floods():
    with package.Network(row_of(2, metres=100)) as net:
        net.send("r0", "r1", report_loss=True)
        (message,) = net.step()
    waits = [2 * 40 * (ttl + 2) for ttl in (1, 3, 5, 7)] + [2800, 5600]
    assert message.lost and message.time == HANDOVER + sum(waits) * MS + MS
    assert net.results["routing"] == {"packets": 6, "bytes": 6 * (20 + 8 + 24)}


def test_aodv_goes_round_a_relay_that_fails():
    """The second relay's neighbour finds it gone, and its route error makes the source search again."""
    places = {"source": (0, 0), "first": (40, 0), "old": (80, 20), "new": (80, -20), "sink": (120, 0)}
    with package.Network(field(places)) as net:
        net.switch_radio("new", False)
        fates = []
        for number in range(20):
            if number == 10:
                net.switch_radio("old", False)
                net.switch_radio("new", True)
            net.send("source", "sink", report_loss=True)
            fates += net.advance(net.now + 400 * MS)
    assert [message.id for message in fates] == list(range(20))
    assert [message.id for message in fates if message.lost] == [10]


@pytest.mark.parametrize("deed, words", [
    (lambda net: net.move("wire", 0, 0), 'it moves "wire", which has no radio with a position'),
    (lambda net: net.move("r9", 0, 0), 'it moves a radio, but no application has a host "r9"'),
    (lambda net: net.move("r0", math.nan, 0), "a coordinate is from -1e9 to 1e9 m"),
    (lambda net: net.switch_radio("wire", False), 'ad hoc or have a "channel"'),
    (lambda net: net.send("wire", "*"), 'a broadcast takes a cell without an "access_point"'),
    (lambda net: net.send("r0", "*", transport="tcp"), "TCP cannot broadcast"),
])
def test_refusals(deed, words):
    scenario = row_of(2)
    scenario["nodes"].append({"name": "wire"})
    with pytest.raises(package.Error, match=re.escape(words)), package.Network(scenario) as net:
        deed(net)


def test_from_cpp_through_c(tmp_path):
    (tmp_path / "mover.cpp").write_text(r"""
        #include <dsb/network.hpp>
        #include <cstdio>
        int main(int, char** argv) {
          dsb::Network net(argv[1]);
          net.move("r2", 0, 10);
          net.switch_radio("r1", false);
          net.send("r0", DSB_BROADCAST, 10);
          for (const dsb::Message& message : net.advance(std::chrono::seconds(1))) std::puts(message.destination);
          net.finish();
        }""")
    library = BUILD / "backplane"
    subprocess.run(["c++", "-std=c++17", f"-I{ROOT}/backplane/include", "mover.cpp", f"-L{library}", "-ldsb",
                    f"-Wl,-rpath,{library}", "-o", "mover"], cwd=tmp_path, check=True)
    assert printed_by(tmp_path / "mover", json.dumps(row_of(3))) == "r2\n"


@pytest.mark.parametrize("seed, splits", [(1, [["-n", 4], ["-n", 7, "--sync", "butterfly"]]),
                                          (2, [["-n", 5, "--sync", "ideal"], ["-n", 9]])])
def test_one_answer_for_any_split(dsb, seed, splits):
    scenario = random_field(seed, wired=seed == 2) | {"stop": "110ms"}
    hosts = [f"a{index}" for index in range(8)]
    scenario["federates"] = [
        {"name": loop, "command": ["python3", str(Path(__file__).with_name("roamer.py")), loop, *hosts],
         "hosts": hosts[index::2]} for index, loop in enumerate(["step", "advance"])]

    def outcome(*arguments):
        return answer(dsb.run(scenario, "--out", "out", *arguments)), message_rows(dsb.folder / "out")

    expected = outcome("-n", 1)
    assert expected[0]["messages"]["delivered"] > 5 and expected[0]["messages"]["lost"] > 0
    dsb.use_asserting_engines()
    for arguments in splits:
        assert outcome(*arguments) == expected, arguments


@needs_sumo
def test_sumos_cars_brake_on_the_warning(dsb):
    def delays(text, deed):
        return [float(seconds) for seconds in re.findall(rf"{deed} after (\S+) s", text)]

    printed = printed_by(sys.executable, EXAMPLES / "sumo-warning/drive.py")
    warned, slowed = delays(printed, "warned"), delays(printed, "slowed")
    # The last car is 660 m behind and a radio's range is 193 m, so the warning has to be passed on.
    assert len(warned) == 11 and warned[0] < 0.11 < warned[-1] < 1
    assert all(0 < slow - warning < 0.5 for warning, slow in zip(warned, slowed))
    deaf = dsb.call("run", EXAMPLES / "sumo-warning/scenario.json", "--set", "cells[0].transmit_power_dbm=-60").stderr
    assert deaf.count("warned never") == 11 and min(delays(deaf, "slowed")[5:]) > 5

"""ns-3 beside the other engines, and beside itself."""

import itertools
import json
import os
import random
import subprocess

import pytest

from launcher.launches import HAS_MPI, MPI_ENVIRONMENT
from harness import EXAMPLES, answer, flow_rows
from ns3_support import ACK, FIN, RST, SYN, assert_complete, assert_conserved, line, needs_ns3, read_segments

pytestmark = needs_ns3

BOTH_WAYS = [["ns3", "ns3", "wired"], ["wired", "wired", "ns3"]]
WINDOW_SCALE, SACK_PERMITTED, SACK = 3, 4, 5


def conversation(dsb, scenario, *arguments):
    """The results, and what the first node sent and received."""
    results = dsb.run(scenario, "--pcap", "n0", "--out", "out", *arguments)
    segments = read_segments(dsb.folder / "out" / "n0.pcap")
    sent = [segment for segment in segments if segment.source == segments[0].source]
    return results, sent, [segment for segment in segments if segment.source != segments[0].source]


@pytest.mark.parametrize("engines", BOTH_WAYS, ids="-".join)
def test_handshake_options_window_scaling_and_close(dsb, engines):
    tcp = {"receive_window": 1_000_000, "sack": True}
    results, sent, received = conversation(dsb, line(engines, [{"bytes": 900_000}], "1Gbps", "25ms", tcp=tcp))
    assert_complete(results)
    syn, answer_to_syn = sent[0], received[0]
    assert (syn.flags, answer_to_syn.flags) == (SYN, SYN | ACK)
    for segment in (syn, answer_to_syn):
        assert segment.options[WINDOW_SCALE] == bytes([4]) and SACK_PERMITTED in segment.options
    # The handshake and seven rounds of slow start. An unscaled window would need 14 rounds.
    assert results["flows"]["completion_s"]["max"] == pytest.approx(7.5 * 0.1, rel=0.02)
    assert [segment.flags & (FIN | RST) for segment in sent + received].count(FIN) == 2
    assert received[-1].flags == FIN | ACK and received[-1].acknowledgment == (syn.sequence + 900_002) % 2**32
    assert sent[-1].flags == ACK and sent[-1].acknowledgment == (answer_to_syn.sequence + 2) % 2**32


@pytest.mark.parametrize("tcp", [{}, {"sack": True}, {"congestion": "cubic", "delayed_ack": True}], ids=str)
@pytest.mark.parametrize("engines", BOTH_WAYS, ids="-".join)
def test_tcp_recovers_from_loss(dsb, engines, tcp):
    results, _, received = conversation(dsb, line(engines, [{"bytes": 300_000}], middle={"loss": 0.03}, tcp=tcp))
    assert_complete(results)
    assert results["packets"]["dropped"] > 5
    assert any(SACK in segment.options for segment in received) == ("sack" in tcp)


@pytest.mark.parametrize("engines", BOTH_WAYS, ids="-".join)
def test_every_pattern_survives_heavy_loss(dsb, engines):
    flows = [{"bytes": 1}, {"bytes": 5500}, {"bytes": 4000, "rate": "100kbps", "packet": 300},
             {"request": 50, "response": 2500, "exchanges": 3, "think": "10ms"}] * 25
    assert_complete(dsb.run(line(engines, flows, middle={"loss": 0.1})))


@pytest.mark.parametrize("sack", [False, True])
def test_sequence_numbers_wrap(dsb, sack):
    """With this seed, our sender's first sequence number is just short of 2^32."""
    scenario = line(["wired", "ns3"], [{"bytes": 400_000}], middle={"loss": 0.05}, seed=9845, tcp={"sack": sack})
    results, sent, received = conversation(dsb, scenario)
    assert sent[0].sequence > 2**32 - 300_000
    assert received[-1].acknowledgment == sent[0].sequence + 400_002 - 2**32
    assert_complete(results)


@pytest.mark.parametrize("ends", [("host", "station"), ("station", "host")], ids="-".join)
def test_tcp_with_a_station_of_the_wireless_engine(dsb, ends):
    results = dsb.run({
        "nodes": [{"name": "host", "engine": "ns3"}, {"name": "ap"}, {"name": "station"}],
        "links": [{"between": ["host", "ap"], "rate": "100Mbps", "delay": "5ms", "loss": 0.01}],
        "cells": [{"name": "wlan", "access_point": "ap", "stations": ["station"]}],
        "flows": [{"from": ends[0], "to": ends[1], "bytes": 300_000}],
        "tcp": {"receive_window": 200_000}})
    assert {federate["engine"] for federate in results["performance"]["federates"]} == {"ns3", "wireless"}
    assert results["packets"]["dropped"] > 0
    assert_complete(results)


@pytest.mark.parametrize("protocols", [{}, {"protocols": ["ipv4"]}], ids=["all", "ipv4"])
def test_radio_retries_survive_inside_ns3(dsb, tmp_path, protocols):
    """The stations of the first cell collide, and the far end of each flow counts the retries of its packets."""
    def run(engine):
        stations = [f"s{index}" for index in range(6)]
        path = ["left", "r0", "r1", "right"]
        results = dsb.run({
            "nodes": [*({"name": name} for name in stations + ["left", "right", "sink"]),
                      *({"name": name, "federate": "middle"} for name in path[1:3])],
            "links": [{"between": list(pair), "rate": "1Gbps", "delay": "1ms"} for pair in zip(path, path[1:])],
            "cells": [{"name": "near", "access_point": "left", "stations": stations},
                      {"name": "far", "access_point": "right", "stations": ["sink"]}],
            "flows": [{"from": name, "to": "sink", "protocol": "udp", "bytes": 50_000, "rate": "50Mbps"}
                      for name in stations[1:]] + [{"from": "s0", "to": "sink", "bytes": 50_000}],
            "federates": [{"name": "middle", "engine": engine, **protocols}]}, "--out", engine)
        return answer(results), flow_rows(tmp_path / engine)

    results, rows = run("ns3")
    assert (results, rows) == run("wired")
    assert all(int(row["radio_retries"]) > 0 for row in rows)


def test_zero_payloads_are_not_carried(dsb):
    results = dsb.run(line(["ns3", "wired", "ns3"], [{"bytes": 500_000}]))
    carried = sum(federate["baggage_bytes"] for federate in results["performance"]["federates"])
    assert carried < 10 * results["packets"]["created"]
    assert_complete(results)


@pytest.mark.parametrize("flow", [{"bytes": 300_000}, {"bytes": 270_000, "tcp": {"segment": 8960}}], ids=str)
def test_completion_time_does_not_depend_on_whose_the_nodes_are(dsb, flow):
    times = {}
    for sender, routers, receiver in itertools.product(["wired", "ns3"], repeat=3):
        scenario = line([sender, routers, routers, receiver], [flow], "100Mbps", middle={"rate": "10Mbps"})
        times[sender, routers, receiver] = dsb.run(scenario, "-n", 2)["flows"]["completion_s"]["max"]
    assert 0 < max(times.values()) < 1.01 * min(times.values()), times


def tangle(seed):
    """A small network with ties everywhere, and with every kind of randomness."""
    choose = random.Random(seed)
    names = [f"n{index}" for index in range(8)]
    pairs = [(name, choose.choice(names[:index])) for index, name in enumerate(names) if index] + [("n0", "n7")]
    queues = [2, {"discipline": "red", "min_threshold": 1, "weight": 0.3}, {"discipline": "codel", "interval": "5ms"}]
    walk = {"width_m": 60, "height_m": 60, "min_speed_mps": 5, "max_speed_mps": 50}
    ends = names + ["s0", "s1", "s2", "s3"]
    flows = [dict(zip(("from", "to"), choose.sample(ends, 2)), bytes=30_000) for _ in range(16)]
    for flow in flows[:4]:
        flow.update(protocol="udp", rate="8Mbps", on="5ms", off="5ms", exponential=True)
    return {"seed": seed, "flows": flows,
            "nodes": [{"name": name, **({"position": [30, 30]} if name == "n1" else {})} for name in ends],
            "links": [{"between": list(pair), "rate": "8Mbps", "delay": "1ms", "queue": choose.choice(queues),
                       "loss": choose.choice([0, 0.02])} for pair in pairs],
            "cells": [{"name": "moving", "access_point": "n1", "stations": ["s0", "s1"], "rate": "6Mbps",
                       "random_waypoint": walk},
                      {"name": "still", "access_point": "n6", "stations": ["s2", "s3"]}]}


@pytest.mark.parametrize("seed, stop", [(1, []), (2, []), (3, ["--set", "stop=40ms"])])
def test_several_ns3_federates_give_the_answer_of_one(dsb, tmp_path, seed, stop):
    def run(federates, sync):
        results = dsb.run(tangle(seed), "--engine", "ns3", "-n", federates, "--sync", sync, "--out", sync, *stop)
        assert len(results["performance"]["federates"]) == federates
        return answer(results), flow_rows(tmp_path / sync)

    alone = run(1, "auto")
    assert_conserved(alone[0])
    assert alone[0]["packets"]["dropped"] > 0 and alone[0]["flows"]["bytes_delivered"] > 0
    assert run(2, "null") == alone
    assert run(5, "butterfly") == alone


def test_idle_timers_do_not_keep_the_run_going(dsb):
    """Stepping through ns-3's 240 s of TIME-WAIT, or its cancelled timeouts, would take millions of null messages."""
    results = dsb.run(line(["ns3", "ns3"], [{"bytes": 1000}], "1Gbps", "1us"), "-n", 2, "--sync", "null")
    assert_complete(results)
    assert sum(federate["null_messages"] for federate in results["performance"]["federates"]) < 100_000


def test_three_engines_repeat_exactly(dsb):
    def run(transport, *arguments):
        command = [dsb.program, "run", EXAMPLES / "campus-three-engines.json", "--json", "--transport", transport]
        command = ["mpirun", "-n", "3", *command] if transport == "mpi" else [*command, "-n", "3"]
        done = subprocess.run([*command, *arguments], capture_output=True, text=True, cwd=dsb.folder, timeout=300,
                              env=os.environ | MPI_ENVIRONMENT)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    first = run("shm", "--recording", "recording")
    assert [federate["engine"] for federate in first["performance"]["federates"]] == ["wired", "wireless", "ns3"]
    assert_complete(first)
    assert answer(run("shm", "--sync", "ideal", "--recording", "recording")) == answer(first)
    for transport, sync in itertools.product(["shm", "tcp"] + ["mpi"] * HAS_MPI, ["auto", "butterfly", "null"]):
        if (transport, sync) != ("shm", "auto"):
            assert answer(run(transport, "--sync", sync)) == answer(first), (transport, sync)

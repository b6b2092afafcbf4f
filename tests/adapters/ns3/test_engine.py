"""Whole scenarios on `--engine ns3`."""

import json
import subprocess

import pytest

from harness import BUILD, ROOT, answer
from ns3_support import assert_complete, assert_conserved, line, needs_ns3, read_segments

pytestmark = needs_ns3

CASES = ROOT / "tests" / "cases"
NS3 = ["ns3"] * 3


def cell(stations, flows, positions=None, **options):
    names = ["ap"] + [f"s{index}" for index in range(stations)]
    nodes = [{"name": name} for name in names]
    for node, position in zip(nodes, positions or []):
        node["position"] = position
    return {"nodes": nodes, "flows": flows,
            "cells": [{"name": "wlan", "access_point": "ap", "stations": names[1:], "engine": "ns3", **options}]}


def udp(source, packets, rate="1Mbps", **more):
    return {"from": source, "to": "ap", "protocol": "udp", "bytes": 1000 * packets, "rate": rate, **more}


@pytest.mark.parametrize("name", ["tcp-line.json", "udp-overload.json", "wireless-wired-wireless.json"])
def test_gives_what_a_plain_ns3_program_gave(dsb, name):
    expected = json.loads((CASES / "expected.json").read_text())[name]
    value = dsb.run(CASES / name, "--engine", "ns3", "-n", 1)
    for key in expected["key"].split("."):
        value = value[key]
    assert value == pytest.approx(expected["ns3"], rel=expected["tolerance"])


def test_agrees_with_the_same_scenario_without_the_adapter(dsb):
    scenario = dsb.file(line(NS3, [{"bytes": 200_000}, {"bytes": 50_000, "start": "10ms"}]))
    plain = json.loads(subprocess.check_output([BUILD / "tests/benchmarks/ns3/ns3-plain", scenario]))
    results = dsb.run(scenario, "-n", 1)
    assert results["packet_hops"] == pytest.approx(plain["packet_hops"], rel=0.005)
    # The plain program's frames are 2 bytes longer.
    assert results["flows"]["completion_s"]["mean"] == pytest.approx(plain["mean_completion_s"], rel=0.005)


@pytest.mark.parametrize("payload", [1, 1000, 8972, 65507])
def test_links_carry_any_size_without_framing(dsb, payload):
    flow = {"protocol": "udp", "bytes": 3 * payload, "packet": payload, "rate": "100Gbps"}
    results = dsb.run(line(NS3[:2], [flow], rate="8Mbps"), "-n", 1)
    assert results["packet_hops"] == 3
    assert results["flows"]["completion_s"]["max"] == pytest.approx(3 * (payload + 28) * 1e-6 + 0.002, abs=1e-10)


@pytest.mark.parametrize("more", [{}, {"on": "7ms", "off": "5ms"}, {"on": "7ms", "off": "5ms", "exponential": True}])
@pytest.mark.parametrize("stop", [{}, {"stop": "101ms"}])
def test_udp_equals_the_wired_engine_to_the_fingerprint(dsb, more, stop):
    flow = {"protocol": "udp", "bytes": 600_500, "rate": "25Mbps", **more}
    scenario = line(NS3, [flow], rate="100Mbps", middle={"rate": "7Mbps", "queue": 9, "loss": 0.1}, **stop)
    results = dsb.run(scenario, "-n", 1)
    assert answer(results) == answer(dsb.run(scenario, "--engine", "wired", "-n", 1))
    assert results["packets"]["dropped"] > 0
    assert (results["packets"]["in_flight"] > 0) == bool(stop)


def test_udp_to_two_destinations_equals_the_wired_engine_but_for_the_fingerprint(dsb):
    """As docs/validation.md says: the fingerprint covers the IP identification, which ns-3 counts per destination."""
    flow = {"from": "a", "protocol": "udp", "bytes": 10_000, "rate": "1Mbps"}
    scenario = {"nodes": [{"name": name} for name in "abc"],
                "links": [{"between": ["a", name], "rate": "10Mbps", "delay": "10ms"} for name in "bc"],
                "flows": [{**flow, "to": "b"}, {**flow, "to": "c", "start": "1ms"}]}
    wired, ns3 = (answer(dsb.run(scenario, "--engine", engine, "-n", 1)) for engine in ("wired", "ns3"))
    assert wired.pop("fingerprint") != ns3.pop("fingerprint")
    assert wired == ns3


def test_loss_recovery_survives_a_full_receive_window(dsb):
    """Without the adapter, ns-3.37 crashes on this scenario."""
    bottleneck = {"rate": "10Mbps", "delay": "20ms", "queue": 10}
    results = dsb.run(line(NS3, [{"bytes": 600_000}], rate="100Mbps", middle=bottleneck), "-n", 1)
    assert_complete(results)
    assert results["packets"]["dropped"] > 5


@pytest.mark.parametrize("loss", [0.4, 1])
def test_hopeless_connections_give_up(dsb, loss):
    flows = [{"bytes": 3000}] * 30 + [{"request": 10, "response": 10, "exchanges": 2}] * 30
    results = dsb.run(line(NS3, flows, middle={"loss": loss}), "-n", 1)
    assert (results["flows"]["completed"] == 0) == (loss == 1)
    assert results["packets"]["in_flight"] == 0
    assert_conserved(results)


@pytest.mark.parametrize("discipline", ["red", "codel"])
def test_active_queues_drop_before_they_are_full(dsb, discipline):
    def run(queue):
        flow = {"protocol": "udp", "bytes": 1_500_000, "rate": "11Mbps"}
        return dsb.run(line(NS3, [flow], rate="100Mbps", middle={"rate": "10Mbps", "queue": queue}, stop="1s"), "-n", 1)

    active = run({"discipline": discipline})
    assert active["packets"]["dropped"] > run(1000)["packets"]["dropped"] == 0
    assert_conserved(active)


def test_delayed_acks_halve_the_acks(dsb):
    def packets(delayed):
        return dsb.run(line(NS3, [{"bytes": 200_000}], tcp={"delayed_ack": delayed}), "-n", 1)["packets"]["created"]

    assert packets(False) - packets(True) == pytest.approx(100, abs=2)


def test_a_radio_out_of_range_is_not_heard(dsb):
    results = dsb.run(cell(2, [udp("s0", 20), udp("s1", 10)], [[0, 0], [10, 0], [1000, 0]]))
    assert results["packets"] == {"created": 30, "delivered": 20, "dropped": 10, "in_flight": 0}
    assert results["packet_hops"] == 30


def test_a_cell_has_no_arp_delay(dsb):
    # DIFS, then the preamble and 40 symbols.
    results = dsb.run(cell(1, [udp("s0", 1, start="1s")]))
    assert results["flows"]["completion_s"]["max"] == pytest.approx(34e-6 + 20e-6 + 40 * 4e-6, abs=1e-6)


def test_rts_and_cts_take_their_airtime(dsb):
    def completion(**options):
        return dsb.run(cell(1, [udp("s0", 1, start="1s")], **options))["flows"]["completion_s"]["max"]

    # 52 and 44 us at 6 Mbps, and two SIFS.
    assert completion(rts_threshold=0) - completion() == pytest.approx(128e-6, abs=1e-6)


def test_a_crowded_cell_accounts_for_every_packet(dsb):
    flows = [udp(f"s{index}", 500, "20Mbps") for index in range(4)]
    positions = [[0, 0], [40, 0], [-40, 0], [0, 45], [0, -50]]
    results = dsb.run({**cell(4, flows, positions, queue=5, rate="12Mbps"), "stop": "150ms"})
    assert min(results["packets"].values()) > 0
    assert_conserved(results)


def test_a_run_with_random_waypoints_ends_and_moves(dsb):
    def run(speed):
        walk = {"width_m": 500, "height_m": 500, "min_speed_mps": speed, "max_speed_mps": speed}
        return dsb.run(cell(1, [udp("s0", 50, "80kbps")], [[0, 0], [1, 1]], random_waypoint=walk))

    assert run(0.1)["packets"]["delivered"] == 50
    assert 0 < run(100)["packets"]["delivered"] < 25


def test_a_station_follows_its_movement_file(dsb, tmp_path):
    (tmp_path / "walk.tcl").write_text('$node_(0) set X_ 1\n$node_(0) set Y_ 0\n'
                                       '$ns_ at 0.95 "$node_(0) setdest 2000 0 9000"\n')
    results = dsb.run(cell(1, [udp("s0", 20, "80kbps")], [[0, 0]], movement={"file": "walk.tcl"}))
    assert results["packets"]["delivered"] == 10


def test_refuses_a_packet_too_large_for_ns3s_wifi(dsb):
    message = dsb.refusal(cell(1, [udp("s0", 9, packet=9000)]))
    assert 'cell "wlan"' in message and "9028" in message and "2296" in message


def test_refuses_a_cell_in_which_only_some_radios_have_positions(dsb):
    message = dsb.refusal(cell(2, [udp("s0", 1)], [[0, 0], [5, 5]]))
    assert 'cell "wlan"' in message and "position" in message


def test_a_capture_is_valid_and_the_same_however_split(dsb, tmp_path):
    scenario = line(NS3, [{"bytes": 20_000}])
    for federates in (1, 3):
        dsb.run(scenario, "-n", federates, "--pcap", "n2", "--out", federates)
    capture = tmp_path / "1" / "n2.pcap"
    assert capture.read_bytes() == (tmp_path / "3" / "n2.pcap").read_bytes()
    assert {segment.ttl for segment in read_segments(capture)} == {254, 255}
    verdicts = subprocess.run(["tshark", "-r", capture, "-o", "ip.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE",
                               "-T", "fields", "-e", "ip.checksum.status", "-e", "tcp.checksum.status"],
                              capture_output=True, text=True, check=True).stdout
    assert set(verdicts.split()) == {"1"}

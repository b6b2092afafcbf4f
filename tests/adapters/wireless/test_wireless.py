"""The wireless engine as users run it: alone, and federated with the wired engine."""

import subprocess

import pytest

from harness import answer, flow_rows


def two_cells(**wlan1):
    """Three stations send through a wired router to a station in another cell, and to a wired host."""
    return {
        "nodes": [{"name": name} for name in ("ap1", "a", "b", "c", "router", "host", "ap2", "far")],
        "links": [{"between": ["router", end], "rate": "100Mbps", "delay": "1ms"} for end in ("ap1", "ap2", "host")],
        "cells": [{"name": "wlan1", "access_point": "ap1", "stations": ["a", "b", "c"], **wlan1},
                  {"name": "wlan2", "access_point": "ap2", "stations": ["far"]}],
        "flows": [{"from": station, "to": to, "protocol": "udp", "bytes": 100_000, "rate": "5Mbps"}
                  for station, to in (("a", "far"), ("b", "host"), ("c", "host"))],
    }


def run_with_flows(dsb, scenario, *arguments):
    return dsb.run(scenario, "--out", "out", *arguments), flow_rows(dsb.folder / "out")


def test_radio_retries_cross_the_wired_engine_as_baggage(dsb):
    # The stations' packets collide in the first cell. The second has one sender, so it adds no retries.
    mixed, mixed_flows = run_with_flows(dsb, two_cells(), "-n", 3)
    alone, alone_flows = run_with_flows(dsb, two_cells(), "--engine", "wireless", "-n", 1)
    assert mixed["fingerprint"] == alone["fingerprint"]
    assert int(mixed_flows[0]["radio_retries"]) == int(alone_flows[0]["radio_retries"]) >= 100
    assert any(federate["baggage_bytes"] > 0 for federate in mixed["performance"]["federates"])


def test_packets_from_the_wired_engine_start_with_no_retries(dsb):
    scenario = two_cells()
    scenario["flows"][1].update({"from": "host", "to": "far", "start": "1s"})
    _, flows = run_with_flows(dsb, scenario, "-n", 2)
    assert int(flows[0]["radio_retries"]) > 0
    assert (flows[1]["bytes_delivered"], flows[1]["radio_retries"]) == ("100000", "0")


def wandering():
    scenario = two_cells(rate="24Mbps", rts_threshold=500, queue=20, random_waypoint={
        "width_m": 60, "height_m": 60, "min_speed_mps": 20, "max_speed_mps": 50})
    scenario["nodes"][0]["position"] = [10, 10]
    scenario["tcp"] = {"sack": True, "receive_window": 200_000}
    scenario["flows"] += [{"from": "host", "to": "a", "bytes": 900_000}, {"from": "b", "to": "far", "bytes": 900_000},
                          {"from": "c", "to": "a", "bytes": 200_000}]
    return scenario


@pytest.mark.parametrize("stop", [{}, {"stop": "150ms"}], ids=["to the end", "stopped"])
def test_moving_radios_give_one_answer_however_the_run_is_split(dsb, stop):
    scenario = {**wandering(), **stop}
    expected = answer(dsb.run(scenario, "-n", 2))
    packets = expected["packets"]
    assert packets["created"] == packets["delivered"] + packets["dropped"] + packets["in_flight"]
    assert packets["dropped"] > 0
    assert (packets["in_flight"] > 0) == bool(stop)
    for sync in ("null", "butterfly"):
        assert answer(dsb.run(scenario, "-n", 4, "--sync", sync)) == expected
    for federates in (1, 3):
        assert dsb.run(scenario, "--engine", "wireless", "-n", federates)["fingerprint"] == expected["fingerprint"]
    assert dsb.run(scenario, "--seed", 2)["fingerprint"] != expected["fingerprint"]


def test_a_station_that_walks_out_of_range_is_heard_until_it_leaves(dsb):
    (dsb.folder / "walk.tcl").write_text(
        '$node_(0) set X_ 1.0\n$node_(0) set Y_ 0.0\n$ns_ at 0.0 "$node_(0) setdest 200.0 0.0 10.0"\n')
    results = dsb.run({
        "nodes": [{"name": "ap", "position": [0, 0]}, {"name": "s"}],
        "cells": [{"name": "wlan", "access_point": "ap", "stations": ["s"], "rate": "6Mbps",
                   "movement": {"file": "walk.tcl"}}],
        "flows": [{"from": "s", "to": "ap", "protocol": "udp", "bytes": 1_000_000, "rate": "800kbps"}],
    })
    # The signal falls to -82 dBm at 51.45 m, after 5.045 s, and a packet leaves every 10 ms.
    assert results["packets"] == {"created": 1000, "delivered": 505, "dropped": 495, "in_flight": 0}
    assert results["packet_hops"] == 1000


def test_tcp_gives_up_on_a_station_out_of_range(dsb):
    results = dsb.run({
        "nodes": [{"name": "ap", "position": [0, 0]}, {"name": "s", "position": [1e9, -1e9]}],
        "cells": [{"name": "wlan", "access_point": "ap", "stations": ["s"]}],
        "flows": [{"from": "ap", "to": "s", "bytes": 1000}],
    })
    assert results["flows"]["completed"] == 0
    assert results["packets"]["created"] == results["packets"]["dropped"] > 1


def test_a_stations_capture_is_the_same_however_the_run_is_split(dsb):
    captures = []
    for out, arguments in (("mixed", ["-n", 3]), ("alone", ["--engine", "wireless", "-n", 1])):
        dsb.run(wandering(), "--pcap", "a", "--out", out, *arguments)
        captures += (dsb.folder / out).glob("*.pcap")
    assert captures[0].read_bytes() == captures[1].read_bytes()
    protocols = subprocess.run(["tshark", "-r", captures[0], "-c", "50", "-T", "fields", "-e", "ip.proto"],
                               capture_output=True, text=True, check=True).stdout
    assert set(protocols.split()) == {"6", "17"}

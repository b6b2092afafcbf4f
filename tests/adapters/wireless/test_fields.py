"""Fields against arithmetic and ns-3, their files, and one answer for any split."""

import json
import math
import statistics

import pytest

from adapters.wireless.field_cases import CASES, RECORD, chain, figure, placed, udp
from adapters.wireless.random_fields import random_beacons, random_field
from harness import EXAMPLES, answer, flow_rows
from launcher.networks import tables, traced
from ns3_support import assert_conserved, needs_ns3

ENGINES = ["wireless", pytest.param("ns3", marks=needs_ns3)]
NS3_FIGURES = json.loads(RECORD.read_text())
# Here ns-3 itself departs from the standards, as docs/models-fields.md explains.
NS3_DIFFERS = ["chain of 6, RTS", "chain of 4, AODV", "chain of 6, AODV"]


def ad_hoc(places, flows, **options):
    return {"nodes": placed(places), "cells": [{"name": "field", "stations": list(places), **options}], "flows": flows}


def metres_at(dbm):
    """Where the default radio is received with this power."""
    return 10 ** ((16.0206 - 46.6777 - dbm) / 30)


def share_heard(dsb, metres, listeners, frames, **options):
    places = {"sender": (0, 0)} | {f"r{index}": (metres, 0) for index in range(listeners)}
    scenario = ad_hoc(places, [udp("sender", "*", "1Mbps", 100, packets=frames)], rate="6Mbps", **options)
    return dsb.run(scenario, "-n", 1)["flows"]["bytes_delivered"] / (100 * frames * listeners)


@pytest.mark.parametrize("name", [name for name in NS3_FIGURES if name not in NS3_DIFFERS])
def test_against_what_ns3_gave(dsb, name):
    assert figure(dsb, CASES[name], "wireless") == pytest.approx(NS3_FIGURES[name], rel=CASES[name].tolerance)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_broadcast_reaches_its_own_cell_within_range(dsb, engine):
    scenario = ad_hoc({"a": (0, 0), "b": (30, 0), "c": (0, 50), "far": (53, 0)},
                      [udp("a", "*", "80kbps", 100, packets=7)], rate="6Mbps", channel=1)
    scenario["nodes"] += placed({"stranger": (5, 0)})
    scenario["cells"].append({"name": "other", "stations": ["stranger"], "channel": 1})
    results = dsb.run(scenario, "--engine", engine, "--out", "out")
    assert results["packet_hops"] == 7
    assert results["packets"] == {"created": 14, "delivered": 14, "dropped": 0, "in_flight": 0}
    (row,) = flow_rows(dsb.folder / "out")
    assert (row["to"], row["bytes_delivered"]) == ("*", "1400")
    assert float(row["completion_s"]) == pytest.approx(0.06 + 34e-6, abs=1e-9)


@pytest.mark.parametrize("m, expected", [(1, math.exp(-0.5)), (2, 2 * math.exp(-1)), (0.5, math.erfc(0.5)),
                                         (1.5, math.erfc(0.75**0.5) + 2 * (0.75 / math.pi)**0.5 * math.exp(-0.75))])
def test_fading_follows_the_gamma_distribution(dsb, m, expected):
    """The mean power is twice the sensitivity. With 20,000 draws, 0.015 is four standard errors."""
    heard = share_heard(dsb, metres_at(-82 + 10 * math.log10(2)), 20, 1000, fading={"m": m})
    assert heard == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("deviations", [1, -1, -2])
def test_shadowing_is_log_normal_and_stays(dsb, deviations):
    """With 3,000 pairs, 0.027 is four standard errors."""
    once, twice = (share_heard(dsb, metres_at(-82 + 12 * deviations), 3000, frames, shadowing={"sigma_db": 12})
                   for frames in (1, 2))
    assert once == twice == pytest.approx(statistics.NormalDist().cdf(deviations), abs=0.027)


@pytest.mark.parametrize("floor, disturbed", [(-89, False), (-91, True)])
def test_a_signal_below_the_floor_does_not_interfere(dsb, floor, disturbed):
    """54 Mbps needs some 19 dB. The signal has 21 over the noise, and 15 over the noise and a jammer at -90 dBm."""
    scenario = ad_hoc({"a": (-metres_at(-73), 0), "b": (0, 0)}, [udp("a", "*", "1Mbps", 1000, packets=100)])
    scenario["nodes"] += placed({"jammer": (metres_at(-90), 0)})
    scenario["cells"].append({"name": "noise", "stations": ["jammer"], "rate": "6Mbps"})
    scenario["flows"].append(udp("jammer", "*", "6Mbps", 2000, packets=320))
    for cell in scenario["cells"]:
        cell |= {"channel": 1, "ignore_below_dbm": floor}
    delivered = dsb.run(scenario)["flows"]["bytes_delivered"]
    assert delivered < 10_000 if disturbed else delivered == 100_000


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("routing", ["fixed", "aodv"])
def test_a_gateway_joins_a_chain_to_a_wire(dsb, engine, routing):
    scenario = chain(3, routing).scenario | {"flows": [udp("r3", "server", "80kbps", 100, packets=20),
                                                       udp("server", "r2", "80kbps", 100, "1s", packets=10)]}
    scenario["nodes"].append({"name": "server"})
    scenario["links"] = [{"between": ["r0", "server"], "rate": "1Gbps", "delay": "1ms"}]
    results = dsb.run(scenario, "--engine", engine)
    assert results["packets"] == {"created": 30, "delivered": 30, "dropped": 0, "in_flight": 0}
    assert results["packet_hops"] - results.get("routing", {"packets": 0})["packets"] == 20 * 4 + 10 * 3


@pytest.mark.parametrize("engine", ENGINES)
def test_a_gap_in_fixed_paths_is_noted_and_drops(dsb, engine):
    scenario = ad_hoc({"a": (0, 0), "b": (60, 0)}, [udp("a", "b", "1Mbps", 100, packets=3)],
                      routing="fixed", rate="6Mbps")
    done = dsb.call("run", dsb.file(scenario), "--engine", engine)
    assert 'no fixed path from "b" to "a": a hop spans at most 51 m' in done.stderr
    assert "3 created, 0 delivered, 3 dropped" in done.stdout


def test_the_manet_example_reaches_its_server(dsb):
    results = dsb.run(EXAMPLES / "manet.json", "--out", "out")
    rows = flow_rows(dsb.folder / "out")
    assert [row["bytes_delivered"] for row in rows[:2]] == ["500000"] * 2
    assert all(int(row["bytes_delivered"]) > 80_000 for row in rows[2:])
    assert results["routing"]["packets"] > 0
    (field,) = json.loads((dsb.folder / "out/report.json").read_text())["fields"]
    assert field["radios"][0] == {"name": "gateway", "federate": 1, "at": [0, 40], "gateway": True}
    assert len(field["radios"]) == 21 and field["range_m"] == pytest.approx(metres_at(-82))


FLOATING_CARS = """<?xml version="1.0" encoding="UTF-8"?>
<fcd-export>
  <timestep time="0.00"><vehicle id="parked" x="0" y="0"/></timestep>
  <timestep time="1.00"><vehicle id="parked" x="0" y="0"/><vehicle id="car" x="10.00" y="0" speed="0"/></timestep>
  <timestep time="2.00"><vehicle id="parked" x="0" y="0"/><vehicle id="car" x="90.00" y="0"/></timestep>
  <timestep time="3.00"><vehicle id="parked" x="0" y="0"/></timestep>
  <timestep time="4.00"><vehicle id="parked" x="0" y="0"/><vehicle id="car" x="20.00" y="0"/></timestep>
  <timestep time="00:00:05"><vehicle id="parked" x="0" y="0"/></timestep>
</fcd-export>
"""


def floating_cars(dsb, text=FLOATING_CARS, **options):
    (dsb.folder / "cars.xml").write_text(text)
    return {"cells": [{"name": "road", "rate": "6Mbps", "movement": {"file": "cars.xml"}, **options}],
            "flows": [udp("parked", "*", "8kbps", 100, "50ms", packets=60),
                      udp("car", "*", "8kbps", 100, "70ms", packets=60)]}


@pytest.mark.parametrize("engine", ENGINES)
def test_floating_cars_move_and_are_off_while_unlisted(dsb, engine):
    """The car is on from 1 s to 3 s and from 4 s to 5 s. It leaves the range of 51.4 m at 1.518 s."""
    results = dsb.run(floating_cars(dsb), "--engine", engine, "--out", "out")
    assert [row["bytes_delivered"] for row in flow_rows(dsb.folder / "out")] == ["1500", "1500"]
    assert results["packets"]["dropped"] == 30


def test_stations_without_a_vehicles_name_take_them_in_order(dsb):
    scenario = floating_cars(dsb, FLOATING_CARS.replace('"parked"', '"7"').replace('"car"', '"8"'),
                             stations=["parked", "car"]) | {"nodes": [{"name": "parked"}, {"name": "car"}]}
    assert answer(dsb.run(scenario)) == answer(dsb.run(floating_cars(dsb)))


@pytest.mark.parametrize("old, new, words", [
    ('x="90.00"', 'x="90,00"', 'cars.xml:5:59: "x" is "90,00"; expected metres'),
    ('time="3.00"', 'time="1.5"', "cars.xml:6:3: the time 1.5 is not after the one before"),
    ('id="car" x="20.00"', 'id="parked" x="20.00"', '"parked" is in this step twice'),
    ("</fcd-export>", "", "the file may be cut short"),
    ("fcd-export>", "routes>", "<routes> is not floating-car data"),
    ("<fcd-export>", '<!-- <fcd-output.geo value="true"/> --><fcd-export>', "without --fcd-output.geo"),
])
def test_bad_floating_car_data(dsb, old, new, words):
    assert words in dsb.refusal(floating_cars(dsb, FLOATING_CARS.replace(old, new)))


def test_an_empty_movement_file_gives_no_stations(dsb):
    assert "movement: the file names no vehicles" in dsb.refusal(floating_cars(dsb, ""))


@pytest.mark.parametrize("settings, words", [
    (['cells[0].standard="802.11p"', "cells[0].rate=54Mbps"], "is not a rate of 802.11p"),
    (["cells[1].path_loss_exponent=2"], 'is on the same channel, but has another "path_loss_exponent"'),
    (["cells[1].routing=aodv"], "applies only to an ad hoc cell"),
    (['cells[1].standard="802.11p"'], "works outside a BSS"),
    (["cells[1].engine=ns3"], "share a channel"),
    (['cells[0].fading={"m": [1, 2]}'], '"distances_m" needs 1'),
    (["cells[0].ignore_below_dbm=-70"], "must not be above the sensitivity"),
    (['nodes[3]={"name": "d"}'], '"a" has a position and "d" has none'),
    (["flows[0].from=c"], '"c" cannot broadcast'),
    (["flows[0].protocol=tcp"], "TCP cannot broadcast"),
])
def test_refusals(dsb, settings, words):
    scenario = ad_hoc({"a": (0, 0), "b": (1, 0)}, [udp("a", "*", "1Mbps", 100, packets=1)], channel=1)
    scenario["nodes"] += placed({"c": (2, 0), "d": (3, 0)})
    scenario["cells"].append({"name": "lan", "access_point": "c", "stations": ["d"], "channel": 1})
    assert words in dsb.refusal(scenario, *(word for setting in settings for word in ("--set", setting)))


@needs_ns3
def test_ns3_refuses_aodv_without_a_stop(dsb):
    scenario = ad_hoc({"a": (0, 0), "b": (1, 0)}, [udp("a", "b", "1Mbps", 100, packets=1)])
    assert 'Give the scenario a "stop"' in dsb.refusal(scenario, "--engine", "ns3")


@needs_ns3
@pytest.mark.parametrize("seed", [1, 2])
def test_ns3_runs_a_random_field_and_accounts_for_every_packet(dsb, seed):
    results = dsb.run(random_field(seed, wired=True), "--engine", "ns3", "-n", 1)
    assert results["packets"]["delivered"] > 100
    assert_conserved(results)


def outcome(dsb, scenario, *arguments):
    results = dsb.run(scenario, "--out", "out", "--pcap", "a2", *arguments)
    federates = results["performance"]["federates"]
    return len(federates), answer(results), flow_rows(dsb.folder / "out"), (dsb.folder / "out/a2.pcap").read_bytes()


@pytest.mark.parametrize("seed", range(1, 7))
def test_one_answer_for_any_split(dsb, seed):
    scenario = random_field(seed, wired=seed % 2 == 0)
    # Under null messages alone, regions creep through idle time a few microseconds a round.
    scenario["stop"] = f"{60_000 + seed}us" if seed <= 2 else scenario["stop"]
    scenario = dsb.file(scenario)
    _, *expected = outcome(dsb, scenario, "-n", 1)
    assert expected[0]["packets"]["delivered"] > 30 and expected[0]["routing"]["packets"] > 0
    for federates in (2, 3, 7):
        for sync in ("auto", "butterfly", "null", "ideal") if seed <= 2 else ("auto",):
            assert outcome(dsb, scenario, "-n", federates, "--sync", sync) == (federates, *expected), (federates, sync)


@pytest.mark.parametrize("seed", range(1, 5))
def test_one_answer_for_any_split_of_beacons(dsb, seed):
    scenario = dsb.file(random_beacons(seed) | {"stop": "70001us"})
    _, *expected = outcome(dsb, scenario, "-n", 1)
    assert expected[0]["packets"]["delivered"] > 300 and expected[0]["packets"]["dropped"] > 0
    for federates, sync in [(2, "null"), (3, "butterfly"), (7, "auto"), (4, "ideal")]:
        assert outcome(dsb, scenario, "-n", federates, "--sync", sync) == (federates, *expected), (federates, sync)


@pytest.mark.parametrize("scenario", [random_field(2, wired=True), random_beacons(5)], ids=["routed", "beacons"])
def test_the_same_traces_for_any_split(dsb, scenario):
    scenario = scenario | {"stop": "70001us"}
    untraced = answer(dsb.run(scenario, "-n", 1))
    traces = []
    for federates, sync in [(1, "auto"), (3, "butterfly"), (5, "auto")]:
        assert answer(dsb.run(traced(scenario, "100us"), "-n", federates, "--sync", sync, "--out", "out")) == untraced
        traces.append(tables(dsb.folder / "out"))
    assert traces[0] == traces[1] == traces[2] and traces[0]["trace_cells.csv"].count("\n") > 700


@pytest.mark.parametrize("seed", range(7, 11))
def test_the_invariants_hold_and_a_capture_changes_nothing(dsb, seed):
    scenario = dsb.file(random_field(seed, wired=seed % 2 == 0))
    expected = answer(dsb.run(scenario, "-n", 1, "--pcap", "a2", "--pcap", "b1"))
    dsb.use_asserting_engines()
    for federates in (1, 4):
        assert answer(dsb.run(scenario, "-n", federates)) == expected


def test_a_field_is_cut_by_region_and_only_near_frames_cross(dsb):
    """Twenty radios, listed in no order, stand 100 m apart. Frames reach 221 m, so those of two radios a side cross."""
    places = {f"r{index}": (100 * (7 * index % 20), 0) for index in range(20)}
    scenario = ad_hoc(places, [udp(name, "*", "8kbps", 100, packets=10) for name in places])
    results = dsb.run(scenario, "-n", 2, "--out", "out")
    assert [federate["messages_sent"] for federate in results["performance"]["federates"]] == [20, 20]
    report = json.loads((dsb.folder / "out/report.json").read_text())
    assert len({(radio["at"][0] < 1000, radio["federate"]) for radio in report["fields"][0]["radios"]}) == 2
    assert "ieee80211" in [protocol["name"] for protocol in report["consensus"]["protocols"]]
    assert len(dsb.run(scenario)["performance"]["federates"]) == 1
    assert 'the air of cell "field"' in dsb.call("plan", dsb.file(scenario)).stdout

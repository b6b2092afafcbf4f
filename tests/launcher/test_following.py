"""Following one packet from federate to federate."""

from pathlib import Path

import pytest

from adapters.wireless.field_cases import placed
from harness import EXAMPLES, answer, csv_rows
from launcher.networks import line
from ns3_support import read_segments


def relayed(fault):
    scenario = line("a", "box", "b") | {"stop": "500ms"}
    scenario["federates"] = [{"name": "left", "engine": "wired"}, {"name": "right", "engine": "wired"},
                             {"name": "box", "command": ["python3", str(Path(__file__).with_name("relay.py")), fault]}]
    for node, federate in zip(scenario["nodes"], ["left", "box", "right"]):
        node["federate"] = federate
    return scenario


def follow(dsb, scenario, trace, *arguments):
    """What was printed, and for each federate and event, the fate and value of each item."""
    done = dsb.call("run", dsb.file(scenario), "--trace", trace, "--out", "out", *arguments)
    assert done.returncode == 0, done.stderr
    steps = {}
    for row in csv_rows(dsb.folder / "out/trace_packets.csv"):
        items = steps.setdefault((row["federate"], row["event"]), {})
        items[f"{row['protocol']}.{row['item']}"] = row["fate"], row["value"]
    return done.stdout, steps


def with_fate(items, wanted):
    return {name for name, (fate, _) in items.items() if fate == wanted}


def test_tcp_crosses_as_baggage(dsb):
    scenario = EXAMPLES / "figure-3-baggage.json"
    text, steps = follow(dsb, scenario, "follow=0,start=200ms", "--pcap", "12")
    assert list(steps) == [("one", "leaves"), ("two", "arrives"), ("two", "leaves"), ("three", "arrives")]
    tcp = {name for name in steps["one", "leaves"] if name.startswith("tcp.")}
    assert with_fate(steps["two", "arrives"], "baggage") == with_fate(steps["two", "leaves"], "baggage") == tcp
    assert with_fate(steps["three", "arrives"], "imported") == set(steps["one", "leaves"])
    # The path has two routers in the first federate, and three in the second.
    assert [items["ipv4.ttl"][1] for items in steps.values()] == ["253", "253", "250", "250"]
    (sequence,) = {items["tcp.sequence"][1] for items in steps.values()}
    assert [len(segment.payload) for segment in read_segments(dsb.folder / "out/12.pcap")
            if segment.sequence == int(sequence)] == [1000]
    assert 'leaves federate "two", from "8" to "9"' in text and 'Federate "three" holds its destination.' in text
    assert answer(dsb.run(scenario, "--trace", "follow=0", "--out", "out")) == answer(dsb.run(scenario))


def test_every_fate_in_an_outside_simulator(dsb):
    _, steps = follow(dsb, relayed("none"), "follow=0")
    arrived, left = steps["box", "arrives"], steps["box", "leaves"]
    assert with_fate(arrived, "imported") == {"ipv4.source", "ipv4.destination", "ipv4.total_length", "ipv4.ttl",
                                              "tcp.source_port", "tcp.destination_port", "tcp.sequence"}
    assert with_fate(arrived, "defaulted") == {"ipv4.type_of_service"}
    assert arrived["tcp.flags"] == left["tcp.flags"] == ("baggage", "2")
    assert with_fate(arrived, "baggage") == with_fate(left, "baggage")
    assert left["ipv4.ttl"] == ("exported", "254")
    assert steps["right", "arrives"]["relay.celsius"] == ("dropped", "-40")


def test_baggage_that_is_not_handed_back_is_lost(dsb):
    text, steps = follow(dsb, relayed("forgets"), "follow=0")
    assert with_fate(steps["box", "leaves"], "lost") == with_fate(steps["box", "arrives"], "baggage")
    assert {"ipv4.identification", "tcp.flags"} <= with_fate(steps["right", "arrives"], "defaulted")
    assert "ipv4.identification has gone missing" in text


def test_the_way_back(dsb):
    _, steps = follow(dsb, relayed("none"), "follow=0,direction=reverse")
    assert [federate for federate, _ in steps] == ["right", "box", "box", "left"]
    assert steps["left", "arrives"]["tcp.flags"] == ("imported", "18")


def test_through_the_air_of_a_split_field(dsb):
    radios = {f"r{index}": (20 * index, 0) for index in range(8)}
    scenario = line("a", "r0", size=1000) | {"cells": [{"name": "f", "stations": list(radios), "routing": "fixed"}]}
    scenario["nodes"] = [{"name": "a"}, {"name": "b"}, *placed(radios)]
    scenario["links"].append({"between": ["r7", "b"], "rate": "10Mbps", "delay": "5ms"})
    scenario["flows"][0]["to"] = "b"
    text, steps = follow(dsb, scenario, "follow=0", "-n", 5)
    radio_federates = [federate for federate, _ in steps if federate.startswith("wireless")]
    assert len(set(radio_federates)) == 2 and "holds its destination" in text


@pytest.mark.parametrize("scenario, arguments, words", [
    (relayed("swallows"), [], 'No link took it from federate "box"'),
    (relayed("none"), ["--set", "stop=6ms"], "The run stopped before it arrived"),
    (line("a", "b"), ["-n", 1], "Both its ends are in that federate"),
])
def test_it_says_why_the_journey_ends_and_needs_no_folder(dsb, scenario, arguments, words):
    assert words in dsb.call("run", dsb.file(scenario), "--trace", "follow=0", *arguments).stdout


def test_only_a_flow_can_be_followed(dsb):
    assert "the scenario has 1 flow" in dsb.refusal(line("a", "b"), "--trace", "follow=1")
    assert "does not apply" in dsb.refusal(line("a", "b"), "--trace", "follow=0,every=1ms")
    assert "add --out" in dsb.refusal(line("a", "b"), "--trace", "follow=0", "--json")

"""A run that succeeds, but not as its user meant, says why."""

import json
import re
import subprocess
import sys

import pytest

from harness import EXAMPLES, answer
from ns3_support import needs_ns3

ENGINES = ["wired", "wireless", pytest.param("ns3", marks=needs_ns3)]

RELAY = """
import sys
import dsb

def simulate(federate):
    federate.standard_protocol("ipv4").items("source", "destination", "identification", "total_length", "ttl")
    federate.complete_registration()
    while (now := federate.next_event_request()) is not None:
        for arrival in federate.arrivals():
            ipv4, baggage, link = arrival.packet["ipv4"], arrival.baggage, federate.links[1]
            if arrival.link == link:
                continue  # ns-3 answers with ICMP.
            {mistake}
            federate.send(link, now + link.delay, arrival.packet, baggage)

sys.exit(dsb.run("relay", simulate))
"""


def pair(flow=None, stop=None, **link):
    return {"nodes": [{"name": "a"}, {"name": "b"}],
            "links": [{"between": ["a", "b"], "rate": "1Mbps", "delay": "1ms", **link}],
            "flows": [{"from": "a", "to": "b", "bytes": 20_000, **(flow or {})}], **({"stop": stop} if stop else {})}


def relayed(mistake, engine="wired"):
    return {"federates": [{"name": "relay", "command": [sys.executable, "-c", RELAY.format(mistake=mistake)]}],
            # The first router is the one without a default route.
            "nodes": [{"name": "router", "engine": engine}, {"name": "b", "engine": engine},
                      {"name": "a"}, {"name": "box", "federate": "relay"}],
            "links": [{"between": ends, "rate": "8Mbps", "delay": "10ms"}
                      for ends in (["a", "box"], ["box", "router"], ["router", "b"])],
            "flows": [{"from": "a", "to": "b", "protocol": "udp", "bytes": 2916, "packet": 972, "rate": "1Mbps"}]}


@pytest.mark.parametrize("scenario, words", [
    (pair(delay="200s"), 'Flow 0, from "a" to "b", delivered 0 of 20,000 bytes: its connection timed out'),
    (pair({"protocol": "udp", "rate": "1Mbps"}, loss=1),
     'UDP does not send lost packets again. The most drops, 20, were on the link from "a" to "b"'),
    (pair(stop="1s", loss=1), "nothing had arrived when the run stopped"),
    ({"nodes": [{"name": "ap", "position": [0, 0]}, {"name": "far", "position": [500, 0]}],
      "cells": [{"name": "hall", "access_point": "ap", "stations": ["far"]}],
      "flows": [{"from": "far", "to": "ap", "bytes": 1}]}, 'The most drops, 8, were in cell "hall"'),
    ({**pair(), "flows": []}, "there are no flows"),
], ids=["long delay", "loss", "stop", "out of range", "no traffic"])
def test_a_run_that_delivers_nothing_says_why_there_and_in_its_report(dsb, scenario, words):
    assert words in dsb.said(scenario, "--out", ".")
    assert words in json.loads((dsb.folder / "report.json").read_text())["notes"][0]


@pytest.mark.parametrize("stop", [None, "50ms"])
def test_a_run_that_goes_as_written_says_nothing(dsb, stop):
    assert dsb.said(pair(stop=stop), "-n", 1) == ""


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("mistake, cause", [("ipv4['ttl'] = 1", "whose TTL ran out"),
                                            ("ipv4['destination'] = 0x0b000001", "with no route")])
def test_a_router_says_why_it_drops_an_outsiders_packets(dsb, engine, mistake, cause):
    # The first takes 1 ms to leave, and 10 ms on each of two links.
    assert re.search(rf'"{engine}": it dropped 3 packets {cause}, the first from 10.0.0.\d to \S+ at 0.021000000 s',
                     dsb.said(relayed(mistake, engine), "-n", 1))


def test_forgotten_baggage_is_named(dsb):
    assert "it dropped" not in dsb.said(relayed("pass"))
    assert re.search("dropped 3 packets that no flow expects.*without their baggage",
                     dsb.said(relayed("baggage = b''"), "--out", "."))
    assert "without their baggage" in (dsb.folder / "report.html").read_text()


def test_a_flow_that_is_reported_twice_over_is_questioned(dsb):
    assert "flow 0 has 2,916 bytes, but 5,832 were reported" in dsb.said(relayed("federate.report.flow(0, 972)"))


def test_a_simulator_that_was_given_no_node_is_pointed_out(dsb):
    scenario = EXAMPLES / "python-middlebox/scenario.json"
    assert "holds no node" not in dsb.call("check", scenario).stderr
    assert 'federate "box" holds no node' in dsb.call("check", scenario, "--set", "nodes.2.federate=null").stderr


def test_the_flows_of_one_run_can_be_the_traffic_of_the_next(dsb):
    first = dsb.run(pair({"start": "1.5s"}), "--out", ".")
    assert dsb.run({**pair(), "flows": [], "traffic": {"file": "flows.csv"}})["fingerprint"] == first["fingerprint"]


def test_other_kinds_of_file_are_called_by_their_names(dsb):
    dsb.run(pair(), "--out", ".")
    for name in ("results.json", "report.json"):
        assert "the results of a run, not a scenario" in dsb.refusal(dsb.folder / name)
    assert "a registration manifest, not a scenario" in dsb.refusal(EXAMPLES / "air-traffic/aircraft.json")


def test_typos_on_the_command_line(dsb):
    assert '--out: needs a value before "--json"' in dsb.refusal(pair(), "--out", "--json")
    assert "make each argument an entry" in dsb.refusal({"federates": [{"name": "x", "command": ["python3 x.py"]}]})
    assert dsb.call("help", "plan").stdout == dsb.call("plan", "--help").stdout != ""


def test_null_removes_an_item_of_a_list(dsb):
    link = {"between": ["a", "b"], "rate": "1Mbps", "delay": "1ms"}
    scenario = {"nodes": [{"name": "a"}, {"name": "b"}], "links": [link, link | {"delay": "7ms"}],
                "flows": [{"from": "a", "to": "b", "bytes": 1}]}
    without_first = dsb.run(scenario, "--set", "links[0]=null")
    assert answer(without_first) == answer(dsb.run(scenario | {"links": scenario["links"][1:]}))
    assert "the list has only 2" in dsb.refusal(scenario, "--set", "links[2]=null")


@pytest.mark.parametrize("blocks, arguments, words", [
    (200, ["-n", "2"], "raise it with `ulimit -f unlimited`, or use --transport tcp"),
    (1, ["-n", "1"], "raise it with `ulimit -f unlimited`"),
    (200, ["-n", "1", "--pcap", "b"], "cannot write the capture b.pcap"),
], ids=["shared memory", "handover", "capture"])
def test_a_limit_on_files_is_named_with_the_file_or_the_way_out(dsb, blocks, arguments, words):
    scenario = {"nodes": [{"name": "a", "engine": "wired"}, {"name": "b"}],
                "links": [{"between": ["a", "b"], "rate": "1Gbps", "delay": "1ms"}],
                "flows": [{"from": "a", "to": "b", "bytes": 10**5}] * 20}
    done = subprocess.run(["sh", "-c", f'ulimit -f {blocks}; exec "$@"', "sh", dsb.program, "run", dsb.file(scenario),
                           *arguments], capture_output=True, text=True, cwd=dsb.folder)
    assert done.returncode == 1 and words in done.stderr, done.stderr

"""Topology files, run as a user runs them."""

import gzip
import re

import pytest

from harness import ROOT, answer

CORPUS = ROOT / "tests/scenario/topology/corpus"


@pytest.mark.parametrize("name, nodes", [
    ("quirks.graphml", 6), ("quirks.gml", 6), ("editor.graphml", 4), ("small.brite", 3), ("yed.graphml", 3),
    ("asymmetric.gml", 2), ("loss-and-host-rates.gml", 4), ("node-link.json", 3), ("hpcc.txt", 5), ("inet.txt", 3),
    ("map.cch", 4), ("weights.intra", 3), ("as-rel.txt", 4)])
def test_a_file_runs_alike_however_it_is_split(dsb, name, nodes):
    results = dsb.run(CORPUS / name, "-n", 1)
    assert results["nodes"] == nodes
    assert results["flows"]["completed"] > 0
    assert answer(dsb.run(CORPUS / name, "-n", 7)) == answer(results)


def test_the_manuals_example_has_the_delays_it_states(dsb):
    text = re.search(r"```gml\n(.*?)```", (ROOT / "docs/topologies.md").read_text(), re.DOTALL)[1]
    (dsb.folder / "norway.gml").write_text(text)
    flow = {"from": "Bergen", "to": "Tromsø", "protocol": "udp", "bytes": 972, "rate": "1Mbps"}
    results = dsb.run({"topology": {"file": "norway.gml"}, "flows": [flow]})
    assert results["flows"]["completion_s"]["max"] == pytest.approx(0.0025 + 8000 / 10e9 + 0.008 + 8000 / 155e6)


def test_a_pin_across_nodes_at_one_spot_is_refused(dsb):
    message = dsb.refusal({"topology": {"file": str(CORPUS / "quirks.gml")},
                           "nodes": [{"name": "Twin#0", "federate": "mine"}],
                           "federates": [{"name": "mine", "engine": "wired"}]})
    assert 'the link between "Twin#0" and "Twin#1" has zero delay' in message


def one_packet(dsb, topology, source, destination, *arguments):
    """The seconds that a packet of 1,000 bytes takes."""
    flow = {"from": source, "to": destination, "protocol": "udp", "bytes": 972, "rate": "1Mbps"}
    return dsb.run({"topology": topology, "flows": [flow]}, *arguments)["flows"]["completion_s"]["max"]


@pytest.mark.parametrize("name, text, flows", [
    ("gml.txt", "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]", 2),
    ("hpcc.json", "3 1 2\n2\n0 2 100Gbps 0.001ms 0\n1 2 100Gbps 0.001ms 0\n", 2),
    ("node-link.json", '{"directed": false, "multigraph": false, "graph": {}, "nodes": [{"id": 0}, {"id": 1}], '
                       '"links": [{"source": 0, "target": 1}]}', 2),
    ("scenario.gml", '{"campus": {"count": 1, "bytes": 1}}', 504),
    ("matrix", "Nodes 16\nConnections 1\n0->13 start 0 size 2000\n", 1),
])
def test_the_contents_decide_what_a_file_is(dsb, name, text, flows):
    (dsb.folder / name).write_text(text)
    assert dsb.run(name)["flows"]["completed"] == flows
    assert dsb.run("/dev/stdin", input=text)["flows"]["completed"] == flows
    assert dsb.call("check", "/dev/stdin", input=text).returncode == 0


def test_a_format_that_is_not_read_is_named(dsb):
    (dsb.folder / "net.gml").write_bytes(gzip.compress(b"graph [ node [ id 0 ] ]"))
    assert "net.gml: a file compressed with gzip" in dsb.refusal("net.gml")
    (dsb.folder / "net").write_text("digraph { a -> b }")
    assert "net: a Graphviz DOT file" in dsb.refusal({"topology": {"file": "net"}})


def test_each_direction_has_its_own_rate_and_delay(dsb):
    topology = {"file": str(CORPUS / "asymmetric.gml")}
    assert one_packet(dsb, topology, "isp", "home") == pytest.approx(0.001 + 8000 / 100e6)
    assert one_packet(dsb, topology, "home", "isp") == pytest.approx(0.030 + 8000 / 1e6)


def test_shadows_loss_and_rates_hold(dsb):
    flow = {"from": "home", "to": "far", "protocol": "udp", "bytes": 972 * 10_000, "packet": 972, "rate": "1.5Mbps"}
    results = dsb.run({"topology": {"file": str(CORPUS / "loss-and-host-rates.gml")}, "flows": [flow], "stop": "40s"})
    # 1 Mbps carries 5,000 packets in 40 s, however fast they are offered. The binomial's deviation is 28.
    assert results["flows"]["bytes_delivered"] / 972 == pytest.approx(0.8 * 5000, abs=120)


def test_rocketfuels_weights_choose_the_route(dsb):
    topology = {"file": str(CORPUS / "latencies.intra"), "weights": str(CORPUS / "weights.intra")}
    ends = "Bergen,+Norway2", "Bodo,+Norway3"
    assert one_packet(dsb, topology, *ends) == pytest.approx(0.003 + 0.007 + 2 * 8e-6)
    assert one_packet(dsb, topology, *ends, "--set", "routing.metric=hops") == pytest.approx(0.009 + 8e-6)


def test_weights_of_unknown_meaning_get_a_note(dsb):
    assert "--set routing.metric=weight" in dsb.call("check", CORPUS / "inet.txt").stderr
    assert "routing.metric" not in dsb.call("check", CORPUS / "inet.txt", "--set", "routing.metric=weight").stderr


def test_hpccs_flows_spread_over_equal_paths(dsb):
    (dsb.folder / "net").write_text("4 2 4\n2 3\n0 2 1Gbps 1us 0\n1 3 1Gbps 1us 0\n" + 2 * "2 3 10Mbps 1us 0\n")
    (dsb.folder / "flows").write_text("40\n" + 40 * "0 1 3 100 10000 0\n")

    def seconds(*arguments):
        return dsb.run("net", "--set", "traffic.file=flows", *arguments)["flows"]["completion_s"]["max"]

    # One link needs 0.32 s for the payload alone.
    assert seconds() < 0.32 < seconds("--set", "routing.multipath=false")

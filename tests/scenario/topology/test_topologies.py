"""Topology files, run as a user runs them."""

import re

import pytest

from harness import ROOT, answer

CORPUS = ROOT / "tests/scenario/topology/corpus"


@pytest.mark.parametrize("name, nodes",
                         [("quirks.graphml", 6), ("quirks.gml", 6), ("editor.graphml", 4), ("small.brite", 3)])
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

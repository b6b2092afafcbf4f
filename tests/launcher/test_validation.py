"""The whole program against stock ns-3's figures, and the backplane paper's demonstrations."""

import functools
import json
import operator

import pytest

from harness import EXAMPLES, ROOT, answer

CASES = ROOT / "tests/cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


def by_name(results):
    return {federate["name"]: federate for federate in results["performance"]["federates"]}


def test_baseline_agrees_with_ns3(dsb):
    results = dsb.run(EXAMPLES / "campus-baseline.json")
    assert results["nodes"] == 4 * 538
    assert results["flows"]["completed"] == results["flows"]["total"] == 2016
    assert results["flows"]["bytes_delivered"] == 2016 * 500_000
    assert results["packet_hops"] == pytest.approx(21.9e6, rel=0.01)
    assert results["flows"]["completion_s"]["mean"] == pytest.approx(5.067, rel=0.01)


@pytest.mark.parametrize("case", EXPECTED)
def test_case_is_within_its_tolerance_of_ns3(dsb, case):
    expected = EXPECTED[case]
    value = functools.reduce(operator.getitem, expected["key"].split("."), dsb.run(CASES / case, "-n", 1))
    assert value == pytest.approx(expected["ns3"], rel=expected["tolerance"])


def test_figure_5_joins_two_wireless_simulators_by_a_wired_one(dsb):
    results = dsb.run(EXAMPLES / "figure-5-heterogeneous.json")
    federates = by_name(results)
    assert {name: federate["engine"] for name, federate in federates.items()} == {
        "west": "wireless", "wan": "wired", "east": "wireless"}
    assert results["flows"]["completed"] == results["flows"]["total"] == 2
    assert federates["wan"]["baggage_bytes"] > 0


def test_figure_3_carries_tcp_through_a_federate_that_knows_only_ip(dsb):
    scenario = json.loads((EXAMPLES / "figure-3-baggage.json").read_text())
    restricted = dsb.run(scenario)
    assert scenario["federates"][1].pop("protocols") == ["ipv4"]
    unrestricted = dsb.run(scenario)
    assert restricted["flows"]["completed"] == 1
    assert answer(restricted) == answer(unrestricted)
    assert by_name(restricted)["two"]["baggage_bytes"] > by_name(unrestricted)["two"]["baggage_bytes"] == 0

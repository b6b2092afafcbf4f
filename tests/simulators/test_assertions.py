"""Whole scenarios on engines that check their invariants, which the released ones do not."""

import json
import random

import pytest

from harness import BUILD, EXAMPLES, ROOT, answer
from launcher.networks import random_network

ASSERTING = BUILD / "tests/simulators"
ENGINES = ["dsb-wired", "dsb-wireless"]
DEFINITIONS = json.loads((ROOT / "schemas/scenario.schema.json").read_text())["definitions"]


def with_random_models(seed):
    """A random network whose links and flows draw from all the models that the schema names."""
    scenario, draw = random_network(seed, seed % 3), random.Random(seed)
    for link in scenario["links"]:
        link["queue"] = {"limit": link["queue"],
                         "discipline": draw.choice(DEFINITIONS["queue"]["properties"]["discipline"]["enum"])}
    for flow in scenario["flows"]:
        if flow.get("protocol") != "udp":
            flow["bytes"] *= 10
            flow["tcp"] = {"congestion": draw.choice(DEFINITIONS["tcp"]["properties"]["congestion"]["enum"]),
                           "sack": draw.random() < 0.5}
    return scenario


SCENARIOS = {f"random-{seed}": with_random_models(seed) for seed in range(6)} | {
    name: json.loads((EXAMPLES / f"{name}.json").read_text())
    for name in ("figure-3-baggage", "figure-5-heterogeneous", "campus-mixed")}


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_invariants_hold_and_checking_them_changes_nothing(dsb, name):
    expected = answer(dsb.run(SCENARIOS[name], "-n", 1))
    dsb.use_asserting_engines()
    for federates in (1, 3):
        assert answer(dsb.run(SCENARIOS[name], "-n", federates)) == expected


@pytest.mark.parametrize("engine", ENGINES)
def test_a_release_holds_no_assertion(engine):
    assert b"broken invariant" in (ASSERTING / engine).read_bytes()
    assert b"broken invariant" not in (BUILD / engine).read_bytes()

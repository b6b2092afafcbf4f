"""`dsb plan` end to end. Its times vary with the machine, so only counts and consistency are checked."""

import json
import re

import pytest

from harness import EXAMPLES, ROOT

BASELINE = EXAMPLES / "campus-baseline.json"
SMALL = ("--set", "campus.bytes=20000")


def plan(dsb, scenario, *arguments):
    done = dsb.call("plan", dsb.file(scenario), "--json", *arguments)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def events(results):
    return sum(federate["events"] for federate in results["performance"]["federates"])


def test_a_small_scenario_is_measured_whole(dsb):
    planned = plan(dsb, BASELINE, *SMALL, "-n", 4, "--latency", "22us")
    results = dsb.run(BASELINE, *SMALL, "-n", 1)
    assert planned["pilot"]["share"] == 1
    assert planned["simulated_s"] == pytest.approx(results["end_time_s"], rel=0.01)
    assert planned["events_per_simulated_s"] * planned["simulated_s"] == pytest.approx(events(results))

    four = planned["candidates"][-1]
    assert four["federates"] == 4
    assert four["worst_pair"]["lookahead_s"] == 0.2
    assert all(name.endswith(".0:0") for name in four["worst_pair"]["link"])
    coupling = 0.2 * planned["events_per_simulated_s"] / 4 / (22e-6 * planned["events_per_s"])
    assert four["worst_pair"]["lambda"] == pytest.approx(coupling, rel=0.02)
    assert four["butterfly_messages"] == pytest.approx(4 * 2 * planned["simulated_s"] / 0.2, abs=1)


def test_a_pilot_of_the_start_foresees_the_whole_run(dsb):
    planned = plan(dsb, BASELINE, "--pilot", "20ms", "-n", 2)
    results = dsb.run(BASELINE, "-n", 2, "--sync", "null")
    assert 0 < planned["pilot"]["share"] < 1
    assert planned["simulated_s"] == pytest.approx(results["end_time_s"], rel=0.1)
    assert planned["events_per_simulated_s"] * planned["simulated_s"] == pytest.approx(events(results), rel=0.25)


def test_the_table_ends_with_advice(dsb):
    done = dsb.call("plan", EXAMPLES / "campus-mixed.json", *SMALL, "--cores", 1, "--transport", "tcp")
    assert done.returncode == 0, done.stderr
    assert "Use -n 2" in done.stdout
    assert "the 5 ms link between" in done.stdout


@pytest.mark.parametrize("flows", [[], [{"from": "a", "to": "b", "bytes": 10**12, "start": "9000h"}]])
def test_a_scenario_that_delivers_nothing_has_a_plan(dsb, flows):
    scenario = {"nodes": [{"name": "a"}, {"name": "b"}], "flows": flows,
                "links": [{"between": ["a", "b"], "rate": "1Mbps", "delay": "1ms", "loss": 1}]}
    planned = plan(dsb, scenario)
    assert [candidate["federates"] for candidate in planned["candidates"]] == [1, 2]
    assert planned["recommendation"]["federates"] == 1


@pytest.mark.parametrize("option, value, cause", [("--latency", "22", "no unit"), ("--pilot", "0s", "more than zero")])
def test_bad_times_are_refused(dsb, option, value, cause):
    done = dsb.call("plan", BASELINE, option, value)
    assert done.returncode == 2
    assert option in done.stderr and cause in done.stderr


def test_the_manual_covers_the_json(dsb):
    manual = (ROOT / "docs/planning.md").read_text()
    planned = plan(dsb, BASELINE, *SMALL)
    keys = {*planned, *planned["candidates"][-1]} - {"version"}
    assert {key for key in keys if not re.search(rf"`(--)?{key}[`.]", manual)} == set()

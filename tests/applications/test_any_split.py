"""Applications in the seeded random networks: one answer for any split, and long windows while they wait."""

import random
from pathlib import Path

import dsb as package
import pytest

from applications.cases import MS, message_rows
from harness import EXAMPLES, answer
from launcher.networks import random_network, small_campuses, tables, traced
from ns3_support import needs_ns3

CHATTER = str(Path(__file__).with_name("chatter.py"))


def with_applications(seed, cells):
    scenario = random_network(seed, cells)
    stations = [station for cell in scenario.get("cells", []) for station in cell["stations"][:2]]
    wired = [node["name"] for node in scenario["nodes"] if node["name"].startswith("n")]
    hosts = random.Random(seed).sample(wired, 6) + stations
    scenario["federates"] = [
        {"name": f"app{index}", "command": ["python3", CHATTER, loop, *hosts], "hosts": hosts[index::3]}
        for index, loop in enumerate(["step", "step", "advance"])]
    return scenario


def outcome(dsb, scenario, *arguments):
    results = dsb.run(scenario, "--out", "out", *arguments)
    return answer(results), message_rows(dsb.folder / "out"), (dsb.folder / "out/flows.csv").read_text()


@pytest.mark.parametrize("seed, cells, stop, splits", [
    (1, 0, None, [["-n", 5, "--transport", "tcp"], ["-n", 9], ["-n", 6, "--sync", "butterfly"]]),
    (2, 1, None, [["-n", 7], ["-n", 6, "--sync", "ideal"]]),
    (3, 2, "25678901ns", [["-n", 8], ["-n", 6, "--sync", "null"]]),
])
def test_random_network(dsb, seed, cells, stop, splits):
    scenario = dsb.file(with_applications(seed, cells) | ({"stop": stop} if stop else {}))
    expected = outcome(dsb, scenario, "-n", 1)
    messages = expected[0]["messages"]
    assert messages["delivered"] > 50 and messages["lost"] > 0 and (messages["in_flight"] > 0) == bool(stop)
    for arguments in splits:
        assert outcome(dsb, scenario, *arguments) == expected, arguments


def test_traces_change_no_message_and_are_the_same_for_any_split(dsb):
    scenario = with_applications(6, 1) | {"stop": "200ms"}
    expected = outcome(dsb, scenario, "-n", 1)
    traces = []
    for federates in (1, 8):
        assert outcome(dsb, traced(scenario, "1ms"), "-n", federates) == expected
        traces.append(tables(dsb.folder / "out"))
    assert traces[0] == traces[1] and "trace_cells.csv" in traces[0]


def test_traces_from_a_script_and_its_sweep(dsb):
    scenario = small_campuses(1)
    for every in ("1ms", "10ms"):
        options = ["--trace", f"flow=0,every={every}"]
        package.simulate(scenario, out=dsb.folder / "one", options=options)
        (run,) = package.sweep(scenario, out=dsb.folder / "study", options=options)
        assert tables(dsb.folder / "study" / run["folder"]) == tables(dsb.folder / "one")
        assert "trace_flows.csv" in tables(dsb.folder / "one")


def test_the_engines_invariants_hold(dsb):
    scenario = dsb.file(with_applications(4, 2))
    expected = outcome(dsb, scenario, "-n", 1)
    dsb.use_asserting_engines()
    assert outcome(dsb, scenario, "-n", 7) == expected


@needs_ns3
def test_ns3_gives_one_answer_for_any_algorithm(dsb):
    scenario = with_applications(5, 0)
    scenario["flows"] = scenario["flows"][:8]
    for node in scenario["nodes"][::2]:
        node["engine"] = "ns3"
    expected = outcome(dsb, scenario, "-n", 1)
    assert expected[0]["messages"]["delivered"] > 50
    assert outcome(dsb, scenario, "-n", 1, "--sync", "butterfly") == expected


@pytest.mark.parametrize("federates", [2, 3])
def test_a_waiting_application_leaves_the_engines_long_windows(federates):
    wakes = 200
    with package.Network(small_campuses(4, size=20_000), federates=federates) as net:
        for wake in range(1, wakes + 1):
            net.send(net.hosts[-1], net.hosts[len(net.hosts) // 2 - 1], b"across the ring")
            while net.now < wake * 10 * MS:
                net.step(wake * 10 * MS)
    # In step with the application, an engine would promise something for nearly each of its events.
    for engine in net.results["performance"]["federates"][:-1]:
        assert engine["events"] > 100_000 and engine["null_messages"] + engine["reductions"] < 100 * wakes


def test_an_application_that_sends_nothing_changes_nothing():
    scenario = EXAMPLES / "figure-5-heterogeneous.json"
    with package.Network(scenario) as net:
        assert net.step(50 * MS) == []
    assert answer(net.results) == answer(package.simulate(scenario)) | {"messages": net.results["messages"]}

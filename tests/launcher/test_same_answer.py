"""The answer never depends on how the run was split."""

import importlib.util
import itertools
import json

import pytest

from launcher.launches import ALGORITHMS, TRANSPORTS
from launcher.networks import changing_network, line, random_network, small_campuses, tables, traced
from harness import EXAMPLES, HAS_INET, HAS_LWIP, HAS_NS2, HAS_NS3, HAS_OMNETPP, answer


def split(results):
    return len(results["performance"]["federates"])


def example_scenarios():
    for path in sorted(EXAMPLES.rglob("*.json")):
        text = path.read_text()
        if '"simulator"' not in text and not any("refused" in part for part in path.relative_to(EXAMPLES).parts):
            needs = {'"ns3"': HAS_NS3, "dsb-example-ns3": HAS_NS3, '"dsb-lwip"': HAS_LWIP,
                     '"ns"': HAS_NS2, '"opp_run"': HAS_OMNETPP, '"dsb-inet"': HAS_INET,
                     "SimPy": importlib.util.find_spec("simpy") is not None,
                     "SUMO": importlib.util.find_spec("libsumo") is not None}
            lacks = any(word in text and not present for word, present in needs.items())
            skip = pytest.mark.skipif(lacks, reason="a simulator is not installed")
            yield pytest.param(path, id=str(path.relative_to(EXAMPLES)), marks=skip)


@pytest.mark.parametrize("example, fewest", [("campus-baseline.json", 1), ("campus-mixed.json", 2)])
def test_campus_for_any_number_of_federates(dsb, example, fewest):
    expected = dsb.run(EXAMPLES / example, "-n", 1)
    assert split(expected) == fewest
    assert expected["flows"]["completed"] == 2016
    for federates in (2, 3, 4, 7):
        for sync in ("butterfly", "null"):
            results = dsb.run(EXAMPLES / example, "-n", federates, "--sync", sync)
            assert split(results) == federates
            assert answer(results) == answer(expected), (federates, sync)


@pytest.mark.parametrize("seed, cells", [(1, 0), (2, 0), (3, 0), (4, 0), (5, 1), (6, 2), (7, 3)])
def test_random_network(dsb, seed, cells):
    scenario = dsb.file(random_network(seed, cells))
    expected = dsb.run(scenario, "-n", 1, "--out", "whole")
    assert expected["packets"]["dropped"] > 0
    for federates in (2, 3, 4, 7):
        for sync in ("butterfly", "null"):
            results = dsb.run(scenario, "-n", federates, "--sync", sync, "--out", "split")
            assert split(results) == federates
            assert answer(results) == answer(expected), (federates, sync)
            assert (dsb.folder / "split/flows.csv").read_text() == (dsb.folder / "whole/flows.csv").read_text()


@pytest.mark.parametrize("seed, cells, scale_ns", [(1, 0, 1000), (2, 0, 1), (3, 0, 1000), (4, 2, 1000), (5, 0, 1),
                                                   (6, 1, 1), (7, 3, 1000)])
def test_random_network_whose_links_change(dsb, seed, cells, scale_ns):
    scenario = dsb.file(changing_network(seed, cells, scale_ns))
    expected = dsb.run(scenario, "-n", 1)
    assert expected["packets"]["dropped"] > 0 and expected["ecn_marks"] > 0
    for federates, sync in [(2, "butterfly"), (3, "null"), (4, "butterfly"), (7, "auto")]:
        assert answer(dsb.run(scenario, "-n", federates, "--sync", sync)) == answer(expected), (federates, sync)
    if not cells:
        assert answer(dsb.run(scenario, "-n", 2, "--engine", "wireless")) == answer(expected)


@pytest.mark.parametrize("scenario, every", [(random_network(12, 2), "37ms"), (changing_network(8, 1), "500us"),
                                             (changing_network(9, 0, 1), "500ns")], ids=["no stop", "slow", "fast"])
def test_traces(dsb, scenario, every):
    untraced = answer(dsb.run(scenario, "-n", 1))
    scenario = dsb.file(traced(scenario, every))
    assert answer(dsb.run(scenario, "-n", 1, "--out", "whole")) == untraced
    expected = tables(dsb.folder / "whole")
    assert expected["trace_links.csv"].count("\n") > 5000
    for federates, sync in [(3, "butterfly"), (4, "null"), (7, "auto"), (3, "ideal")]:
        assert answer(dsb.run(scenario, "-n", federates, "--sync", sync, "--out", "split")) == untraced
        assert tables(dsb.folder / "split") == expected, (federates, sync)


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_traces_over_every_transport(dsb, launcher, transport):
    scenario = traced(changing_network(10, 1), "300us")
    dsb.run(scenario, "-n", 1, "--out", "whole")
    launcher.run(scenario, "--out", "split", transport=transport, federates=3)
    assert tables(dsb.folder / "split") == tables(dsb.folder / "whole")


@pytest.mark.parametrize("seed, kind, shape", [(1, "fat_tree", {"k": 4}),
                                               (2, "leaf_spine", {"leaves": 4, "spines": 3, "hosts_per_leaf": 4})])
def test_random_traffic_in_a_data_centre(dsb, seed, kind, shape):
    scenario = dsb.file({
        "seed": seed,
        kind: shape | {"rate": "10Gbps", "delay": "5us", "queue": {"limit": 40, "ecn_threshold": 10}},
        "tcp": {"congestion": "dctcp", "min_rto": "1ms", "initial_rto": "1ms"},
        "traffic": [{"sizes": str(EXAMPLES / "fat-tree/sizes.txt"), "load": 0.5, "duration": "1ms"},
                    {"pairs": "incast", "to": "h0", "bytes": "64kB"}]})
    expected = dsb.run(scenario, "-n", 1)
    assert expected["packets"]["dropped"] > 0 and expected["ecn_marks"] > 0
    for federates, sync in [(2, "butterfly"), (3, "null"), (7, "auto")]:
        results = dsb.run(scenario, "-n", federates, "--sync", sync)
        assert split(results) == federates
        assert answer(results) == answer(expected), (federates, sync)


def test_one_nanosecond_changes_the_fingerprint(dsb):
    scenario = dsb.file(line("a", "b", "c"))
    delays = ["5ms", "5000000ns", "5000001ns"]
    same, respelt, longer = (dsb.run(scenario, "--set", f"links[1].delay={delay}")["fingerprint"] for delay in delays)
    assert same == respelt != longer


def test_the_seed_changes_the_answer(dsb):
    scenario = dsb.file(random_network(1))
    assert dsb.run(scenario)["fingerprint"] == dsb.run(scenario, "--seed", 1)["fingerprint"]
    assert dsb.run(scenario)["fingerprint"] != dsb.run(scenario, "--seed", 2)["fingerprint"]


@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("sync", ALGORITHMS)
def test_every_transport_and_algorithm_with_random_sleeps(dsb, launcher, transport, sync):
    for scenario, experiment in [(small_campuses(3, wireless_lans=1), ""), (random_network(8, 1), "jitter=300us")]:
        results = launcher.run(scenario, "--sync", sync, transport=transport, federates=3, DSB_EXPERIMENT=experiment)
        assert (split(results), results["performance"]["transport"]) == (3, transport)
        assert answer(results) == answer(dsb.run(scenario, "-n", 1))


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_replay_over_every_transport(dsb, launcher, transport):
    scenario = random_network(9, 1)
    recorded = launcher.run(scenario, "--recording", "tape", transport=transport, federates=3)
    replayed = launcher.run(scenario, "--recording", "tape", "--sync", "ideal", transport=transport, federates=3,
                            DSB_EXPERIMENT="jitter=300us")
    assert answer(replayed) == answer(recorded) == answer(dsb.run(scenario, "-n", 1))
    for federate in replayed["performance"]["federates"]:
        assert federate["null_messages"] == 0


def test_tuning_changes_no_answer(dsb, launcher):
    scenario = random_network(10)
    expected = answer(dsb.run(scenario, "-n", 1))
    for sync, experiment in [("null", "no-fast-path"), ("butterfly", "no-fast-path,no-nlbts")]:
        assert answer(launcher.run(scenario, "--sync", sync, federates=3, DSB_EXPERIMENT=experiment)) == expected
    null_messages = []
    for frequency in (0, 16):
        results = dsb.run(scenario, "-n", 3, "--sync", "null", "--null-frequency", frequency)
        assert answer(results) == expected
        null_messages.append(sum(federate["null_messages"] for federate in results["performance"]["federates"]))
    assert null_messages[0] < null_messages[1]


@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("sync", ALGORITHMS)
def test_stop_inside_a_window_with_packets_in_flight(dsb, launcher, transport, sync):
    scenario = random_network(11, 1) | {"stop": "12345678ns"}
    expected = dsb.run(scenario, "-n", 1)
    assert expected["packets"]["in_flight"] > 0
    assert expected["end_time_s"] == 0.012345678
    assert answer(launcher.run(scenario, "--sync", sync, transport=transport, federates=4)) == answer(expected)


def test_64_federates(dsb):
    scenario = dsb.file(small_campuses(64, size=1000))
    results = dsb.run(scenario, "-n", 64)
    assert split(results) == 64
    assert answer(results) == answer(dsb.run(scenario, "-n", 1))


@pytest.mark.parametrize("example", example_scenarios())
def test_example(dsb, example):
    scenario = json.loads(example.read_text())
    has_ns3 = '"ns3"' in example.read_text()
    shrunk = [example, "--set", f"campus.bytes={1000 if has_ns3 else 10000}"] if "campus" in scenario else [example]
    if any("access_point" not in cell for cell in scenario.get("cells", [])):
        # Null messages take a split field through idle time a few microseconds a round.
        shrunk += ["--set", "stop=50ms"]
    expected = answer(dsb.run(*shrunk, "-n", 1))
    # ns-3 orders its own ties, so its nodes must stay together.
    counts = [1] if has_ns3 else [3, 5]
    for federates, sync in [*itertools.product(counts, ALGORITHMS), (counts[0], "ideal")]:
        assert answer(dsb.run(*shrunk, "-n", federates, "--sync", sync)) == expected, (federates, sync)

"""Programs built on the headers of an earlier release must run on today's library, and give the engines' answer.

Each folder holds one release's public headers and two of its examples, which are never changed.
"""

import json
from pathlib import Path

import pytest

from harness import BUILD, EXAMPLES, answer, csv_rows
from installation import call
from ns3_support import all_wired

RELEASES = sorted(Path(__file__).parent.glob("programs-of-version-*"))
TRACES = ["--trace", "link=all,every=10ms", "--trace", "flow=all,every=10ms", "--trace", "follow=0"]


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def scenarios(request, tmp_path_factory):
    """Today's scenarios of the two examples, with the release's programs in them."""
    release, folder = request.param, tmp_path_factory.mktemp("programs")
    built = {}
    for name, compiler, source in [("first-federate", ["c++", "-std=c++17"], "sink.cpp"),
                                   ("c-router", ["cc", "-std=c11"], "router.c")]:
        call(*compiler, "-I", release / "include", release / source, "-L", BUILD / "backplane", "-ldsb",
             "-o", folder / name)
        built[name] = json.loads((EXAMPLES / name / "scenario.json").read_text())
        built[name]["federates"][0]["command"] = [str(folder / name)]
    return built


def test_the_sink_in_cpp_completes_its_flow_on_time(dsb, scenarios):
    results = dsb.run(scenarios["first-federate"])
    # The last of 100 datagrams leaves after 99 x 8 ms, and takes 1028 x 8 bits / 10 Mbps + 5 ms.
    assert results["flows"]["completion_s"]["max"] == pytest.approx(0.792 + 0.0008224 + 0.005, abs=1e-9)
    assert answer(results) == answer(dsb.run(all_wired(scenarios["first-federate"])))


@pytest.mark.parametrize("sync", ["butterfly", "null"])
def test_the_router_in_c_queues_and_drops_as_the_engine_does(dsb, scenarios, sync):
    results = dsb.run(scenarios["c-router"], "--sync", sync, "-n", 3)
    assert results["packets"]["dropped"] > 0
    assert answer(results) == answer(dsb.run(all_wired(scenarios["c-router"])))


@pytest.mark.parametrize("name, node, fates", [("first-federate", "receiver", {"imported"}),
                                               ("c-router", "r", {"imported", "exported", "baggage"})])
def test_a_traced_run_samples_the_engines_and_follows_a_packet_into_the_program(dsb, scenarios, name, node, fates):
    scenario = scenarios[name]
    results = dsb.run(scenario, *TRACES, "--out", "federated")
    assert answer(results) == answer(dsb.run(all_wired(scenario), *TRACES, "--out", "alone"))
    sampled = [row for row in csv_rows(dsb.folder / "alone/trace_links.csv") if row["from"] != node]
    assert sampled and csv_rows(dsb.folder / "federated/trace_links.csv") == sampled
    seen = {row["fate"] for row in csv_rows(dsb.folder / "federated/trace_packets.csv")
            if row["federate"] == scenario["federates"][0]["name"]}
    assert fates <= seen and "lost" not in seen

"""Fat trees, their traffic, DCTCP and slowdowns."""

import math
import statistics
from collections import Counter

import dsb as package
import pytest

from harness import EXAMPLES, answer, csv_rows, flow_rows
from launcher.networks import line
from ns3_support import needs_ns3
from validation import data_centres


def fat_tree(k=4, **keys):
    return {"fat_tree": {"k": k, "rate": "10Gbps", "delay": "1us"}, **keys}


def flows_of(dsb, scenario, *arguments):
    dsb.run(scenario, "-n", 1, "--set", "stop=1ns", "--out", "out", *arguments)
    return flow_rows(dsb.folder / "out")


def test_a_fat_tree_has_the_nodes_links_and_distances_of_its_paper(dsb):
    traffic = {"pairs": "all_to_all", "protocol": "udp", "bytes": 1, "rate": "1Gbps"}
    results = dsb.run(fat_tree(6, traffic=traffic), "-n", 1)
    assert (results["nodes"], results["links"]) == (54 + 36 + 9, 3 * 54)
    # From each host: 2 others on its switch, 6 more in its pod, and 45 beyond.
    assert results["packet_hops"] == 54 * (2 * 2 + 6 * 4 + 45 * 6)


def test_a_leaf_spine_sends_among_its_hosts(dsb):
    fabric = {"leaves": 3, "spines": 2, "hosts_per_leaf": 4, "rate": "40Gbps", "host_rate": "10Gbps", "delay": "1us"}
    results = dsb.run({"leaf_spine": fabric}, "-n", 1)
    assert (results["nodes"], results["links"], results["flows"]["completed"]) == (17, 18, 12)


@pytest.mark.parametrize("text, unit", [("1000 0\n3000 50\n9000 100\n", {}), ("size,cdf\n1000,0\n3000,.5\n9e3,1\n", {}),
                                        ("4\n1 1 0\n3 1 0.5\n9 1 1\n", {"size_unit": 1000})])
def test_a_load_has_poisson_arrivals_and_the_files_sizes(dsb, text, unit):
    (dsb.folder / "sizes.txt").write_text(text)
    flows = flows_of(dsb, fat_tree(traffic={"sizes": "sizes.txt", "load": 0.5, "duration": "4ms", **unit}))
    expected = 16 * 0.5 * 10e9 * 0.004 / (8 * 4000)
    assert abs(len(flows) - expected) < 4 * math.sqrt(expected)
    sizes = [int(flow["bytes"]) for flow in flows]
    assert statistics.quantiles(sizes) == pytest.approx([2000, 3000, 6000], rel=0.05)
    starts = [float(flow["start_s"]) for flow in flows if flow["from"] == "h3"]
    gaps = [later - earlier for earlier, later in zip(starts, starts[1:])]
    assert statistics.stdev(gaps) / statistics.mean(gaps) == pytest.approx(1, abs=0.16)
    assert len({(flow["from"], flow["to"]) for flow in flows}) == 16 * 15


@pytest.mark.parametrize("text, words", [
    ("1000 50\n900 100\n", "sizes.txt:2: the size or the share is less"),
    ("1000 50\n2000 70\n", "the last share is 70"),
    ("1000 50\nmany 100\n", "sizes.txt:2: expected a size and the share"),
    ("6 1 0.5\n9 1 1\n", '"size_unit"'),
    ("\n", "there are no flow sizes"),
])
def test_a_bad_file_of_sizes_is_refused(dsb, text, words):
    (dsb.folder / "sizes.txt").write_text(text)
    assert words in dsb.refusal(fat_tree(traffic={"sizes": "sizes.txt", "load": 0.5, "duration": "1ms"}))


def test_an_incast_starts_at_once_beside_other_traffic(dsb):
    incast = {"pairs": "incast", "to": "h5", "count": 10, "bytes": 7, "start": "1ms"}
    flows = flows_of(dsb, fat_tree(traffic=[incast, {"pairs": "permutation"}]))
    kinds = Counter((flow["to"], flow["bytes"], float(flow["start_s"])) for flow in flows[:10])
    assert kinds == {("h5", "7", 0.001): 10}
    assert (len({flow["from"] for flow in flows[:10]} - {"h5"}), len(flows)) == (10, 26)


@pytest.mark.parametrize("tcp", [{}, {"receive_window": "1MB", "sack": True}, {"initial_window": 1, "segment": 1460},
                                 {"receive_window": 5000}])
def test_a_flow_alone_has_a_slowdown_of_one(dsb, tcp):
    scenario = line("a", "b", "c", "d", queue=10_000) | {"tcp": tcp}
    scenario["links"][0]["rate"], scenario["links"][2]["reverse"] = "100Mbps", {"delay": "20ms"}
    sizes = [1, 1000, 1001, 9500, 10_001, 31_000, 200_000, 3_000_000]
    scenario["flows"] = [{"from": "a", "to": "d", "bytes": size, "start": f"{100 * index}s"}
                         for index, size in enumerate(sizes)]
    assert dsb.run(scenario, "-n", 1, "--out", "out")["flows"]["slowdown"]["flows"] == len(sizes)
    slowdowns = [float(row["slowdown"]) for row in csv_rows(dsb.folder / "out/slowdowns.csv")]
    assert slowdowns == pytest.approx([1] * len(sizes), abs=0.01)


def test_percentiles_are_by_nearest_rank(dsb):
    """200 packets of 1 ms leave one after another, and cross in 5 ms."""
    packet = {"from": "a", "to": "b", "protocol": "udp", "bytes": 972, "rate": "1Gbps"}
    times = dsb.run(line("a", "b", rate="8Mbps") | {"flows": [packet] * 200})["flows"]["completion_s"]
    assert (times["p50"], times["p90"], times["p99"]) == (0.105, 0.185, 0.203)


@pytest.mark.parametrize("senders", [2, 10])
def test_dctcp_holds_the_queue_near_its_threshold_at_full_throughput(dsb, senders):
    scenario = data_centres.dctcp_bottleneck(senders)
    assert sum(data_centres.megabits_a_second(dsb, scenario, 100, 200)) == pytest.approx(10_000 * 1460 / 1500, rel=0.01)
    # Alizadeh et al., equations 8 and 10: it peaks at K + N, and swings by the root of N (BDP + K) / 2.
    queue = sorted(data_centres.queue_lengths(dsb, scenario, 100, 200))
    swing = math.sqrt(senders * (85 + 65) / 2)
    assert 65 <= queue[-1] <= 65 + senders + 5
    assert queue[0] >= 65 + senders - 2 * swing


def test_ns3s_dctcp_example_gives_its_published_shares(dsb):
    shares = data_centres.shares(dsb, data_centres.dctcp_example())
    assert shares == pytest.approx(data_centres.PUBLISHED_SHARES, rel=data_centres.SHARE_TOLERANCE)


@needs_ns3
def test_a_small_fat_tree_agrees_with_ns3(dsb):
    ours, theirs = (data_centres.fat_tree_completions(dsb, engine, [1, 2], "--set", "fat_tree.k=4")
                    for engine in ("wired", "ns3"))
    assert ours["median"] == pytest.approx(theirs["median"], rel=data_centres.FAT_TREE_TOLERANCE)


@pytest.mark.parametrize("queue, keys", [
    ({"limit": 20, "ecn_threshold": 8}, {"tcp": {"congestion": "dctcp", "sack": True}}),
    ({"limit": 20, "discipline": "fq_codel"}, {}),
    ({"limit": 20}, {"changes": [{"at": "9us", "link": ["edge0.0", "agg0.0"], "up": False},
                                 {"at": "12us", "link": ["edge1.0", "agg1.0"], "delay": "300ns"}]}),
    ({"limit": 20}, {"changes": [{"at": "9us", "link": ["edge0.0", "agg0.0"], "up": False}]}),
])
def test_switches_that_run_a_port_at_a_time_give_the_answer_of_one_order(dsb, queue, keys):
    scenario = {"fat_tree": {"k": 8, "rate": "100Gbps", "delay": "1us", "queue": queue}, "stop": "100us",
                "traffic": {"spread": 0, "bytes": 100_000}} | keys
    # An engine with an application's hosts runs all its events in the order of time.
    with package.Network(scenario, federates=2) as net:
        pass
    expected = answer(net.results)
    assert expected["packets"]["dropped"] > 0
    dsb.use_asserting_engines()
    for federates in (1, 2):
        assert answer(dsb.run(scenario, "-n", federates)) | {"messages": expected["messages"]} == expected


def test_the_example_marks_and_completes(dsb):
    results = dsb.run(EXAMPLES / "fat-tree/scenario.json", "-n", 1)
    assert results["ecn_marks"] > 0 and results["flows"]["completed"] == results["flows"]["total"]

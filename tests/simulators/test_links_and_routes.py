"""Rates, directions, changes and routes, on every engine. The expected values are arithmetic."""

import pytest

from harness import BUILD, EXAMPLES, answer, flow_rows
from launcher.networks import line
from ns3_support import needs_ns3
from validation.data_centres import network_of


@pytest.fixture(params=["wired", "wireless", pytest.param("ns3", marks=needs_ns3)])
def engine(request):
    return request.param


def link(one, other, rate="8Mbps", delay="1ms", **keys):
    return {"between": [one, other], "rate": rate, "delay": delay, **keys}


def probe(start="0s", source="a", destination="b"):
    """One packet of 1,000 bytes, which takes 1 ms at 8 Mbps."""
    return {"from": source, "to": destination, "protocol": "udp", "bytes": 972, "rate": "1Gbps", "start": start}


def completions(dsb, scenario, *arguments):
    """In milliseconds; None for a flow that did not complete."""
    dsb.run(scenario, "-n", 1, "--out", "out", *arguments)
    return [round(1000 * float(row["completion_s"]), 6) if row["completion_s"] else None
            for row in flow_rows(dsb.folder / "out")]


@pytest.mark.parametrize("rate", [300, 1_544_000, 25 * 10**9, 400 * 10**9, 10**13])
def test_a_burst_leaves_at_the_exact_rate(dsb, engine, rate):
    burst = {"from": "a", "to": "b", "protocol": "udp", "bytes": 36 * 900, "packet": 36, "rate": "1000000Tbps"}
    taken, = completions(dsb, network_of([link("a", "b", f"{rate}bps", "25ns")], [burst]), "--engine", engine)
    # The source's second packet and the last arrival are each rounded up to a nanosecond.
    assert taken * 1e6 == pytest.approx(900 * 64 * 8e9 / rate + 25, abs=2)


def test_tcp_fills_3600_gbps(dsb):
    results = dsb.run(line("a", "b", size="100MB", rate="3600Gbps", delay="25ns"), "-n", 1)
    assert results["flows"]["completion_s"]["max"] == pytest.approx(104e6 * 8 / 3.6e12, rel=0.001)


def test_small_packets_at_89_percent_of_400_gbps_all_arrive(dsb, engine):
    flow = {"from": "a", "to": "b", "protocol": "udp", "bytes": 360_000, "packet": 36, "rate": "200Gbps"}
    results = dsb.run(network_of([link("a", "b", "400Gbps", "25ns", queue=10)], [flow]), "-n", 1, "--engine", engine)
    assert (results["packets"]["delivered"], results["packets"]["dropped"]) == (10_000, 0)


def test_each_direction_has_its_own_rate_delay_and_loss(dsb, engine):
    scenario = network_of([link("a", "b", reverse={"rate": "1Mbps", "delay": "30ms"})],
                          [probe(), probe("0s", "b", "a")])
    assert completions(dsb, scenario, "--engine", engine) == [2, 38]
    assert completions(dsb, scenario, "--engine", engine, "--set", "links.0.reverse.loss=1") == [2, None]


def triangle(**routing):
    """Direct takes 11 ms, and by way of c 4 ms."""
    links = [link("a", "b", delay="10ms"), link("a", "c"), link("c", "b")]
    return network_of(links, [probe(f"{start}ms") for start in (0, 100, 149, 150, 249, 250)], routing=routing)


def test_the_metric_chooses_the_path(dsb, engine):
    def first(scenario, *arguments):
        return completions(dsb, scenario, "--engine", engine, *arguments)[0]
    assert (first(triangle()), first(triangle(metric="delay"))) == (11, 4)
    assert [first(triangle(), "--set", f"links.0.weight={weight}") for weight in (1.9, 2.1)] == [11, 4]


def test_routes_follow_a_failure_and_a_return_after_reconverge(dsb, engine):
    changes = [{"at": "100ms", "link": ["b", "a"], "up": False}, {"at": "200ms", "link": 0, "up": True}]
    scenario = triangle(reconverge="50ms") | {"changes": changes}
    assert completions(dsb, scenario, "--engine", engine) == [11, None, None, 4, 4, 11]


def test_a_packet_on_its_way_takes_the_new_route_at_the_next_node(dsb, engine):
    scenario = triangle() | {"flows": [probe(source="z")], "changes": [{"at": "5ms", "link": 0, "up": False}]}
    scenario["nodes"].append({"name": "z"})
    scenario["links"].append(link("z", "a", delay="20ms"))
    assert completions(dsb, scenario, "--engine", engine) == [25]


def test_a_node_that_is_cut_off_loses_packets_without_a_warning(dsb, engine):
    scenario = network_of([link("a", "r"), link("r", "b")], [probe("1s")], changes=[{"at": 0, "link": 1, "up": False}])
    assert "warning" not in dsb.said(scenario, "-n", 1, "--engine", engine)
    assert dsb.run(scenario, "--engine", engine)["packets"]["dropped"] == 1


def test_a_trace_changes_the_rate_under_a_standing_queue(dsb, engine):
    (dsb.folder / "trace.csv").write_text("A walk\ntime (ms),rate (Mbps),delay\n2,4,\n6,,5ms\n8,16,\n")
    scenario = network_of([link("a", "b")], [probe()] * 6, changes=[{"link": ["a", "b"], "file": "trace.csv"}])
    assert completions(dsb, scenario, "--engine", engine) == [2, 3, 5, 7, 13, 13.5]


def test_a_falling_delay_is_the_lookahead_from_the_start(dsb):
    changes = [{"at": "1s", "link": 0, "delay": "1us"}]
    scenario = network_of([link("a", "b", delay="1s")], [probe("3s")], changes=changes)
    assert dsb.run(scenario, "-n", 2)["flows"]["completion_s"]["max"] == pytest.approx(0.001001)


@pytest.mark.parametrize("change, words", [
    ({"at": "1s", "link": ["a", "c"], "up": False}, 'changes[0].link: no link joins "a" and "c"'),
    ({"at": "1s", "link": 2, "up": False}, "there are only 2 links"),
    ({"at": "1s", "link": 0}, "changes nothing"),
    ({"link": 0, "up": False}, 'needs "at"'),
    ({"link": 0, "file": "trace.csv"}, "trace.csv:3: loss: must be a number from 0 to 1"),
])
def test_a_bad_change_is_refused(dsb, change, words):
    (dsb.folder / "trace.csv").write_text("at,loss\n1s,5%\n2s,7\n")
    assert words in dsb.refusal(line("a", "b", "c") | {"changes": [change]})


def four_spines(flows):
    return {"leaf_spine": {"leaves": 2, "spines": 4, "hosts_per_leaf": 4, "rate": "1Gbps", "delay": "1us"},
            "flows": [{"from": f"h{index % 4}", "to": f"h{4 + index % 4}", "bytes": 50_000} for index in range(flows)]}


def test_multipath_spreads_flows_and_every_engine_chooses_alike(dsb, engine):
    def paths_taken(name):
        # Each spine's delay is a digit of its own in a packet's latency.
        links = [link("a", f"s{spine}", "8Gbps", f"{1 + spine}s") for spine in range(4)]
        links += [link(f"s{spine}", "b", "8Gbps") for spine in range(4)] + [link("a", "s0", "8Gbps", "5s")]
        scenario = network_of(links, [probe()] * 500, routing={"multipath": True})
        return [int(taken / 1000) for taken in completions(dsb, scenario, "--engine", name)]
    chosen = paths_taken(engine)
    assert chosen == paths_taken("wired")
    assert all(abs(chosen.count(path) - 100) < 4 * 9 for path in range(1, 6))  # Binomial: the deviation is 8.9.


def test_a_congested_link_with_an_equal_path_gets_a_note(dsb):
    assert "equally short" not in dsb.said(four_spines(4), "-n", 1)
    assert 'the link from "leaf0" to "spine' in dsb.said(four_spines(4), "-n", 1, "--set", "routing.multipath=false")
    parallel = network_of([link("a", "b", "1Mbps"), link("a", "b", "1Gbps")],
                          [{"from": "a", "to": "b", "bytes": 10**6}])
    assert '"multipath": true' in dsb.said(parallel, "-n", 1)
    assert completions(dsb, parallel, "--set", "links.0.weight=2")[0] < 100
    assert "equally short" not in dsb.said(line("a", "b", "c", size=10**6), "-n", 1)


def test_an_outside_router_marks_spreads_and_reroutes_as_an_engine_does(dsb):
    queue = {"limit": 20, "ecn_threshold": 4}
    links = [link("a", "r", "80Mbps"), link("r", "x", queue=queue),
             link("r", "y", queue=queue, reverse={"delay": "2ms"}),
             link("x", "b"), link("y", "b")]
    flows = [{"from": "a", "to": "b", "bytes": 100_000} for _ in range(8)]
    changes = [{"at": "50ms", "link": 1, "up": False}, {"at": "90ms", "link": 1, "up": True, "delay": "0.5ms"},
               {"at": "120ms", "link": 2, "rate": "3Mbps", "loss": 0.01}]
    scenario = network_of(links, flows, changes=changes, routing={"multipath": True, "reconverge": "5ms"},
                          tcp={"congestion": "dctcp"}, expected_warnings=["baggage"])
    scenario["nodes"][1]["federate"] = "router"
    ours = dsb.run(scenario | {"federates": [{"name": "router", "engine": "wired", "protocols": ["ipv4"]}]})
    assert ours["ecn_marks"] > 0
    outside = scenario | {"federates": [{"name": "router", "command": [str(BUILD / "examples/dsb-example-router")]}]}
    assert answer(dsb.run(outside)) == answer(ours)
    assert 'the discipline "fq_codel", which only an engine can run' in dsb.refusal(
        outside, "--set", 'links.1.queue={"discipline": "fq_codel"}',
        "--set", 'links.2.queue={"discipline": "fq_codel"}')


def test_fq_codel_keeps_a_thin_flow_out_of_a_bulk_flows_queue(dsb, engine):
    flows = [{"from": "a", "to": "b", "bytes": "2MB", "tcp": {"receive_window": "200kB", "sack": True}}, probe("1s")]
    scenario = network_of([link("a", "b")], flows)
    assert completions(dsb, scenario, "--engine", engine)[1] > 150
    # It waits for one packet at most.
    assert completions(dsb, scenario, "--engine", engine, "--set", 'links.0.queue={"discipline": "fq_codel"}')[1] < 3.05


def test_the_backbone_example_loses_the_probes_of_the_50_ms_before_routes_follow(dsb):
    dsb.run(EXAMPLES / "backbone-failure.json", "--out", "out", "--set", "flows.0.bytes=1")
    probes = flow_rows(dsb.folder / "out")[1]
    # One each millisecond. Those that are on their way to the north at the end turn back there.
    assert (int(probes["bytes"]) - int(probes["bytes_delivered"])) / 125 == 50

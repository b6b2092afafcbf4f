"""Traces, held against arithmetic and against the run's own totals."""

import json
import math
import statistics

import pytest

from harness import EXAMPLES, answer, csv_rows, flow_rows
from launcher.launches import free_address
from launcher.networks import changing_network, line, tables, traced
from launcher.pages import MARKUP_NAME, drawn
from ns3_support import needs_ns3

SAWTOOTH = EXAMPLES / "sawtooth.json"
NS3 = pytest.param("ns3", marks=needs_ns3)


def rows(folder, name):
    return csv_rows(folder / f"{name}.csv")


def column(table, name):
    return [float(row[name]) for row in table]


def test_newreno_shows_the_sawtooth_that_arithmetic_gives(dsb):
    dsb.run(SAWTOOTH, "--out", "out")
    service_s = 1040 * 8 / 10e6
    empty_rtt_s = 0.020 + (1040 + 40) * 8 * (1 / 10e6 + 1 / 100e6)
    pipe = empty_rtt_s / service_s
    # The window that overflows the path grows by one more segment before the loss is heard of.
    peak = math.floor(pipe + 25) + 2
    flow, link = ([row for row in rows(dsb.folder / "out", name) if 3 <= float(row["time_s"]) <= 9]
                  for name in ("trace_flows", "trace_links"))
    times, windows = column(flow, "time_s"), [window / 1000 for window in column(flow, "window_bytes")]
    cuts = [index for index in range(1, len(windows)) if windows[index] < windows[index - 1]]
    assert len(cuts) >= 6
    for cut, next_cut in zip(cuts, cuts[1:]):
        assert windows[cut - 1] == pytest.approx(peak, abs=1)
        assert windows[cut] == pytest.approx(peak / 2, abs=1)
        # The link is never idle, so an ACK comes each service time, and adds 1/W: W squared grows in a straight line.
        rising = slice(cut + 10, next_cut)
        slope, _ = statistics.linear_regression(times[rising], [window**2 for window in windows[rising]])
        assert slope == pytest.approx(2 / service_s, rel=0.03)
        recovery_s = peak * service_s
        assert times[next_cut] - times[cut] == pytest.approx(3 / 8 * peak**2 * service_s + recovery_s, rel=0.05)
        for window, queue in zip(windows[rising], column(link, "queue_packets")[rising]):
            # What the path cannot hold waits. The window's newest segment may not have reached the queue yet.
            assert math.floor(math.floor(window) - 1 - pipe) <= queue <= math.ceil(math.floor(window) - pipe)
        assert sum(column(link, "drops")[cut:next_cut]) == 1
    assert max(column(link, "peak_queue_packets")) == 25
    assert all(empty_rtt_s < rtt < empty_rtt_s + 26 * service_s for rtt in column(flow, "rtt_s"))
    assert statistics.mean(column(link, "throughput_bps")) == pytest.approx(10e6, rel=0.005)
    assert statistics.mean(column(flow, "goodput_bps")) == pytest.approx(10e6 * 1000 / 1040, rel=0.01)


@needs_ns3
def test_ns3_shows_the_same_sawtooth(dsb):
    # Without SACK, ns-3 never recovers from the overshoot of slow start: see docs/validation.md.
    dsb.run(SAWTOOTH, "--engine", "ns3", "--set", "tcp.sack=true", "-n", 2, "--out", "out")
    flow = [row for row in rows(dsb.folder / "out", "trace_flows") if 5 <= float(row["time_s"]) <= 9]
    # The path holds 25 packets, and the queue 25 more.
    assert max(column(flow, "window_bytes")) == pytest.approx(52_000, abs=2000)
    assert min(column(flow, "window_bytes")) == pytest.approx(26_000, abs=2000)
    assert column(flow, "threshold_bytes") == [pytest.approx(26_000, abs=2000)] * len(flow)
    assert all(0.020 < rtt < 0.043 for rtt in column(flow, "rtt_s"))
    assert statistics.mean(column(flow, "goodput_bps")) == pytest.approx(10e6 * 1000 / 1040, rel=0.02)


def test_the_report_plots_the_traces_and_keeps_their_peaks(dsb):
    scenario = json.loads(SAWTOOTH.read_text().replace("router", MARKUP_NAME))
    dsb.run(scenario, "--trace", "flow=0,every=1ms", "--out", "out")
    assert dsb.call("report", "out").returncode == 0
    page = drawn(dsb.folder / "out")
    assert page["failures"] == page["bold"] == [] and f"{MARKUP_NAME} → receiver" in page["text"]
    charts = {name.removeprefix("trace-"): chart for name, chart in page["charts"].items() if "trace-" in name}
    assert list(charts) == ["window", "queue", "rtt", "goodput", "throughput", "drops"]
    assert all(chart["coloured"] > 100 for chart in charts.values())
    values = {name: [point["y"] for point in chart["datasets"][0]["data"]] for name, chart in charts.items()}
    windows = [float(row["window_bytes"]) for row in rows(dsb.folder / "out", "trace_flows") if row["window_bytes"]]
    assert len(values["window"]) <= 600 < len(windows) / 10 and max(values["window"]) == max(windows) / 1000
    assert max(values["queue"]) == 25 and statistics.median(values["throughput"]) == pytest.approx(10, rel=0.02)
    assert values["drops"][-1] == sum(column(rows(dsb.folder / "out", "trace_links"), "drops"))


def burst(engine="wired"):
    """Ten packets within 10 us, to a link that takes 1 ms for each and has room for six to wait."""
    return {"nodes": [{"name": "a", "engine": engine}, {"name": "b", "engine": engine}],
            "links": [{"between": ["a", "b"], "rate": "8Mbps", "delay": "20ms", "queue": 6}],
            "flows": [{"from": "a", "to": "b", "protocol": "udp", "packet": 972, "rate": "7.776Gbps", "bytes": 9720,
                       "start": "2500us"}]}


@pytest.mark.parametrize("engine", ["wired", "wireless", NS3])
def test_a_queue_drains_while_no_event_runs(dsb, engine):
    dsb.run(burst(engine), "--trace", "link=a,b,direction=forward", "--trace", "flow=0", "--out", "out")
    link = rows(dsb.folder / "out", "trace_links")
    assert column(link, "time_s") == [step / 1000 for step in range(1, 31)]
    assert column(link, "queue_packets") == [0, 0, 6, 5, 4, 3, 2, 1] + [0] * 22
    assert column(link, "peak_queue_packets") == [0, 0, 6, 6, 5, 4, 3, 2, 1] + [0] * 21
    assert column(link, "throughput_bps") == [0, 0] + [8e6] * 7 + [0] * 21
    assert column(link, "drops") == [0, 0, 3] + [0] * 27
    flow = rows(dsb.folder / "out", "trace_flows")
    assert column(flow, "goodput_bps") == [0] * 21 + [7.776e6] * 7
    assert {row["window_bytes"] + row["rtt_s"] + row["retransmissions"] for row in flow} == {""}
    assert (dsb.folder / "out/link_totals.csv").read_text().splitlines()[1:] == ["0,a,b,8000000,7,7000,3",
                                                                                 "0,b,a,8000000,0,0,0"]


def test_start_and_stop_bound_the_intervals(dsb):
    dsb.run(burst(), "--trace", '{"link": 0, "direction": "forward", "every": "2ms", "start": "3ms", "stop": "7ms"}',
            "--out", "out")
    assert (dsb.folder / "out/trace_links.csv").read_text().splitlines()[1:] == [
        "0.004000000,0,a,b,5,6,8000000,0,0", "0.006000000,0,a,b,3,5,8000000,0,0", "0.007000000,0,a,b,2,3,8000000,0,0"]


@pytest.mark.parametrize("seed, cells, arguments", [
    (1, 0, ["-n", 3]), (4, 2, ["-n", 3]), pytest.param(4, 1, ["-n", 2, "--engine", "ns3"], marks=needs_ns3)])
def test_the_intervals_add_up_to_the_totals(dsb, seed, cells, arguments):
    results = dsb.run(traced(changing_network(seed, cells), "2ms"), *arguments, "--out", "out")
    assert answer(results) == answer(dsb.run(changing_network(seed, cells), *arguments))
    links, flows = rows(dsb.folder / "out", "trace_links"), rows(dsb.folder / "out", "trace_flows")
    for totals in rows(dsb.folder / "out", "link_totals"):
        own = [row for row in links if (row["link"], row["from"]) == (totals["link"], totals["from"])]
        assert len(own) == 100
        assert sum(column(own, "throughput_bps")) / 4000 == int(totals["bytes"])
        assert sum(column(own, "drops")) == int(totals["drops"])
    assert sum(column(links, "marks")) == results["ecn_marks"] > 0
    for totals in flow_rows(dsb.folder / "out"):
        own = [row for row in flows if row["flow"] == totals["flow"]]
        assert sum(column(own, "goodput_bps")) / 4000 == int(totals["bytes_delivered"])


def saturated_cell(stations, **cell):
    names = [f"s{index}" for index in range(stations)]
    return {"stop": "1s", "nodes": [{"name": name, "position": [1, 0]} if cell else {"name": name}
                                    for name in ["ap", *names]],
            "cells": [{"name": "wlan", "access_point": "ap", "stations": names} | cell],
            "flows": [{"from": name, "to": "ap", "protocol": "udp", "packet": 1000, "rate": "40Mbps", "bytes": "9MB"}
                      for name in names]}


@pytest.mark.parametrize("engine", ["wireless", NS3])
@pytest.mark.parametrize("cell", [{}, {"channel": 36}])
def test_a_cells_airtime_and_collisions(dsb, cell, engine):
    dsb.run(saturated_cell(1, **cell), "--engine", engine, "--trace", "cell=wlan,every=100us", "--out", "out")
    alone = rows(dsb.folder / "out", "trace_cells")
    # 802.11a at 54 Mb/s: 180 us of data, SIFS, 28 us of ACK, DIFS, and 7.5 slots of backoff on average.
    assert statistics.mean(column(alone, "airtime")) == pytest.approx(208 / (208 + 16 + 34 + 7.5 * 9), rel=0.01)
    assert max(column(alone, "airtime")) == 1 and sum(column(alone, "collisions")) == 0

    dsb.run(saturated_cell(5, **cell), "--engine", engine, "--trace", "cell=wlan,every=1s", "--out", "out")
    (shared,) = rows(dsb.folder / "out", "trace_cells")
    collisions, packets = float(shared["collisions"]), float(shared["throughput_bps"]) / 8 / 1028
    # Bianchi's fixed point for five stations, a least window of 16 and six doublings.
    assert collisions / (collisions + packets) == pytest.approx(0.272, rel=0.1)


def test_a_request_and_its_answer_have_a_row_each(dsb):
    scenario = line("a", "b")
    scenario["flows"][0] = {"from": "a", "to": "b", "pattern": "request_response", "request": 100, "response": 9900,
                            "think": "1ms", "bytes": 30_000}
    dsb.run(scenario, "--trace", "flow=0,every=1s", "--out", "out")
    assert [(row["from"], row["goodput_bps"]) for row in rows(dsb.folder / "out", "trace_flows")] == [
        ("a", str(300 * 8)), ("b", str(29_700 * 8))]


def test_memory_does_not_grow_with_the_samples(dsb):
    def peak_mib(every):
        results = dsb.run(SAWTOOTH, "-n", 2, "--set", "links[1].rate=100Mbps", "--set", "flows[0].bytes=1GB",
                          "--trace", f"link=all,every={every}", "--out", "out")
        return results["performance"]["peak_rss_mib"]

    few, many = peak_mib("1s"), peak_mib("100us")
    assert (dsb.folder / "out/trace_links.csv").stat().st_size > 15e6
    assert many < few + 3


def test_an_outside_simulator_is_noted(dsb):
    done = dsb.call("run", EXAMPLES / "python-middlebox/scenario.json", "--set", "flows[0].to=box", "--set",
                    "flows[0].from=server", "--set", "stop=5ms", "--trace", "link=server,box", "--trace", "flow=0",
                    "--out", "out")
    assert done.returncode == 0, done.stderr
    assert ('the traces leave out the link from "box" to "server" and 1 more: dsb cannot look into the outside '
            'simulator "box"' in done.stderr)
    assert [row["from"] for row in rows(dsb.folder / "out", "trace_links")] == ["server"] * 5
    assert [(row["goodput_bps"], row["retransmissions"]) for row in rows(dsb.folder / "out", "trace_flows")] == [
        ("", "0")] * 5
    assert [row["packets"] for row in rows(dsb.folder / "out", "link_totals")] == ["0", "", "", "1"]


def test_a_trace_that_reaches_its_share_of_the_rows_is_noted(dsb):
    scenario = line("a", "b")
    scenario["flows"] += [{"from": "a", "to": "b", "bytes": 1, "start": "1s"}] * 9999
    done = dsb.call("run", dsb.file(scenario), "--set", "stop=1s", "--trace", "flow=all,every=1us", "--out", "out")
    assert 'the trace of flow 0 from "a" to "b" ends early, at 0.002000000 s' in done.stderr
    assert len(rows(dsb.folder / "out", "trace_flows")) == 2000


@pytest.mark.parametrize("option, words", [
    ("flow=1", "the scenario has 1 flow, counted from 0"),
    ("flow=first", "must be a flow's number"),
    ("link=a,c", 'no link joins "a" and "c"'),
    ("link=a,bb", 'unknown node "bb"'),
    ("link=a", "must be two nodes' names"),
    ("cell=wlan", 'unknown cell "wlan"'),
    ("flow=0,evry=1ms", 'did you mean "every"'),
    ("flow=0,every=0s", "more than zero"),
    ("flow=0,every=5", "unit"),
    ("flow=0,flow=0", "given twice"),
    ("flow=0,link=0", "give exactly one of"),
    ("flow=0,start=2s,stop=1s", "must be after"),
    ("link=0,every=1ns,stop=1s", "would have 1,000,000,000 rows"),
    ("0", "write link=A,B"),
    ("", "write link=A,B"),
])
def test_a_bad_trace_is_refused(dsb, option, words):
    message = dsb.refusal(line("a", "b", "c"), "--trace", option, "--out", "out")
    assert words in message and "--trace" in message
    assert not (dsb.folder / "out").exists()


def test_traces_need_a_folder(dsb):
    assert "add --out DIR" in dsb.refusal(line("a", "b"), "--trace", "flow=0")
    assert "add --out DIR" in dsb.call("sweep", SAWTOOTH, "--trace", "flow=0").stderr
    assert "traces are written only with --out" in dsb.call("run", SAWTOOTH).stderr


def test_only_an_earlier_runs_traces_are_replaced_or_removed(dsb):
    dsb.run(SAWTOOTH, "--out", "out")
    (dsb.folder / "out/trace_cells.csv").write_text("mine")
    dsb.run(line("a", "b"), "--trace", "flow=0", "--out", "out")
    assert sorted(path.name for path in dsb.folder.glob("out/trace_*")) == ["trace_cells.csv", "trace_flows.csv"]
    assert "not from an earlier run" in dsb.refusal(saturated_cell(1), "--trace", "cell=all", "--out", "out")


def test_launchers_on_several_hosts_must_agree_and_one_writes(dsb, launcher):
    scenario = line("a", "b", "c")
    dsb.run(scenario, "--trace", "link=all", "--out", "whole")

    def start(other_trace):
        master = free_address()
        return [launcher.by_hand(scenario, "0", master, "--trace", "link=all", "--out", "split", federates=2),
                launcher.by_hand(scenario, "1", master, "--trace", other_trace, federates=2)]

    for launch in start("link=all"):
        launch.finish()
    assert tables(dsb.folder / "split") == tables(dsb.folder / "whole")
    assert "different scenario" in start("link=0")[0].finish(2)

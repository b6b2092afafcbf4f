"""report.html as headless Chromium draws it, and report.json against the other results."""

import json
import math
import re
import shutil

import pytest

from harness import EXAMPLES, ROOT, flow_rows
from launcher.networks import line, ring
from launcher.pages import MARKUP_NAME, drawn, reported


def lone_node():
    return {"nodes": [{"name": "a"}]}


def test_draws_every_part_and_keeps_names_as_text(dsb):
    hostile = "<!--<script>"
    results, data = reported(dsb, {
        "federates": [{"name": hostile, "engine": "wired", "protocols": ["ipv4"]}],
        "nodes": [{"name": "a"}, {"name": MARKUP_NAME, "federate": hostile}, {"name": "ap"}, {"name": "東京"}],
        "links": [{"between": ["a", MARKUP_NAME], "rate": "100Mbps", "delay": "1ms"},
                  {"between": [MARKUP_NAME, "ap"], "rate": "1Mbps", "delay": "5ms", "queue": 4}],
        "cells": [{"name": "<b>cell", "access_point": "ap", "stations": ["東京"]}],
        "flows": [{"from": "a", "to": "東京", "bytes": size} for size in (20_000, 50_000, 300_000)]})
    page = drawn(dsb.folder / "out")
    charts = page["charts"]
    assert page["failures"] == page["bold"] == page["empty"] == []
    assert hostile in page["text"] and results["fingerprint"] in page["text"]
    assert set(charts) == {"map", "throughput", "completion", "busiest", "drops", "federates"}
    assert all(chart["coloured"] > 100 for chart in charts.values())
    assert not [chart["tip"] for chart in charts.values() if re.search("NaN|undefined", chart["tip"])]
    assert MARKUP_NAME in charts["drops"]["tip"]

    nodes = charts["map"]["datasets"][0]
    assert nodes["pointStyle"] == ["circle", "circle", "triangle", "triangle"]
    assert len(set(nodes["backgroundColor"])) == 3
    assert charts["busiest"]["labels"][0] == charts["drops"]["labels"][0] == f"{MARKUP_NAME} → ap"
    assert sum(charts["drops"]["datasets"][0]["data"]) == results["packets"]["dropped"] > 0
    assert hostile in charts["federates"]["labels"]
    assert any(re.match(r"tcp\s.*baggage\s*[\d.]+ kB as baggage", row) for row in page["consensus"])

    # The axes are in seconds and in kbit/s or Mbit/s, so the area under the curve is the payload.
    curve = charts["throughput"]["datasets"][0]["data"]
    area = sum(step["y"] * (following["x"] - step["x"]) for step, following in zip(curve, curve[1:]))
    assert pytest.approx(8 * 370_000) in (area * 1e3, area * 1e6)
    bottleneck = data["channels"]["busiest"][0]
    assert bottleneck["utilisation"] == pytest.approx(8 * bottleneck["bytes"] / 1e6 / results["end_time_s"])


def test_a_link_whose_rate_changes_is_as_busy_as_its_mean_rate_says(dsb):
    """It is full throughout: for 10 ms at 100 Mbps, and for 990 ms at 1 Mbps."""
    reported(dsb, line("a", "b", rate="100Mbps") | {
        "stop": "1s", "changes": [{"at": "10ms", "link": ["a", "b"], "rate": "1Mbps"}],
        "flows": [{"from": "a", "to": "b", "protocol": "udp", "rate": "110Mbps", "bytes": "1GB"}]})
    busiest = json.loads((dsb.folder / "out/report.json").read_text())["channels"]["busiest"][0]
    assert busiest["rate_bps"] == pytest.approx(1.99e6, rel=0.001)
    assert busiest["utilisation"] == pytest.approx(1, rel=0.01)


def test_a_run_in_which_nothing_happens_says_so(dsb):
    reported(dsb, lone_node())
    page = drawn(dsb.folder / "out")
    assert page["failures"] == []
    assert page["empty"] == ["No payload was delivered.", "No flow completed.", "No packet hop was reported.",
                             "No packet was dropped."]
    assert not re.search("NaN|undefined|∞", page["text"])


def test_a_large_run_is_aggregated_without_losing_anything(dsb):
    results, data = reported(dsb, EXAMPLES / "campus-mixed.json", "-n", 3,
                             "--set", "campus.count=16", "--set", "campus.bytes=1000")
    groups = data["map"]["groups"]
    # Each campus is its wired part and its two cells.
    assert sorted(group["nodes"] for group in groups) == [43] * 32 + [452] * 16
    assert [group["name"] for group in groups[:3]] == ["c0.0:0", "c0.2:7", "c0.2:8"]
    for rank, federate in enumerate(results["performance"]["federates"]):
        assert sum(group["nodes"] for group in groups if group["federate"] == rank) == federate["nodes"]
    times = sorted(float(row["completion_s"]) for row in flow_rows(dsb.folder / "out"))
    completion = data["completion"]
    assert completion["percentiles_s"][1:] == [times[math.ceil(p * len(times) / 100) - 1] for p in range(1, 101)]
    assert sum(completion["counts"]) == sum(time <= completion["bounds_s"][-1] for time in times)

    page = drawn(dsb.folder / "out")
    assert page["failures"] == []
    assert "8,608 nodes are drawn as 48 groups" in page["text"]


@pytest.mark.parametrize("linked", [True, False], ids=["ring", "scattered"])
def test_the_data_does_not_grow_with_the_network(dsb, linked):
    count = 5000
    _, data = reported(dsb, ring(count) | ({} if linked else {"links": []}), "-n", 1)
    assert len(data["map"]["groups"]) == (60 if linked else 240)
    assert sum(group["nodes"] for group in data["map"]["groups"]) == count
    assert (dsb.folder / "out/report.json").stat().st_size < 50_000


def test_dsb_report_writes_the_same_page_from_the_data_alone(dsb):
    reported(dsb, EXAMPLES / "figure-3-baggage.json")
    (dsb.folder / "copy").mkdir()
    shutil.copy(dsb.folder / "out/report.json", dsb.folder / "copy")
    assert dsb.call("report", "copy").returncode == 0

    def parts(folder):
        page = (dsb.folder / folder / "report.html").read_text()
        before, data, after = re.fullmatch(r'(.*? id="data">)(.*?)(</script>.*)', page, re.DOTALL).groups()
        return before, json.loads(data), after
    assert parts("copy") == parts("out")


def figures_in(data, kind=""):
    """The kind, container and key of each number and truth value. The entries of a list are of one kind."""
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        inner = f"{kind}.{key}" if isinstance(data, dict) else kind
        if isinstance(value, (dict, list)):
            yield from figures_in(value, inner)
        elif isinstance(value, (int, float)):
            yield inner, data, key


def test_text_in_place_of_any_figure_is_refused(dsb):
    reported(dsb, EXAMPLES / "figure-3-baggage.json")
    file = dsb.folder / "out/report.json"
    data = json.loads(file.read_text())
    figures = {kind: (container, key) for kind, container, key in figures_in(data)}
    assert len(figures) > 50
    for kind, (container, key) in figures.items():
        figure, container[key] = container[key], "n/a"
        file.write_text(json.dumps(data))
        container[key] = figure
        done = dsb.call("report", "out")
        assert done.returncode == 2 and "report.json:1:" in done.stderr, kind


@pytest.mark.parametrize("damage, cause", [
    (lambda text: text[:200], "ends too early"),
    (lambda text: json.dumps({**json.loads(text), "version": 2}), "this release of dsb reads 1"),
    (lambda text: text.replace('"groups"', '"g"'), 'map: needs "groups"'),
    (lambda text: text.replace('"federate":0', '"federate":7'), "map.groups[0].federate: is not the number of one of"),
    (lambda text: text.replace('"edges":[]', '"edges":[{"ends":[0,1],"delay_s":0,"bytes":0,"radio":false}]'),
     "map.edges[0].ends[1]: is not the number of one of the 1 groups"),
    (lambda text: json.dumps({**json.loads(text), "federates": []}), "needs an entry for each of the 1 federates"),
    (lambda text: text.replace('"engine":"wired"', '"engine":"wire"'), 'did you mean "wired"'),
    (lambda text: text.replace('"packet_hops"', '"messages":{"sent":"n/a"},"packet_hops"'), "messages.sent: expected"),
    (lambda text: json.dumps(json.loads(text)["results"]), "not the data of a report"),
], ids=["cut", "newer", "incomplete", "no such federate", "no such group", "federate missing", "engine", "messages",
        "results"])
def test_damaged_data_leaves_the_page_alone(dsb, damage, cause):
    reported(dsb, lone_node())
    data, page = dsb.folder / "out/report.json", dsb.folder / "out/report.html"
    before = page.read_bytes()
    data.write_text(damage(data.read_text()))
    done = dsb.call("report", "out")
    assert done.returncode == 2 and cause in done.stderr
    assert page.read_bytes() == before


@pytest.mark.parametrize("path, cause", [(".", "holds no report.json"), ("nope", "does not exist"),
                                         (EXAMPLES / "telnet.json", "is not a folder")])
def test_what_is_not_the_folder_of_a_run_is_refused(dsb, path, cause):
    done = dsb.call("report", path)
    assert done.returncode == 2 and cause in done.stderr and "dsb run --out" in done.stderr


@pytest.mark.parametrize("data", sorted(ROOT.glob("tests/saved/*/report.json")), ids=lambda path: path.parent.name)
def test_saved_data_is_drawn_whole(dsb, data):
    (dsb.folder / "out").mkdir()
    shutil.copy(data, dsb.folder / "out")
    assert dsb.call("report", "out").returncode == 0
    page = drawn(dsb.folder / "out")
    assert page["failures"] == page["empty"] == [] and len(page["charts"]) == 6


def test_the_page_says_what_was_varied_and_keeps_both_ends_of_long_names(dsb):
    names = [f"core-router-in-frankfurt.example.net-{number}" for number in (1, 2)]
    reported(dsb, {"nodes": [{"name": name} for name in names],
                   "links": [{"between": names, "rate": "1Mbps", "delay": "1ms"}],
                   "flows": [{"from": names[0], "to": names[1], "bytes": 5000}]}, "--set", "description=<b>swept")
    page = drawn(dsb.folder / "out")
    assert "--set description=<b>swept" in page["text"] and page["bold"] == []
    assert re.fullmatch("core-.*-1 → core-.*-2", page["charts"]["busiest"]["labels"][0])


def test_draws_a_field_where_its_radios_stand(dsb):
    places = {MARKUP_NAME: [0, 0], "b": [40, 0], "c": [40, 30]}
    reported(dsb, {"nodes": [{"name": name, "position": place} for name, place in places.items()],
                   "cells": [{"name": "<b>field", "stations": list(places), "rate": "6Mbps", "routing": "fixed"}],
                   "flows": [{"from": "b", "to": "c", "bytes": 5000}]})
    page = drawn(dsb.folder / "out")
    assert page["failures"] == page["bold"] == []
    field = page["charts"]["fields"]
    assert [[point["x"], point["y"]] for point in field["datasets"][0]["data"]] == list(places.values())
    assert field["coloured"] > 100 and MARKUP_NAME in field["tip"]
    assert "3 radios" in page["text"] and "the range of one, 51" in page["text"]


def test_replaces_its_own_page_but_not_the_users(dsb):
    reported(dsb, lone_node())
    reported(dsb, lone_node())
    page = dsb.folder / "out/report.html"
    page.write_text("<p>mine")
    assert "not from an earlier run" in dsb.refusal(lone_node(), "--out", "out")
    assert dsb.call("report", "out").returncode == 2
    assert page.read_text() == "<p>mine"

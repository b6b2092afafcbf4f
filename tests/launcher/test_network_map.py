"""Where the report draws the nodes of a network, and their names."""

import collections
import itertools
import json
import math

import pytest

from launcher.networks import ring
from launcher.pages import drawn, reported

FABRIC = {"rate": "10Gbps", "delay": "1us"}
WIDE, NARROW = 1180, 330

# Degrees east and north. Vienna and Bratislava are a pixel or two apart.
CITIES = {"Reykjavik": (-21.9, 64.1), "Lisbon": (-9.1, 38.7), "London": (-0.1, 51.5), "Paris": (2.4, 48.9),
          "Brussels": (4.4, 50.8), "Amsterdam": (4.9, 52.4), "Luxembourg": (6.1, 49.6), "Vienna": (16.4, 48.2),
          "Bratislava": (17.1, 48.1), "Budapest": (19.0, 47.5), "Athens": (23.7, 38.0), "Helsinki": (24.9, 60.2)}


def chain_file(dsb, attributes):
    """A GML file of nodes in a row, from their names and the text of their other attributes."""
    nodes = [f'node [ id {number} label "{name}" {text} ]' for number, (name, text) in enumerate(attributes.items())]
    edges = [f"edge [ source {number - 1} target {number} ]" for number in range(1, len(nodes))]
    (dsb.folder / "chain.gml").write_text(f"graph [ {' '.join(nodes + edges)} ]")
    return dsb.folder / "chain.gml"


def degrees(places):
    return {name: f"Longitude {east} Latitude {north}" for name, (east, north) in places.items()}


def drawn_map(dsb, scenario, *arguments, width=WIDE):
    """The page, and the dot of each group by its name. No name may cover another, or a dot, or leave the picture."""
    _, data = reported(dsb, scenario, *arguments)
    page = drawn(dsb.folder / "out", width=width)
    chart = page["charts"]["map"]
    assert page["failures"] == []
    dots = [{"left": dot["x"] - dot["radius"], "right": dot["x"] + dot["radius"], "top": dot["y"] - dot["radius"],
             "bottom": dot["y"] + dot["radius"]} for dot in chart["dots"]]
    for name, other in [*itertools.combinations(chart["names"], 2), *itertools.product(chart["names"], dots)]:
        assert (name["right"] <= other["left"] or other["right"] <= name["left"] or
                name["bottom"] <= other["top"] or other["bottom"] <= name["top"]), (name, other)
    assert all(0 <= box["left"] and box["right"] <= chart["width"] <= width for box in chart["names"] + dots)
    return page, {group["name"]: dot for group, dot in zip(data["map"]["groups"], chart["dots"], strict=True)}


def apart(one, other):
    return math.hypot(one["x"] - other["x"], one["y"] - other["y"])


@pytest.mark.parametrize("width", [WIDE, NARROW])
def test_cities_stand_as_on_a_map(dsb, width):
    page, dots = drawn_map(dsb, chain_file(dsb, degrees(CITIES) | {"Nowhere": ""}), width=width)
    corners = ["Reykjavik", "Lisbon", "Athens", "Helsinki"]
    scale = (dots["Helsinki"]["x"] - dots["Reykjavik"]["x"]) / math.radians(24.9 + 21.9)
    assert scale > 200

    def mercator(name):
        east, north = map(math.radians, CITIES[name])
        return scale * east, -scale * math.log(math.tan(math.pi / 4 + north / 2))
    for one, other in itertools.combinations(corners, 2):
        expected = [a - b for a, b in zip(mercator(one), mercator(other))]
        assert [dots[one][axis] - dots[other][axis] for axis in "xy"] == pytest.approx(expected, abs=8)
    assert all(apart(a, b) >= a["radius"] + b["radius"] for a, b in itertools.combinations(dots.values(), 2))
    assert min(CITIES, key=lambda city: apart(dots[city], dots["Nowhere"])) == "Helsinki"
    named = {name["text"] for name in page["charts"]["map"]["names"]}
    assert named >= (set(dots) if width == WIDE else set(corners))
    assert "Hollow ones have none" in page["text"]


def test_the_date_line_does_not_tear_a_network(dsb):
    places = {"Sydney": (151.2, -33.9), "Suva": (178.4, -18.1), "Honolulu": (-157.9, 21.3), "Seattle": (-122.3, 47.6)}
    _, dots = drawn_map(dsb, chain_file(dsb, degrees(places)))
    assert sorted(dots, key=lambda name: dots[name]["x"]) == list(places)


@pytest.mark.parametrize("form, second_at", [("x {} y {}", [30, 400]), ("graphics [ x {} y {} ]", [30, -400])],
                         ids=["plane", "editor"])
def test_an_editors_y_points_down(dsb, form, second_at):
    _, data = reported(dsb, chain_file(dsb, {"a": form.format(0, 0), "b": form.format(30, 400)}))
    assert data["map"]["layout"] == "plane" and data["map"]["groups"][1]["at"] == second_at


@pytest.mark.parametrize("attributes", [
    degrees({"a": (5, 50), "b": (5, 50)}), degrees({"a": (5, 50), "b": (6, 51)}) | dict.fromkeys("cde", "")],
    ids=["one spot", "too few"])
def test_coordinates_that_show_nothing_are_not_used(dsb, attributes):
    assert reported(dsb, chain_file(dsb, attributes))[1]["map"]["layout"] == "links"


@pytest.mark.parametrize("width", [WIDE, NARROW])
def test_a_fat_tree_stands_in_tiers(dsb, width):
    _, dots = drawn_map(dsb, {"fat_tree": {"k": 4, **FABRIC}, "traffic": {"bytes": 1000}}, "-n", 2, width=width)
    rows = collections.defaultdict(list)
    for name in sorted(dots, key=lambda name: (dots[name]["y"], dots[name]["x"])):
        rows[dots[name]["y"]].append(name)
    assert list(rows.values()) == [
        [f"core{number}" for number in range(4)],
        *([f"{tier}{pod}.{number}" for pod in range(4) for number in range(2)] for tier in ("agg", "edge")),
        [f"h{number}" for number in range(16)]]


@pytest.mark.parametrize("network, tiers", [
    ({"fat_tree": {"k": 20, **FABRIC}}, [2000, 200, 200, 100]),
    ({"leaf_spine": {"leaves": 300, "spines": 4, "hosts_per_leaf": 3, **FABRIC}}, [900, 300, 4])], ids=["fat", "leaf"])
def test_a_large_data_centre_is_grouped_within_its_tiers(dsb, network, tiers):
    drawing = reported(dsb, {**network, "flows": []}, "-n", 1)[1]["map"]
    groups = drawing["groups"]
    rows = [[group["nodes"] for group in groups if group["tier"] == tier] for tier in range(len(tiers))]
    assert [sum(row) for row in rows] == tiers and max(map(len, rows)) <= 128
    assert {abs(groups[a]["tier"] - groups[b]["tier"]) for a, b in (edge["ends"] for edge in drawing["edges"])} == {1}
    assert drawing["edges_left_out"] == 0


@pytest.mark.parametrize("switch_links, layout", [("2 4, 3 4", "tiers"), ("2 3, 3 4", "links")])
def test_a_file_that_names_its_hosts_is_in_tiers_only_if_its_links_are(dsb, switch_links, layout):
    links = "".join(f"{ends} 1Gbps 1us 0\n" for ends in ["0 2", "1 3", *switch_links.split(", ")])
    (dsb.folder / "hpcc.txt").write_text("5 3 4\n2 3 4\n" + links)
    assert reported(dsb, dsb.folder / "hpcc.txt")[1]["map"]["layout"] == layout


@pytest.mark.parametrize("width", [WIDE, NARROW])
def test_the_links_of_a_large_ring_show_between_its_dots(dsb, width):
    _, dots = drawn_map(dsb, ring(3584), "-n", 2, width=width)
    dots = list(dots.values())
    ends = [edge["ends"] for edge in json.loads((dsb.folder / "out/report.json").read_text())["map"]["edges"]]
    assert len(ends) == len(dots) >= 30
    assert min(apart(dots[a], dots[b]) - dots[a]["radius"] - dots[b]["radius"] for a, b in ends) >= 3

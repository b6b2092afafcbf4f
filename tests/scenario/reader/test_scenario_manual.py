"""docs/scenario.md says what is true, and all of it."""

import json
import re

import pytest

from harness import ROOT

MANUAL = (ROOT / "docs/scenario.md").read_text()


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.DOTALL | re.MULTILINE)


def words_of(schema):
    """Every key and every choice that a schema allows."""
    yield from schema.get("properties", {})
    yield from (choice for choice in schema.get("enum", []) if isinstance(choice, str))
    for inner in [*schema.get("properties", {}).values(), *schema.get("definitions", {}).values()]:
        yield from words_of(inner)
    if "items" in schema:
        yield from words_of({"properties": schema["items"].get("properties", {})})


def test_every_key_is_documented():
    schema = json.loads((ROOT / "schemas/scenario.schema.json").read_text())
    assert {word for word in words_of(schema) if not re.search(rf'`"?{re.escape(word)}["`]', MANUAL)} == set()


@pytest.mark.parametrize("text", blocks("json"), ids=range(len(blocks("json"))))
def test_scenarios_run(dsb, text):
    assert dsb.run(json.loads(text))["flows"]["completed"] > 0


def test_csv_and_movement_files_run(dsb):
    (dsb.folder / "flows.csv").write_text(blocks("csv")[0])
    (dsb.folder / "walk.tcl").write_text(blocks("tcl")[0])
    results = dsb.run({
        "nodes": [{"name": "a", "position": [0, 0]}, {"name": "b"}],
        "cells": [{"name": "w", "access_point": "a", "stations": ["b"], "movement": {"file": "walk.tcl"}}],
        "traffic": {"file": "flows.csv"}})
    assert results["flows"]["bytes_delivered"] == 590_000


@pytest.mark.parametrize("kind, key, good, bad", [
    ("time", "delay", [0, "0", "5ms", "0.5 s", "5 µs", "1e3 NS", "2 hours", "1 000 us", " 3 days "],
     [20, "20", "fast", "100Mbps"]),
    ("rate", "rate", ["100Mbps", "10 Gb/s", "1e6 bit/s", "5 MBit/s", "2 kbyte/s", "10gbps"],
     [100, "100", "10ms", "10MBps"]),
])
def test_an_editor_and_dsb_agree_on_quantities(dsb, kind, key, good, bad):
    (rule,) = json.loads((ROOT / "schemas/scenario.schema.json").read_text())["definitions"][kind]["allOf"]
    for value in good + bad:
        if isinstance(value, str):
            editor_accepts = re.search(rule["pattern"], value) is not None
        else:
            editor_accepts = "type" not in rule and value <= rule["maximum"]
        link = {"between": ["a", "b"], "rate": "1Mbps", "delay": "1ms", key: value}
        done = dsb.call("check", dsb.file({"nodes": [{"name": "a"}, {"name": "b"}], "links": [link]}))
        assert editor_accepts == (done.returncode == 0) == (value in good), value
        assert "schema's rule" not in done.stderr

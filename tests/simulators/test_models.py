"""Every model that the scenario schema names, on every engine that it names."""

import json
import re

import pytest

from harness import BUILD, ROOT, answer

DEFINITIONS = json.loads((ROOT / "schemas/scenario.schema.json").read_text())["definitions"]
KEYS = {"links.0.queue.discipline": DEFINITIONS["queue"]["properties"]["discipline"],
        "tcp.congestion": DEFINITIONS["tcp"]["properties"]["congestion"]}
SETTINGS = [(key, name) for key, rule in KEYS.items() for name in rule["enum"] if name != rule["default"]]

# The window outgrows the path and its queue, so that each discipline and each congestion control has work to do.
BOTTLENECK = {
    "tcp": {"receive_window": "1MB", "sack": True},
    "nodes": [{"name": "a"}, {"name": "b"}],
    "links": [{"between": ["a", "b"], "rate": "10Mbps", "delay": "10ms", "queue": {"limit": 60}}],
    "flows": [{"from": "a", "to": "b", "bytes": "4MB"}, {"from": "a", "to": "b", "bytes": "100kB", "start": "1s"}],
}


@pytest.mark.parametrize("key, name", SETTINGS)
def test_a_model_gives_one_answer_on_our_engines_and_any_split(dsb, key, name):
    choice = ["--set", f"{key}={name}"]
    results = dsb.run(BOTTLENECK, *choice, "-n", 1)
    assert results["flows"]["completed"] == 2
    assert answer(dsb.run(BOTTLENECK, *choice, "-n", 2)) == answer(results)
    assert answer(dsb.run(BOTTLENECK, *choice, "--set", "nodes.0.engine=wireless")) == answer(results)


@pytest.mark.parametrize("engine", DEFINITIONS["engine"]["enum"])
@pytest.mark.parametrize("key", KEYS)
def test_no_model_runs_as_another(dsb, key, engine):
    if not (BUILD / f"dsb-{engine}").exists():
        pytest.skip(f"the {engine} engine was not built")
    fingerprints = []
    for name in KEYS[key]["enum"]:
        done = dsb.call("run", dsb.file(BOTTLENECK), "--json", "-n", 1, "--engine", engine, "--set", f"{key}={name}")
        if done.returncode == 0:
            fingerprints.append(json.loads(done.stdout)["fingerprint"])
        else:
            assert done.returncode == 2 and f'"{name}", which the {engine} engine lacks' in done.stderr, done.stderr
    assert len(set(fingerprints)) == len(fingerprints) >= 2


def test_the_manual_shows_its_examples_as_they_are():
    page = (ROOT / "docs/writing-models.md").read_text()
    examples = re.findall(r"\]\(\.\./(\S+\.cpp)\):\n\n```cpp\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    assert len(examples) == 2
    for path, shown in examples:
        assert shown == (ROOT / path).read_text()

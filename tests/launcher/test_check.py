"""dsb check, on manifests and on scenarios."""

import json

import pytest

from launcher.launches import puppets
from launcher.networks import line
from harness import EXAMPLES


def manifest(simulator, protocol="tcp", **item):
    items = [{"name": "sequence", "type": "u32", "unit": "bytes"} | item]
    return {"version": 1, "simulator": simulator, "protocols": [{"name": protocol, "items": items}]}


def check(dsb, *documents, arguments=(), status=0):
    done = dsb.call("check", *map(dsb.file, documents), *arguments)
    assert done.returncode == status, done.stderr
    return done


def test_manifests_that_agree(dsb):
    table = check(dsb, manifest("mine", required=True), manifest("yours")).stdout
    assert all(word in table for word in ["mine", "yours", "sequence", "required", "optional"])


@pytest.mark.parametrize("arguments", [[], ["--json"]])
def test_manifests_that_conflict(dsb, arguments):
    done = check(dsb, manifest("mine"), manifest("yours", unit="packets"), arguments=arguments, status=2)
    assert all(word in done.stderr for word in ["mine", "yours", "bytes", "packets"])
    assert json.loads(done.stdout)["errors"] if arguments else "sequence" in done.stdout


def test_two_manifests_of_one_simulator_are_told_apart(dsb):
    assert "scenario-1.json" in check(dsb, manifest("mine"), manifest("mine", type="u64"), status=2).stderr


def test_every_bad_file_is_named(dsb):
    (dsb.folder / "broken.json").write_text("{")
    errors = check(dsb, "broken.json", "absent.json", manifest("mine", type="u33"), status=2).stderr
    assert all(word in errors for word in ["broken.json", "absent.json", "u33"])


def test_a_scenario_shows_what_its_federates_register(dsb):
    table = check(dsb, EXAMPLES / "figure-3-baggage.json").stdout
    assert "12 nodes, 12 links, 0 cells, 1 flow" in table
    assert all(word in table for word in ["one", "two", "three", "baggage"])
    assert json.loads(check(dsb, EXAMPLES / "campus-mixed.json", arguments=["--json"]).stdout)["errors"] == []


def test_outside_simulators_register_and_simulate_nothing(dsb):
    check(dsb, puppets(left="send=9 fail=simulated", right=""))
    assert "u64" in check(dsb, puppets(left="", right="wide=1"), status=2).stderr


def test_a_simulator_that_does_not_register(dsb):
    scenario = puppets(left="", right="")
    scenario["federates"][1]["command"] = ["false"]
    assert 'federate "right" exited with status 1' in check(dsb, scenario, status=1).stderr


def test_a_manifest_against_a_scenario(dsb):
    check(dsb, line("a", "b"), manifest("mine", protocol="mine"), status=2)
    assert "packets" in check(dsb, line("a", "b"), manifest("mine", unit="packets"), status=2).stderr


def test_a_bad_scenario(dsb):
    unrouted = line("a", "b") | {"links": []}
    assert "route" in check(dsb, unrouted, status=2).stderr
    assert "dealy" in check(dsb, line("a", "b"), arguments=["--set", "links[0].dealy=1ms"], status=2).stderr


def test_a_scenario_from_a_pipe(dsb):
    done = dsb.call("check", "/dev/stdin", input=json.dumps(line("a", "b")))
    assert done.returncode == 0 and "2 nodes" in done.stdout

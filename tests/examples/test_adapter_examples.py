"""The example adapters, each against the built-in engine or against arithmetic."""

import json
import os
import re
import subprocess

import pytest

from harness import BUILD, EXAMPLES, ROOT, answer
from ns3_support import all_wired


def scenario_file(name):
    return EXAMPLES / name / "scenario.json"


def scenario_of(name):
    return json.loads(scenario_file(name).read_text())


def printed(dsb, name, *arguments):
    done = dsb.call("run", scenario_file(name), *arguments)
    assert done.returncode == 0, done.stderr
    return (done.stdout + done.stderr).splitlines()


def test_the_first_federate_is_short_and_gives_the_engines_answer(dsb):
    source = (EXAMPLES / "first-federate/sink.cpp").read_text()
    assert len(source.splitlines()) <= 60
    assert source in (ROOT / "docs/api.md").read_text()
    results = dsb.run(scenario_file("first-federate"))
    # The last of 100 datagrams leaves after 99 x 8 ms, and takes 1028 x 8 bits / 10 Mbps + 5 ms.
    assert results["flows"]["completion_s"]["max"] == pytest.approx(0.792 + 0.0008224 + 0.005, abs=1e-9)
    assert answer(results) == answer(dsb.run(all_wired(scenario_of("first-federate")), "-n", 1))


@pytest.mark.parametrize("stop", [None, "100ms"])
@pytest.mark.parametrize("sync", ["butterfly", "null"])
def test_the_c_router_gives_the_engines_answer(dsb, sync, stop):
    scenario = {**scenario_of("c-router"), **({"stop": stop} if stop else {})}
    results = dsb.run(scenario, "--sync", sync, "-n", 3)
    assert answer(results) == answer(dsb.run(all_wired(scenario), "-n", 1))
    assert results["packets"]["dropped"] > 0
    assert (results["packets"]["in_flight"] > 0) == bool(stop)
    router = next(federate for federate in results["performance"]["federates"] if federate["name"] == "router")
    assert router["baggage_bytes"] > 0


@pytest.mark.parametrize("link", [{"loss": 0.05}, {"queue": {"discipline": "red", "min_threshold": 1, "weight": 0.2}},
                                  {"queue": {"discipline": "codel", "target": "1ms", "interval": "10ms"}},
                                  {"queue": {"discipline": "blue", "limit": 5}, "loss": 0.01}], ids=str)
@pytest.mark.parametrize("stop", [{}, {"stop": "150ms"}], ids=["whole", "stopped"])
def test_a_router_that_transmits_has_the_engines_loss_and_queue_disciplines(dsb, link, stop):
    scenario = scenario_of("c-router") | stop
    plain = answer(dsb.run(scenario))
    scenario["links"][2].update(link)
    results = answer(dsb.run(scenario))
    assert results == answer(dsb.run(all_wired(scenario), "-n", 1))
    assert results["fingerprint"] != plain["fingerprint"]


def test_the_middlebox_delays_and_drops_between_the_two_engines(dsb):
    def through_box(*options):
        scenario = scenario_of("python-middlebox")
        scenario["federates"][0]["command"] = ["python3", str(EXAMPLES / "python-middlebox/middlebox.py"), *options]
        return dsb.run(scenario)

    results = dsb.run(scenario_file("python-middlebox"))
    assert {federate["engine"] for federate in results["performance"]["federates"]} == {"wired", "wireless", "outside"}
    assert results["flows"]["bytes_delivered"] == 300_000
    # 300 segments and 6 retransmissions pass, and every 50th is dropped.
    assert results["packets"]["dropped"] == 6

    idle, slow = through_box(), through_box("--delay-ms", "1000")
    assert answer(idle) == answer(dsb.run(all_wired(scenario_of("python-middlebox"))))
    # The handshake and the first data cross the box three times.
    assert slow["flows"]["completion_s"]["max"] > idle["flows"]["completion_s"]["max"] + 3


@pytest.mark.parametrize("stop", [[], ["--set", "stop=100ms"]], ids=["whole", "stopped"])
def test_the_python_source_gives_the_engines_answer(dsb, stop):
    results = dsb.run(scenario_file("python-source"), *stop)
    assert results["flows"]["completed"] == (0 if stop else 2)
    assert answer(results) == answer(dsb.run(all_wired(scenario_of("python-source")), *stop))


def test_figure_4_item_for_item(dsb):
    calls = {}
    for line in printed(dsb, "figure-4"):
        if found := re.fullmatch(r"simulator (\d) (\w+) (.+) = (\d+)", line):
            calls.setdefault((int(found[1]), found[2]), {})[found[3]] = int(found[4])
    common = {"TCP/Port": 80, "TCP/Sequence": 1000, "IP/Source": 1, "IP/Destination": 2}
    defaults = {"TCP/Window": 65535, "IP/TTL": 64, "IP/Flags": 0}
    assert calls == {
        (1, "exports"): {**common, "TCP/Flags": 2, "MAC 802.3/Source": 11, "MAC 802.3/Destination": 22},
        (2, "imports"): common,
        (2, "defaults"): defaults,
        (2, "exports"): {**common, **defaults},
        (1, "imports"): {**common, "TCP/Flags": 2},
    }


def test_check_shows_figure_4s_roles_from_the_manifests_that_its_simulators_write(dsb):
    for number in "12":
        subprocess.run([BUILD / "examples/dsb-example-figure-4", number], check=True,
                       env={**os.environ, "DSB_WRITE_MANIFEST": str(dsb.folder / f"{number}.json")})
    for files in (["1.json", "2.json"], [scenario_file("figure-4")]):
        verdict = json.loads(dsb.call("check", *files, "--json").stdout)
        roles = {f"{protocol['name']}/{item['name']}": item["roles"]
                 for protocol in verdict["protocols"] for item in protocol["items"]}
        assert verdict["ok"] and len(roles) == 10
        assert roles["TCP/Sequence"] == ["required", "required"]
        assert roles["TCP/Port"] == ["optional", "optional"]
        assert roles["TCP/Flags"] == ["defaulted", "baggage"]
        assert roles["IP/TTL"] == ["discarded", "defaulted"]
        assert roles["MAC 802.3/Source"] == ["optional", "discarded"]


@pytest.mark.parametrize("sync", ["auto", "butterfly", "null"])
def test_air_traffic_mixes_time_steps_and_events_without_a_network(dsb, sync):
    # 10 minutes up, 600 km at the cruising speed, 10 minutes down.
    assert sorted(line for line in printed(dsb, "air-traffic", "--sync", sync) if " lands " in line) == [
        "JET1 lands at Eastgate in minute 65 with 3600 kg of fuel",
        "JET3 lands at Westfield in minute 100 with 2900 kg of fuel",
        "PROP2 lands at Eastgate in minute 95 with 550 kg of fuel",
    ]


@pytest.mark.parametrize("command", ["run", "check"])
def test_the_refused_federation_hears_every_problem_once(dsb, command):
    done = dsb.call(command, scenario_file("refused"))
    assert done.returncode == 2
    for problem in ['protocol "ipv4" is required by "wired" but not registered by "stranger"',
                    'different units: "bytes" in "wired", "packets" in "stranger"',
                    'different types: f64 in "stranger", u16 in "wired"',
                    'did you mean "ipv4"', 'did you mean "destination_port"']:
        assert (done.stderr if command == "run" else done.stdout).count(problem) == 1, problem


@pytest.mark.parametrize("program", ["dsb-example-sink", "dsb-example-router"])
def test_an_adapter_started_by_hand_says_how_to_start_it(program, tmp_path):
    def start(**variables):
        done = subprocess.run([BUILD / "examples" / program], capture_output=True, text=True,
                              env={**os.environ, **variables})
        assert done.returncode == 2
        return done.stderr

    assert "DSB_ASSIGNMENT is not set" in start()
    assert "cannot write its manifest" in start(DSB_WRITE_MANIFEST=str(tmp_path / "no/such/folder.json"))
    for text, cause in [("", "is not an assignment"), ('{"version": 1}', "is not an assignment"),
                        ('{"version": 2}', "has version 2"),
                        ('{"version": 1, "config": {"rank": 5}}', "that it does not list")]:
        (tmp_path / "assignment").write_text(text)
        assert cause in start(DSB_ASSIGNMENT=str(tmp_path / "assignment"))


@pytest.mark.parametrize("arguments", [[], ["--help"], ["one", "two"]])
@pytest.mark.parametrize("engine", ["wired", "wireless"])
def test_an_engine_started_by_hand_says_how_to_start_it(engine, arguments):
    done = subprocess.run([BUILD / f"dsb-{engine}", *arguments], capture_output=True, text=True)
    assert done.returncode == 2 and f"dsb run SCENARIO --engine {engine}" in done.stderr

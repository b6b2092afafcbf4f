"""Users' own ns-3 programs, through BackplaneHelper."""

import difflib
import json
import re
import shutil
import subprocess

import pytest

from harness import BUILD, EXAMPLES, ROOT
from installation import Installation
from ns3_support import Segment, assert_complete, assert_conserved, needs_ns3

pytestmark = needs_ns3

PROBE = BUILD / "tests/adapters/ns3/ns3-probe"
HELPED = BUILD / "tests/adapters/ns3/ns3-helped"
TIMESTAMPS = 8


def around(*arguments, middle=("wired",), flows=(), **link):
    """The probe's nodes a and b, joined through a node of each engine in `middle`."""
    routers = [{"name": f"r{index}", "engine": engine} for index, engine in enumerate(middle)]
    path = ["a", *(router["name"] for router in routers), "b"]
    return {"nodes": [{"name": "a", "federate": "probe"}, {"name": "b", "federate": "probe"}, *routers],
            "links": [{"between": list(pair), "rate": "10Mbps", "delay": "1ms", **link}
                      for pair in zip(path, path[1:])],
            "flows": list(flows), "federates": [{"name": "probe", "command": [str(PROBE), *arguments]}]}


def logged(log, node, direction):
    """Each packet's bytes, less the TTL and the IP checksum that routers change, and its packet and byte tags."""
    rows = [line.split("\t") for line in log.read_text().splitlines()]
    packets = [(bytes.fromhex(row[2]), *row[3:]) for row in rows if row[:2] == [node, direction]]
    return [(data[:8] + b"\0" + data[9:10] + b"\0\0" + data[12:], *tags) for data, *tags in packets]


@pytest.mark.parametrize("middle, options", [(["wired"], []), (["wired"], ["checksums"]),
                                             (["wired", "ns3", "wired"], [])], ids=str)
def test_what_we_do_not_model_arrives_byte_for_byte(dsb, tmp_path, middle, options):
    """The ns-3 engine in the middle has never heard of the probe's tags."""
    assert_conserved(dsb.run(around("packets", "log", *options, middle=middle)))
    log = tmp_path / "log"
    sent = logged(log, "a", "Tx")
    assert logged(log, "b", "Rx") == sent
    assert logged(log, "a", "Rx") == logged(log, "b", "Tx")

    jumbo, packet_tag, byte_tags = sent[0]
    assert len(jumbo) == 9000 and len(set(jumbo)) > 100
    assert packet_tag == "packet-jumbo"
    assert "[28-9000] all-jumbo" in byte_tags and "[31-4514] some-jumbo" in byte_tags
    segments = [Segment(data) for data, *_ in sent[2:]]
    assert all(TIMESTAMPS in segment.options for segment in segments)
    assert sum(len(segment.payload) for segment in segments) == 60_000
    assert max(len(data) for data, *_ in sent[2:]) == 9000
    assert any("second" in tags and "third" in tags for *_, tags in sent)


def test_runs_the_scenarios_flows_both_ways(dsb):
    flows = [{"from": "a", "to": "r0", "bytes": 200_000}, {"from": "r0", "to": "b", "bytes": 200_000},
             {"from": "b", "to": "a", "bytes": 20_000, "rate": "1Mbps", "on": "10ms", "off": "1s"},
             {"from": "r0", "to": "a", "request": 100, "response": 3000, "exchanges": 4}]
    results = dsb.run(around("idle", flows=flows, loss=0.01))
    assert results["packets"]["dropped"] > 0
    assert results["flows"]["completion_s"]["max"] > 15
    assert_complete(results)


@pytest.mark.skipif(not HELPED.exists(), reason="ns-3 lacks a module")
@pytest.mark.parametrize("options, segment", [
    (["--network=lan"], 4000), (["--network=switch"], 1000), (["--network=manet", "--routing=aodv"], 1000),
    (["--network=manet", "--routing=aodv", "--list=1"], 1000)], ids=str)
def test_the_programs_own_routes_and_fragments_carry_a_flow(dsb, options, segment):
    results = dsb.run({
        "stop": "12s", "tcp": {"segment": segment},
        "nodes": [{"name": "a", "federate": "A"}, {"name": "gateway", "federate": "A"}, {"name": "r"}, {"name": "b"}],
        "links": [{"between": ["a", "gateway"], "delay": 0},
                  *({"between": pair, "rate": "10Mbps", "delay": "5ms"} for pair in (["gateway", "r"], ["r", "b"]))],
        "flows": [{"from": "a", "to": "b", "bytes": 100_000, "start": "3s"}],
        "federates": [{"name": "A", "command": [str(HELPED), *options]}]})
    assert results["flows"]["completed"] == 1
    assert results["packets"]["dropped"] == 0 or "--network=manet" in options


def test_the_others_go_on_after_simulator_stop(dsb):
    results = dsb.run(around("stop", flows=[{"from": "r0", "to": "a", "protocol": "udp", "bytes": 20_000,
                                             "rate": "800kbps"}]))
    assert results["packets"] == {"created": 20, "delivered": 5, "dropped": 0, "in_flight": 15}


def test_ipv6_on_a_link_to_the_federation_is_named_once_and_harms_nothing(dsb):
    done = dsb.call("run", dsb.file(around("ipv6", flows=[{"from": "a", "to": "b", "bytes": 20_000}])), "--json")
    assert done.stderr.count("only IPv4 crosses the federation") == 1
    assert_complete(json.loads(done.stdout))


def test_a_crash_stops_the_run_and_is_named(dsb):
    done = dsb.call("run", dsb.file(around("crash", flows=[{"from": "r0", "to": "a", "bytes": 10**9}])), timeout=30)
    assert done.returncode == 1
    assert "probe" in done.stderr and "abort" in done.stderr.lower()


@pytest.mark.parametrize("mishap, words", [
    ("unknown-name", 'no node "z". It has "a", "b"'),
    ("not-installed", '"b" was never installed'),
    ("own-scheduler", "Leave out SetScheduler"),
    ("ran-alone", "already begun"),
    ("no-stack", "no IPv4 stack"),
    ("same-address", "both use the address 10.0.0."),
])
def test_misuse_is_explained(dsb, mishap, words):
    assert words in dsb.refusal(around(mishap))


def test_a_link_that_the_program_lacks_is_refused(dsb):
    assert 'links "a" to "b"' in dsb.refusal(around("idle", middle=[]))


def test_outside_a_run_it_says_how_to_start_it():
    done = subprocess.run([PROBE, "idle"], capture_output=True, text=True)
    assert done.returncode == 2 and "dsb run" in done.stderr


def test_the_example_keeps_its_own_traffic_and_shares_its_ethernet(dsb):
    plain = subprocess.run([BUILD / "examples/dsb-example-ns3-office-plain"],
                           capture_output=True, text=True, check=True)
    assert plain.stderr == "The viewer received 500000 bytes\n"
    assert plain.stderr in dsb.call("run", EXAMPLES / "ns3/office.json").stderr
    results = dsb.run(EXAMPLES / "ns3/office.json")
    assert_complete(results)
    # The stream leaves under 6 of the Ethernet's 10 Mbps; the scenario's slowest link has 20.
    assert results["flows"]["completion_s"]["max"] > 500_000 * 8 / 6e6


def test_the_plain_example_is_federated_as_the_manual_shows(dsb):
    path = EXAMPLES / "ns3/office-unchanged.json"
    (shown,) = re.findall(r"```json\n(.*?)```", (ROOT / "docs/ns3.md").read_text(), re.DOTALL)
    assert json.loads(shown).items() <= json.loads(path.read_text()).items()
    done = dsb.call("run", path, "--json")
    assert "The viewer received 500000 bytes" in done.stderr
    assert_complete(json.loads(done.stdout))


def test_the_manuals_commands_build_and_run_the_installed_example(tmp_path):
    installation = Installation(BUILD, tmp_path / "stage")
    folder = shutil.copytree(installation.examples / "ns3", tmp_path / "mine")
    (commands,) = re.findall(r"```sh\n(g\+\+.*?)```", (ROOT / "docs/ns3.md").read_text(), re.DOTALL)
    assert "The viewer received 500000 bytes" in installation.shell("exec 2>&1\n" + commands, folder)


def test_the_example_changes_under_ten_lines_and_the_manual_shows_them():
    plain, federated = ((EXAMPLES / "ns3" / name).read_text().splitlines()
                        for name in ("office-plain.cpp", "office.cpp"))
    changes = [line for line in difflib.unified_diff(plain, federated, n=0) if line[:2] not in ("--", "++", "@@")]
    assert 0 < len(changes) < 10
    manual = (ROOT / "docs/ns3.md").read_text().splitlines()
    assert all(line in manual for line in changes)

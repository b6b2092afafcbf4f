"""lwIP, a TCP that ships in devices, against ours and ns-3's. It checks the checksum of every packet that it gets."""

import json

import pytest

from harness import EXAMPLES, answer, flow_rows
from ns3_support import all_wired, assert_complete, assert_conserved, needs_lwip, needs_ns3

pytestmark = needs_lwip


def beside(engine, *flows, **link):
    return {"federates": [{"name": "lwip", "command": ["dsb-lwip"]}],
            "nodes": [{"name": "device", "federate": "lwip"}, {"name": "peer", "engine": engine}],
            "links": [{"between": ["device", "peer"], "rate": "10Mbps", "delay": "5ms", **link}],
            "flows": list(flows)}


def both_ways(**flow):
    return [{"from": "device", "to": "peer", **flow}, {"from": "peer", "to": "device", **flow}]


@needs_ns3
@pytest.mark.parametrize("loss, seed", [(0, 1), (0.01, 1), (0.05, 2), (0.1, 3), (0.1, 4)])
def test_the_example_completes_and_repeats(dsb, loss, seed):
    arguments = [EXAMPLES / "lwip/scenario.json", "--set", f"links.0.loss={loss}", "--seed", seed]
    results = dsb.run(*arguments)
    assert_complete(results)
    assert results["flows"]["bytes_delivered"] == 800_000
    assert (results["flows"]["retransmissions"] > 0) == (results["packets"]["dropped"] > 0) == (loss > 0)
    assert answer(dsb.run(*arguments, "--sync", "butterfly", "--transport", "tcp")) == answer(results)


def test_one_segment_takes_a_handshake_and_a_trip(dsb):
    dsb.run(beside("wired", {"from": "device", "to": "peer", "bytes": 1000}), "--out", "out")
    # A SYN with MSS and window scale, an answer with MSS, and the data, which carries the ACK.
    expected = 3 * 5e-3 + (48 + 44 + 1040) * 8e-7
    assert float(flow_rows(dsb.folder / "out")[0]["completion_s"]) == pytest.approx(expected, abs=5e-6)


@pytest.mark.parametrize("flow", [{"rate": "1Mbps"}, {"rate": "1Mbps", "on": "20ms", "off": "1s", "exponential": True}])
def test_udp_takes_as_long_as_from_a_wired_host(dsb, flow):
    scenario = beside("wired", *both_ways(protocol="udp", bytes=20_500, **flow))
    results = dsb.run(scenario)
    assert_complete(results)
    assert results["flows"] == dsb.run(all_wired(scenario))["flows"]


@pytest.mark.parametrize("engine", ["wired", pytest.param("ns3", marks=needs_ns3)])
def test_every_pattern_survives_loss(dsb, engine):
    flows = [*both_ways(request=100, response=3000, exchanges=5, think="30ms"), *both_ways(bytes=30_000, rate="1Mbps"),
             *both_ways(bytes=20_000, rate="1Mbps", on="50ms", off="2s"), *both_ways(bytes=1)]
    assert_complete(dsb.run(beside(engine, *flows, loss=0.05)))


def test_a_flow_may_start_after_a_year_of_silence(dsb):
    assert_complete(dsb.run(beside("wired", *both_ways(bytes=5000), *both_ways(bytes=5000, start="31536000s"))))


def test_a_dead_link_ends_the_run(dsb):
    results = dsb.run(beside("wired", *both_ways(bytes=5000), loss=1))
    assert results["flows"]["bytes_delivered"] == 0 < results["flows"]["retransmissions"]
    assert_conserved(results)


def test_options_that_it_ignores_are_named(dsb):
    done = dsb.call("run", dsb.file(beside("wired", *both_ways(bytes=5000))), "--set", "tcp.sack=true")
    assert done.returncode == 0 and 'only "segment" applies' in done.stderr


@pytest.mark.parametrize("setting, words", [
    ("tcp.segment=4000", "built for at most 1460"),
    ('nodes.1={"name": "peer", "federate": "lwip"}', "2 nodes are placed on it"),
    ("links=" + json.dumps(2 * [{"between": ["device", "peer"], "rate": "1Mbps", "delay": "1ms"}]), "has 2 links"),
    ('nodes.0.networks=["192.168.1.0/24"]', "nothing behind it")])
def test_what_it_cannot_be_is_refused(dsb, setting, words):
    assert words in dsb.refusal(beside("wired", *both_ways(bytes=5000)), "--set", setting)

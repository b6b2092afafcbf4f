"""INET's hosts and routers, which see the real bytes of every packet."""

import json
import random
import re
from dataclasses import replace

import pytest

from adapters.ipv4.packets import A, B, ICMP, Packet, between_raw_hosts, echo, exchange, random_packet
from adapters.omnetpp.models import needs_inet, warnings_of
from harness import EXAMPLES, answer, flow_rows
from ns3_support import all_wired, assert_complete, assert_conserved, completions, needs_lwip, needs_ns3

pytestmark = needs_inet

PEERS = ["wired", pytest.param("ns3", marks=needs_ns3)]
NETWORKS = """
import inet.networklayer.configurator.ipv4.Ipv4NetworkConfigurator;
import inet.node.inet.Router;
import inet.node.inet.StandardHost;

network OneHost { submodules: host: StandardHost { numTunInterfaces = default(1); } }
network OneRouter { submodules: router: Router { numTunInterfaces = default(2); } }
network Site
{
    submodules:
        configurator: Ipv4NetworkConfigurator;
        west: Router { numTunInterfaces = default(1); }
        core: Router;
        east: Router { numTunInterfaces = default(1); }
        inner: StandardHost;
    connections:
        west.pppg++ <--> { datarate = 100Mbps; delay = 1ms; } <--> core.pppg++;
        core.pppg++ <--> { datarate = 100Mbps; delay = 1ms; } <--> east.pppg++;
        core.pppg++ <--> { datarate = 100Mbps; delay = 1ms; } <--> inner.pppg++;
}
"""
PRIVATE = """*.configurator.config = xml("<config><interface hosts='**' address='172.16.x.x' netmask='255.255.255.x'/>\
</config>")"""
FLOW_APP = ["*.host.numApps = 1", '*.host.app[0].typename = "dsb.FlowApp"', "**.tcp.mss = 1000"]


def inet(dsb, network, *settings):
    (dsb.folder / "Networks.ned").write_text(NETWORKS)
    (dsb.folder / "omnetpp.ini").write_text("\n".join([
        "[General]", f"network = {network}", "ned-path = .", 'scheduler-class = "dsb::InetScheduler"', *settings,
        '**.tun[*].typename = "dsb.BackplaneInterface"', '**.crcMode = "computed"', "**.vector-recording = false",
        "**.param-recording = false", "output-scalar-file = inet.sca", ""]))
    return {"name": "inet", "command": ["inet", "-u", "Cmdenv", "-s", "-l", "dsb-inet"]}


def scalar(dsb, module, name):
    return float(re.search(rf"^scalar \S+\.{re.escape(module)} \"?{re.escape(name)}\"? (\S+)",
                           (dsb.folder / "inet.sca").read_text(), re.MULTILINE)[1])


def line(federate, names, flows=(), engine="wired", **last_link):
    """INET holds the nodes with longer names than one letter."""
    links = [{"between": list(pair), "rate": "10Mbps", "delay": "5ms"} for pair in zip(names, names[1:])]
    links[-1].update(last_link)
    return {"federates": [federate], "links": links, "flows": list(flows),
            "nodes": [{"name": name, **({"federate": "inet"} if len(name) > 1 else {"engine": engine})}
                      for name in names]}


def both_ways(**flow):
    return [{"from": "host", "to": "a", **flow}, {"from": "a", "to": "host", **flow}]


def beside(dsb, flows, *settings, **options):
    return line(inet(dsb, "OneHost", *settings, *FLOW_APP), ["host", "a"], flows, **options)


def site(dsb, *settings, flows=(), **options):
    return line(inet(dsb, "Site", *settings), ["a", "west", "east", "b"], flows, **options)


@needs_ns3
def test_the_example_completes_and_repeats(dsb):
    path = EXAMPLES / "omnetpp/inet.json"
    results = dsb.run(path)
    assert_complete(results)
    assert results["flows"]["bytes_delivered"] == 500_000 and results["packets"]["dropped"] == 0
    assert answer(dsb.run(path, "--sync", "butterfly", "--transport", "tcp")) == answer(results)
    assert warnings_of(dsb, path) == ""


@pytest.mark.parametrize("engine", PEERS)
def test_a_router_gives_the_answer_of_a_wired_one_even_with_loss(dsb, engine):
    flows = [{"from": "a", "to": "b", "bytes": 200_000, "tcp": {"sack": True}}, {"from": "b", "to": "a", "bytes": 9000}]
    scenario = line(inet(dsb, "OneRouter"), ["a", "router", "b"], flows, engine, loss=0.02)
    wired = {**scenario, "federates": [], "nodes": [scenario["nodes"][0], {"name": "router"}, scenario["nodes"][2]]}
    results = dsb.run(scenario)
    assert results["packets"]["dropped"] > 0
    assert answer(results) == answer(dsb.run(wired))


def test_a_router_changes_only_the_ttl_of_any_packet(dsb):
    choose = random.Random(3)
    packets = [replace(random_packet(choose, number), options=b"") for number in range(200)]
    scenario = between_raw_hosts([{"name": "router", "federate": "inet"}], [("a", "router"), ("router", "b")],
                                 federates=[inet(dsb, "OneRouter")])
    _, received = exchange(dsb, scenario, [(1_000_000 * one.identification, one) for one in packets])
    assert [packet for _, packet in received] == [replace(packet, ttl=packet.ttl - 1) for packet in packets]


def test_a_router_answers_an_expired_ttl_with_icmp(dsb):
    scenario = between_raw_hosts([{"name": "router", "federate": "inet"}], [("a", "router"), ("router", "b")],
                                 federates=[inet(dsb, "OneRouter")])
    results, [(_, reply)] = exchange(dsb, scenario, [(0, Packet(A, B, ICMP, echo(8, b"ping" * 3), ttl=1))])
    time_exceeded = 11
    assert (reply.destination, reply.protocol, reply.payload[0]) == (A, ICMP, time_exceeded)
    assert results["packets"] == {"created": 2, "delivered": 1, "dropped": 1, "in_flight": 0}


def test_routers_that_the_scenario_does_not_name_get_routes(dsb):
    flows = [{"from": "a", "to": "b", "protocol": "udp", "bytes": 1000, "rate": "1Mbps"}]
    # Two links of the scenario, and two of PPP, which adds 7 bytes to the 1,028.
    expected = 2 * (5e-3 + 1028 * 8 / 10e6) + 2 * (1e-3 + 1035 * 8 / 100e6)
    assert completions(dsb, site(dsb, PRIVATE, flows=flows)) == pytest.approx([expected], abs=1e-8)


@pytest.mark.parametrize("engine", PEERS)
@pytest.mark.parametrize("loss", [0, 0.05])
def test_a_host_runs_every_pattern(dsb, engine, loss):
    flows = [*both_ways(request=100, response=3000, exchanges=5, think="30ms"), *both_ways(bytes=30_000, rate="1Mbps"),
             *both_ways(bytes=20_000, rate="1Mbps", on="50ms", off="2s"), *both_ways(bytes=100_000),
             *both_ways(bytes=1)]
    assert_complete(dsb.run(beside(dsb, flows, engine=engine, loss=loss), "--out", "out"))
    from_inet = flow_rows(dsb.folder / "out")[6]
    assert (int(from_inet["retransmissions"]) > 0) == (loss > 0)


def test_a_host_uses_sack_and_window_scaling_with_ours(dsb):
    flows = both_ways(bytes=300_000, tcp={"sack": True, "receive_window": 200_000})
    options = ["**.sackSupport = true", "**.windowScalingSupport = true", "**.advertisedWindow = 200000"]
    scenario = beside(dsb, flows, *options, loss=0.02)
    assert_complete(dsb.run(scenario))
    assert "TCP takes its mss and other options from the ini file" in warnings_of(dsb, scenario)


def test_udp_takes_as_long_as_from_a_wired_host(dsb):
    scenario = beside(dsb, both_ways(protocol="udp", bytes=20_500, rate="1Mbps", on="20ms", off="1s", exponential=True))
    results = dsb.run(scenario)
    assert_complete(results)
    assert results["flows"] == dsb.run(all_wired(scenario))["flows"]


@needs_lwip
def test_lwip_accepts_inets_checksums(dsb):
    scenario = beside(dsb, both_ways(bytes=50_000))
    scenario["federates"].append({"name": "lwip", "command": ["dsb-lwip"]})
    scenario["nodes"][1] = {"name": "a", "federate": "lwip"}
    assert_complete(dsb.run(scenario))


def test_a_dead_link_ends_the_run(dsb):
    results = dsb.run(beside(dsb, both_ways(bytes=5000), loss=1))
    assert results["flows"]["bytes_delivered"] == 0 < results["flows"]["retransmissions"]
    assert_conserved(results)


PING = ["*.inner.numApps = 1", '*.inner.app[0].typename = "PingApp"', "*.inner.app[0].count = 4",
        '*.inner.app[0].destAddr = dsbDottedAddress("b")', PRIVATE]


@needs_ns3
def test_inets_own_application_pings_ns3_from_a_subnet(dsb):
    scenario = site(dsb, *PING, engine="ns3")
    assert 'add its subnet to the "networks" of node "east"' in warnings_of(dsb, scenario)
    results = dsb.run(scenario, "--set", 'nodes.2.networks=["172.16.0.0/16"]')
    assert scalar(dsb, "inner.app[0]", "Pings sent") == 4 and scalar(dsb, "inner.app[0]", "ping loss rate (%)") == 0
    assert results["packets"] == {"created": 8, "delivered": 8, "dropped": 0, "in_flight": 0}


def test_inets_own_application_receives_a_flow(dsb):
    flow = {"from": "a", "to": "host", "protocol": "udp", "bytes": 7000, "rate": "1Mbps"}
    warning = warnings_of(dsb, beside(dsb, [flow], "*.host.numApps = 0"))
    port = re.search(r'port (\d+) of "host", which has no dsb.FlowApp', warning)[1]
    dsb.run(beside(dsb, [flow], '*.host.app[0].typename = "UdpSink"', f"*.host.app[0].localPort = {port}"))
    assert scalar(dsb, "host.app[0]", "packetReceived:sum(packetBytes)") == 7000


@pytest.mark.parametrize("setting, words", [
    ('**.crcMode = "declared"', 'need **.crcMode = "computed"'),
    ('**.tun[0].node = "other"', 'places no node "other"'),
    ('**.tun[0].peer = "other"', 'peer = "other" matches no link'),
    ("*.host.numTunInterfaces = 0", "give that a dsb.BackplaneInterface")])
def test_a_host_that_cannot_work_is_refused(dsb, setting, words):
    assert words in dsb.refusal(beside(dsb, both_ways(bytes=5000), setting))


def test_addresses_that_clash_with_the_scenarios_are_refused(dsb):
    assert "which the scenario uses too" in dsb.refusal(site(dsb))
    flows = [{"from": "a", "to": "b", "bytes": 9000}]
    assert_complete(dsb.run(site(dsb, flows=flows), "--set", "addresses=" + json.dumps("172.20.0.0/16")))


def test_a_link_without_an_interface_is_refused(dsb):
    scenario = line(inet(dsb, "OneRouter", "*.router.numTunInterfaces = 1"), ["a", "router", "b"])
    assert 'These have none: from "router" to "b"' in dsb.refusal(scenario)

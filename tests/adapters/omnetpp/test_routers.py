"""IPv4 packets in OMNeT++ models that have their own message classes."""

import json
import random
import struct
from dataclasses import replace
from ipaddress import IPv4Address

import pytest

from adapters.ipv4.packets import A, B, UDP, Packet, between_raw_hosts, checksum, exchange, random_packet
from adapters.omnetpp.models import log, needs_omnetpp, probes, warnings_of
from harness import EXAMPLES, answer
from ns3_support import all_wired, assert_conserved, completions, needs_ns3

pytestmark = needs_omnetpp

ADDRESSES = "dsb-items = Header.source=ipv4.source Header.destination=ipv4.destination"
DATAGRAMS = ADDRESSES + (" Header.sourcePort=udp.source_port Header.destinationPort=udp.destination_port"
                         " Header.data=udp.payload")
BULK = [{"from": "a", "to": "b", "bytes": 300_000, "tcp": {"sack": True}}]


def middle(dsb, name, left, right, *settings):
    return {"name": name, "command": probes(dsb, name, "Middle", f'*.left.peer = "{left}"',
                                            f'*.right.peer = "{right}"', *settings)}


def line(federates, flows=(), engine="wired", **last_link):
    names = ["a", *(federate["name"] for federate in federates), "b"]
    links = [{"between": list(pair), "rate": "10Mbps", "delay": "2ms", "queue": 100} for pair in zip(names, names[1:])]
    links[-1].update(last_link)
    return {"federates": federates, "links": links, "flows": list(flows),
            "nodes": [{"name": name, **({"engine": engine} if name in "ab" else {"federate": name})} for name in names]}


def across(dsb, *settings, flows=BULK, **options):
    return line([middle(dsb, "m", "a", "b", *settings)], flows, **options)


def raw_hosts_around(*federates):
    names = ["a", *(federate["name"] for federate in federates), "b"]
    nodes = [{"name": name, "federate": name} for name in names[1:-1]]
    return between_raw_hosts(nodes, list(zip(names, names[1:])), federates=federates)


def test_the_example_takes_as_long_as_with_wired_routers(dsb):
    path = EXAMPLES / "omnetpp/routers.json"
    # OMNeT++ does not round each packet's time on a link up to a nanosecond.
    assert completions(dsb, path) == pytest.approx(completions(dsb, all_wired(json.loads(path.read_text()))), abs=1e-6)
    assert warnings_of(dsb, path) == ""


def test_the_examples_own_drops_are_counted(dsb):
    results = dsb.run(EXAMPLES / "omnetpp/routers.json", "--set", "links.0.rate=1Gbps", "--set",
                      'federates.0.command.3="--**.queueLimit=3"')
    assert results["flows"]["completed"] == 1 and results["packets"]["dropped"] > 0
    assert_conserved(results)


@pytest.mark.parametrize("engine", ["wired", pytest.param("ns3", marks=needs_ns3)])
@pytest.mark.parametrize("setting", [ADDRESSES, DATAGRAMS, "dsb-ipv4 = true"], ids=["addresses", "udp", "no-fields"])
def test_the_scenarios_links_give_the_answer_of_a_wired_router_even_with_loss(dsb, engine, setting):
    scenario = across(dsb, setting, engine=engine, loss=0.02)
    wired = {**scenario, "federates": [], "nodes": [scenario["nodes"][0], {"name": "m"}, scenario["nodes"][2]]}
    results, expected = dsb.run(scenario), dsb.run(wired)
    assert results["packets"]["dropped"] > 0
    assert answer(results) == answer(expected)


def test_a_channel_of_the_model_can_be_the_link(dsb):
    flows = [{"from": "a", "to": "b", "protocol": "udp", "bytes": 50_000, "rate": "1Mbps"}]
    scenario = across(dsb, ADDRESSES, "*.hasLines = true", flows=flows)
    assert completions(dsb, scenario) == pytest.approx(completions(dsb, all_wired(scenario)), abs=1e-6)
    assert dsb.run(scenario)["packet_hops"] == 100
    assert "differ from the scenario's" in warnings_of(dsb, scenario, "--set", "links.1.rate=9Mbps")
    assert "without a channel" in dsb.refusal(scenario, "--set", "links.1.loss=0.1")

    noisy = dsb.run(across(dsb, ADDRESSES, "*.hasLines = true", "**.channel.per = 0.5", flows=flows))
    assert 0 < noisy["packets"]["dropped"] == 50 - noisy["flows"]["bytes_delivered"] // 1000


def relays(first, second):
    return [f'*.*[0].does = "{first}"', f'*.*[1].does = "{second}"']


@pytest.mark.parametrize("models", [
    [[ADDRESSES, *relays("copy", "delay")]],
    [[ADDRESSES, *relays("wrap", "unwrap")]],
    [["dsb-ipv4 = true", *relays("wrap", "unwrap")]],
    [[DATAGRAMS, *relays("copy", "wrap")], [DATAGRAMS, *relays("unwrap", "copy")]],
    [["dsb-ipv4 = true"], [ADDRESSES, *relays("wrap", "wrap")], ["dsb-ipv4 = true", "dsb-messages = Order"],
     [ADDRESSES, *relays("unwrap", "unwrap")]],
], ids=["dup", "encapsulated", "no-fields", "crosses-encapsulated", "through-another-model"])
def test_baggage_survives_dup_and_encapsulation(dsb, models):
    choose = random.Random(5)
    packets = [replace(random_packet(choose, number), source=A, destination=B) for number in range(300)]
    names = ["a", *(f"m{index}" for index in range(len(models))), "b"]
    scenario = raw_hosts_around(*(middle(dsb, name, left, right, *settings)
                                  for left, name, right, settings in zip(names, names[1:], names[2:], models)))
    results, received = exchange(dsb, scenario, [(1_000_000 * one.identification, one) for one in packets])
    assert [packet for _, packet in received] == packets
    assert results["packets"] == {"created": 300, "delivered": 300, "dropped": 0, "in_flight": 0}


def datagram(source, data):
    """RFC 768."""
    header = struct.pack("!HHH", 5, 6, 8 + len(data))
    pseudo = source.packed + B.packed + struct.pack("!HH", UDP, 8 + len(data))
    return Packet(source, B, UDP, header + struct.pack("!H", checksum(pseudo + header + bytes(2) + data)) + data)


def test_a_field_that_the_model_changes_wins_over_the_baggage_and_renews_the_checksum(dsb):
    other = IPv4Address("192.0.2.99")
    scenario = raw_hosts_around(middle(dsb, "m", "a", "b", ADDRESSES, *relays("rewrite", "pass"),
                                       f"**.source = {int(other) - 2**32}"))
    _, received = exchange(dsb, scenario, [(0, datagram(A, b"hello!"))])
    assert [packet for _, packet in received] == [datagram(other, b"hello!")]


@pytest.mark.parametrize("does, created, delivered, dropped", [("drop", 50, 40, 10), ("double", 60, 60, 0)])
def test_what_the_model_drops_and_copies_is_counted(dsb, does, created, delivered, dropped):
    scenario = raw_hosts_around(middle(dsb, "m", "a", "b", ADDRESSES, f'*.forth[0].does = "{does}"', "**.every = 5"))
    results, _ = exchange(dsb, scenario, [(1_000_000 * number, datagram(A, b"hi")) for number in range(50)])
    assert results["packets"] == {"created": created, "delivered": delivered, "dropped": dropped, "in_flight": 0}


@pytest.mark.parametrize("settings, stop", [([], ["--set", "stop=400ms"]), (["sim-time-limit = 0.4s"], [])])
def test_what_is_inside_at_the_end_is_in_flight(dsb, settings, stop):
    flows = [{"from": "a", "to": "b", "protocol": "udp", "bytes": 100_000, "rate": "1Mbps"}]
    packets = dsb.run(across(dsb, ADDRESSES, *relays("delay", "pass"), *settings, flows=flows), *stop)["packets"]
    # One leaves every 8 ms, and spends 250 ms inside.
    assert packets["in_flight"] >= 250 // 8 and packets["dropped"] == 0
    assert_conserved({"packets": packets})


def hosts(dsb, *settings):
    def host(name, peer):
        return {"name": name, "command": probes(
            dsb, name, "Host", *settings, DATAGRAMS, '*.source.makes = "header"', "*.source.count = 2",
            f'*.source.source = dsbAddress("{name}")', f'*.source.destination = dsbAddress("{peer}")')}

    return {"federates": [host("x", "y"), host("y", "x")],
            "nodes": [{"name": "x", "federate": "x"}, {"name": "router"}, {"name": "y", "federate": "y"}],
            "links": [{"between": [end, "router"], "rate": "1Mbps", "delay": "1ms"} for end in "xy"]}


def test_two_models_exchange_their_own_packets_over_an_engine(dsb):
    results = dsb.run(hosts(dsb))
    # Two links, each 1 ms and 800 bits at 1 Mbps.
    assert log(dsb, "x") == log(dsb, "y")
    assert log(dsb, "x")[:2] == [f"{second}.0036 Header '' 0 0 {second} 0 9 hi 800 0 0 1" for second in (0, 1)]
    assert results["packets"] == {"created": 4, "delivered": 4, "dropped": 0, "in_flight": 0}


@pytest.mark.parametrize("setting, words", [
    ('*.source.makes = "plain"', "an IPv4 packet has 20 to 65535"),
    ("dsb-items = Header.source=ipv4.source", "has no field for ipv4.destination"),
    ("*.sink.atStart = true", "IPv4 packets cross only whole")])
def test_what_is_no_ipv4_packet_is_refused(dsb, setting, words):
    assert words in dsb.refusal(hosts(dsb, setting))


def test_a_flow_that_ends_in_the_model_is_noted(dsb):
    flows = [{"from": "a", "to": "m", "protocol": "udp", "bytes": 1000, "rate": "1Mbps"}]
    assert "is not in the flow's results" in warnings_of(dsb, across(dsb, ADDRESSES, "**.does = \"drop\"", flows=flows))


def test_a_gateway_that_could_be_either_link_is_refused(dsb):
    assert "match several links" in dsb.refusal(line([{"name": "m", "command": probes(dsb, "m", "Middle", ADDRESSES)}]))

"""The keys `addresses`, `networks` and `ns3_node`."""

import json
import random
import sys
from ipaddress import IPv4Address, IPv4Network

import pytest

from adapters.ipv4.packets import A, Packet, between_raw_hosts, exchange
from harness import answer

SHOW = """
import dsb, json
def simulate(federate):
    federate.standard_protocol("ipv4").items("source", "destination", "total_length")
    federate.complete_registration()
    (node,) = federate.nodes
    json.dump({"addresses": [federate.addresses[0], len(federate.addresses)], "alias": node.alias,
               "subnets": [[one.address, one.prefix_length, one.node and one.node.name, one.node_name, one.federate,
                            0xc0a80105 in one, federate.route(node, one.address) is not None]
                           for one in federate.subnets]}, open(federate.name, "w"))
raise SystemExit(dsb.run("show", simulate))
"""


def gateways(first, second, **rest):
    return {"nodes": [{"name": "g1", "federate": "one", "networks": first}, {"name": "r"},
                      {"name": "g2", "federate": "two", "networks": second}],
            "links": [{"between": ["r", name], "rate": "1Gbps", "delay": "1ms"} for name in ("g1", "g2")],
            "federates": [{"name": name, "command": [sys.executable, "-c", SHOW]} for name in ("one", "two")], **rest}


def test_a_simulator_is_told_every_subnet_and_routes_only_the_others(dsb):
    dsb.run(gateways(["192.168.1.0/24"], ["9.9.9.9/32"], addresses="100.64.0.0/10"))
    assert json.loads((dsb.folder / "one").read_text()) == {
        "addresses": [int(IPv4Address("100.64.0.1")), 3], "alias": "g1",
        "subnets": [[0x09090909, 32, None, "g2", "two", False, True], [0xc0a80100, 24, "g1", "g1", "one", True, False]]}


@pytest.mark.parametrize("seed", range(4))
def test_every_subnet_is_reached_across_a_random_network_for_any_split(dsb, seed):
    choose = random.Random(seed)
    routers = [f"r{index}" for index in range(12)]
    links = [(name, choose.choice(routers[:index])) for index, name in enumerate(routers) if index]
    links += [tuple(choose.sample(routers, 2)) for _ in range(4)] + [("a", "r5"), ("b", "station")]
    # Below, beside and above the scenario's own 10.0.0.1 to 10.0.0.17, and beside each other.
    subnets = [IPv4Network(text) for text in ("1.0.0.0/8", "10.0.0.0/32", "10.0.0.18/31", "10.0.0.20/30", "11.0.0.0/9",
                                              "11.128.0.0/9", "223.255.255.0/24")]
    owners = {subnet: choose.choice(["b", "c", "d"]) for subnet in subnets}
    scenario = between_raw_hosts([{"name": name} for name in [*routers, "station"]],
                                 [*links, ("c", choose.choice(routers)), ("d", choose.choice(routers))],
                                 cells=[{"name": "cell", "access_point": "r11", "stations": ["station"]}])
    scenario["nodes"][1:2] = [{"name": name, "federate": "raw",
                               "networks": [str(subnet) for subnet in subnets if owners[subnet] == name]}
                              for name in "bcd"]
    targets = [(address, owners[subnet]) for subnet in subnets for address in (subnet[0], subnet[-1])]
    targets += [(IPv4Address(text), None) for text in ("2.0.0.0", "10.0.0.24", "223.255.254.255")]
    sent = [(index * 10**8, Packet(A, address, 200, identification=index))
            for index, (address, _) in enumerate(targets)]
    scenario["nodes"].insert(0, scenario["nodes"].pop(4))  # The first node is the root, where strays end.
    results, _ = exchange(dsb, scenario, sent, "-n", 3)
    assert [line.split()[1] for line in (dsb.folder / "received").read_text().splitlines()] == [
        owner for _, owner in targets if owner]
    assert results["packets"]["dropped"] == 3
    assert answer(exchange(dsb, scenario, sent, "-n", 6)[0]) == answer(results)


def test_moving_the_addresses_changes_nothing_but_the_fingerprint(dsb):
    scenario = {"campus": {"count": 2, "bytes": 5000, "wireless_lans": 1}}
    usual, moved = (answer(dsb.run(scenario | extra)) for extra in ({}, {"addresses": "223.255.248.0/21"}))
    assert moved["fingerprint"] != usual["fingerprint"]
    assert moved | {"fingerprint": ""} == usual | {"fingerprint": ""}


@pytest.mark.parametrize("scenario, words", [
    (gateways(["10.1.0.0/16"], ["10.1.2.0/24"]),
     'nodes[2].networks[0]: 10.1.2.0/24 behind "g2" overlaps 10.1.0.0/16 behind "g1"'),
    (gateways(["10.0.0.3/32"], []),
     "10.0.0.3/32 behind \"g1\" overlaps the scenario's own addresses, 10.0.0.1 to 10.0.0.3"),
    (gateways(["10.1.1.7/24"], []), 'write "10.1.1.0/24"'),
    *((gateways([text], []), "is not a subnet")
      for text in ("10.1.1.0", "10.1.1.0/", "10.1.1/24", "10.1.1.256/32", "10.1.1.0/33", "10.1.1.0/-1", "")),
    *((gateways([text], []), "no router forwards") for text in ("0.0.0.0/0", "96.0.0.0/3", "224.0.0.0/4")),
    (gateways(["2001:db8::/32"], []), "is IPv6"),
    (gateways([], [], addresses="192.168.0.0/30"), "has room for 2 nodes, and the scenario has 3"),
    ({"nodes": [{"name": "a", "networks": ["1.0.0.0/8"]}]}, "nodes[0].networks: applies only to a node whose"),
    ({"nodes": [{"name": "a", "ns3_node": 0}]}, "nodes[0].ns3_node: applies only to a node whose"),
    ({"federates": [{"name": "f", "ns3_program": ["x"], "command": ["x"]}]}, "only one of"),
])
def test_mistakes_are_refused_with_their_place(dsb, scenario, words):
    assert words in dsb.refusal(scenario)

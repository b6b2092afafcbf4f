"""ns-3 programs that know nothing of dsb, as `ns3_program` federates."""

import json
import os
import re
import subprocess

import pytest

from harness import BUILD, answer
from installation import Installation
from ns3_support import assert_complete, assert_conserved

ORDINARY = BUILD / "tests/adapters/ns3/ns3-ordinary"
pytestmark = pytest.mark.skipif(not ORDINARY.exists(), reason="there is no ns-3, or it lacks a module")


def command(**options):
    return [str(ORDINARY), *(f"--{name}={value}" for name, value in options.items())]


def beside_a_server(flows=(), networks=None, **options):
    """The program's host and gateway, and a wired server 5 ms beyond the gateway."""
    return {"nodes": [{"name": "a", "federate": "A", "ns3_node": "host"},
                      {"name": "gateway", "federate": "A", **({"networks": networks} if networks else {})},
                      {"name": "server"}],
            "links": [{"between": ["a", "gateway"], "delay": 0},
                      {"between": ["gateway", "server"], "rate": "10Mbps", "delay": "5ms"}],
            "flows": list(flows), "federates": [{"name": "A", "ns3_program": command(**options)}]}


def two_programs(first, second, middle="wired", networks=(["192.168.0.0/20"], ["192.168.16.0/20"])):
    """Only their gateways are in the scenario."""
    return {"nodes": [{"name": "ga", "federate": "A", "ns3_node": "gateway", "networks": networks[0]},
                      {"name": "r", "engine": middle},
                      {"name": "gb", "federate": "B", "ns3_node": "gateway", "networks": networks[1]}],
            "links": [{"between": ["ga", "r"], "rate": "10Mbps", "delay": "5ms"},
                      {"between": ["r", "gb"], "rate": "10Mbps", "delay": "5ms"}],
            "federates": [{"name": "A", "ns3_program": command(**first)},
                          {"name": "B", "ns3_program": command(**{"base": "192.168.16.0", **second})}]}


def run(dsb, scenario, *arguments):
    """The results, and what the programs and dsb printed."""
    done = dsb.call("run", dsb.file(scenario), "--json", *arguments)
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)
    assert_conserved(results)
    return results, done.stderr


def both_ways(start="1s", size=30_000):
    return [{"from": "a", "to": "server", "bytes": size, "start": start},
            {"from": "server", "to": "a", "bytes": size, "start": start}]


def named(options):
    return "-".join(map(str, options.values()))


# OLSR and DSDV need some seconds to learn three hops. Flows that cross radios can crowd out the program's own
# datagrams, so those come later.
NETWORKS = [
    *({"network": "line", "routing": routing} for routing in ("global", "static", "nix")),
    {"network": "line", "routing": "nix", "list": 1},
    {"network": "line", "routing": "rip", "list": 1, "start": 20, "stop": 22},
    *({"network": network} for network in ("lan", "switch", "wifi", "wifi-ax")),
    {"network": "lte", "start": 0.1, "stop": 1},
    *({"network": "manet", "routing": routing, "list": in_list, "start": start, "lag": 7, "stop": start + 9}
      for routing, start in (("aodv", 3), ("olsr", 12), ("dsdv", 31)) for in_list in (0, 1)),
]


@pytest.mark.parametrize("options", NETWORKS, ids=named)
def test_the_scenarios_flows_cross_every_kind_of_network(dsb, options):
    results, printed = run(dsb, beside_a_server(both_ways(f"{options.get('start', 1)}s"), **options))
    assert results["flows"]["completed"] == 2
    # AODV loses some of its own first packets while it looks for a route, federated or not.
    assert re.search(f"has {'[1-5]' if options.get('routing') == 'aodv' else 5} own echoes", printed)
    assert "warning" not in printed


@pytest.mark.parametrize("options", NETWORKS, ids=named)
def test_an_application_reaches_one_in_another_program(dsb, options):
    """The far program begins, so that the first packet finds the network with no route prepared."""
    timing = {"start": options.get("start", 1), "stop": options.get("stop", 3) + 1}
    host = "7.0.0.2" if options["network"] == "lte" else "192.168.1.1"
    scenario = two_programs({**options, **timing}, {"network": "lan", "peer": host, **timing})
    scenario["nodes"][0]["networks"] = ["192.168.0.0/20", "7.0.0.0/8"] if host == "7.0.0.2" else ["192.168.0.0/20"]
    _, printed = run(dsb, scenario)
    assert "192.168.16.1 has 5 own echoes and 5 from its peer" in printed
    assert f"{host} took 100000 from 192.168.16.1" in printed
    assert "warning" not in printed


def test_static_routes_are_obeyed_where_fewer_hops_would_be_slower(dsb):
    flow = {"from": "a", "to": "server", "protocol": "udp", "bytes": 1000, "rate": "1Mbps"}
    results, _ = run(dsb, beside_a_server([flow], routing="static"))
    # Three links of 1 ms and 100 Mbps with a 2-byte PPP header, then 5 ms at 10 Mbps.
    assert results["flows"]["completion_s"]["max"] == pytest.approx(3 * (1e-3 + 1030 * 8e-8) + 5e-3 + 1028 * 8e-7,
                                                                    abs=1e-8)


def test_a_program_with_no_route_is_not_given_one(dsb):
    results, printed = run(dsb, beside_a_server(both_ways(), routing="none"))
    assert results["flows"]["bytes_delivered"] == 0
    assert printed.count("the program's routing had no route from ns-3 node") == 1


def test_a_flow_that_starts_before_there_is_a_route_completes_once_there_is(dsb):
    scenario = beside_a_server(both_ways("0s"), network="manet", routing="olsr", stop=40)
    assert run(dsb, scenario)[0]["flows"]["completed"] == 2


@pytest.mark.parametrize("middle", ["wired", "wireless", "ns3"])
def test_fragments_cross_between_programs_and_are_no_drops(dsb, middle):
    """Each 4,008-byte datagram is three fragments on a link with an MTU of 1,500."""
    options = {"network": "line", "datagram": 4000, "stop": 1.45}
    results, printed = run(dsb, two_programs({**options, "peer": "192.168.16.1"}, options, middle))
    assert "192.168.1.1 has 5 own echoes and 5 from its peer" in printed
    assert results["packets"] == {"created": 30, "delivered": 30, "dropped": 0, "in_flight": 0}


@pytest.mark.parametrize("engine", ["wired", "wireless", "ns3"])
def test_segments_that_are_too_large_for_the_programs_links_complete_with_no_drop(dsb, engine):
    scenario = beside_a_server(both_ways(size=100_000), network="lan", stop=0) | {"tcp": {"segment": 4000}}
    scenario["nodes"][2]["engine"] = engine
    results, _ = run(dsb, scenario)
    assert_complete(results)
    assert (results["packets"]["dropped"], results["flows"]["retransmissions"]) == (0, 0)


def test_pieces_of_one_program_meet_through_the_federation(dsb):
    scenario = two_programs({"network": "pieces"}, {}, networks=(["192.168.1.0/24"], ["192.168.2.0/24"]))
    scenario["nodes"][0]["ns3_node"] = 1
    scenario["nodes"][2].update(federate="A", ns3_node=2)
    del scenario["federates"][1]
    results, printed = run(dsb, scenario)
    assert "has 5 own echoes" in printed
    assert results["packets"] == {"created": 10, "delivered": 10, "dropped": 0, "in_flight": 0}


@pytest.mark.parametrize("options", [{"network": "lan", "meddle": 1}, {"network": "wifi"},
                                     {"network": "manet", "routing": "aodv", "stop": 6},
                                     {"network": "manet", "routing": "olsr", "start": 12, "stop": 14},
                                     {"network": "lte", "start": 0.1, "stop": 0.6}], ids=named)
def test_what_it_prints_and_traces_is_as_when_it_runs_alone(dsb, tmp_path, options):
    alone = subprocess.run(command(**options, monitor=1, traces="alone"), cwd=tmp_path, capture_output=True, text=True,
                           check=True).stdout
    assert "received 5," in alone
    assert alone in run(dsb, beside_a_server(**options, monitor=1, traces="joined"))[1]
    # An LTE core's messages hold uninitialised bytes, so only the link beyond it repeats.
    traces = sorted(tmp_path.glob("alone-4-*" if options["network"] == "lte" else "alone-*"))
    assert traces or options["network"] == "manet"
    for trace in traces:
        assert trace.read_bytes() == (tmp_path / trace.name.replace("alone", "joined")).read_bytes()


def test_a_flow_monitor_does_not_take_another_programs_packets_for_its_own(dsb):
    """Both number their flows and packets alike, and each sends to the other at the same time."""
    options = {"monitor": 1, "stop": 1.45}
    _, printed = run(dsb, two_programs({**options, "peer": "192.168.16.1"}, {**options, "peer": "192.168.1.1"}))
    for host in ("192.168.1.1", "192.168.16.1"):
        flows = re.findall(rf"{host} flow \d+: sent (\d+), received (\d+)", printed)
        # To its own gateway and back, and out of sight to the peer and in answer to it.
        assert sorted(flows) == [("5", "0"), ("5", "0"), ("5", "5"), ("5", "5")]


def test_the_answer_is_the_same_in_steps_without_destroy_and_by_any_algorithm(dsb):
    def results(*arguments, **options):
        return answer(run(dsb, beside_a_server(both_ways(size=500_000), network="lan", **options), *arguments)[0])

    whole = results()
    assert whole["flows"]["completed"] == 2
    assert results(steps=300) == results(destroy=0) == whole
    assert results("--sync", "null") == results("--transport", "tcp") == whole


def test_a_script_may_start_it(dsb):
    scenario = beside_a_server(both_ways())
    scenario["federates"][0]["ns3_program"] = ["sh", "-c", 'echo starting; "$0"; echo done', str(ORDINARY)]
    results, printed = run(dsb, scenario)
    assert results["flows"]["completed"] == 2
    assert re.search("starting\n.*own echoes.*\ndone", printed)


def test_dsb_check_reads_its_registration(dsb):
    done = dsb.call("check", dsb.file(beside_a_server()), "--json")
    assert "ns3" in [protocol["name"] for protocol in json.loads(done.stdout)["protocols"]]


def test_an_installed_dsb_runs_it(tmp_path):
    installation = Installation(BUILD, tmp_path / "a stage")
    scenario = beside_a_server(both_ways())
    program = tmp_path / "program"
    program.write_bytes(ORDINARY.read_bytes())
    program.chmod(0o755)
    scenario["federates"][0]["ns3_program"] = ["./program"]
    (tmp_path / "scenario.json").write_text(json.dumps(scenario))
    assert installation.completed_flows(tmp_path / "scenario.json") == 2


@pytest.mark.parametrize("scenario, words", [
    (beside_a_server(simulations=2), "Only the first was part of the federation"),
    (beside_a_server() | {"stop": "2s"}, "stop at 2.000000000 s cut the program short"),
    (beside_a_server(networks=["192.168.0.0/16", "10.9.0.0/16"]),
     "10.9.0.0/16 behind node \"gateway\", but the program"),
    (two_programs({"peer": "192.168.16.1"}, {}, networks=(["192.168.3.0/24"], ["192.168.16.0/20"])),
     "left from 192.168.1.1, which no answer can reach"),
], ids=["twice", "cut-short", "empty-subnet", "no-way-back"])
def test_what_may_not_be_meant_is_said_once(dsb, scenario, words):
    assert run(dsb, scenario)[1].count(words) == 1


def test_ipv6_that_ends_at_the_gateway_is_named_once(dsb):
    _, printed = run(dsb, beside_a_server(ipv6=1, start=2), "--set", "nodes.1.ns3_node=1")
    assert printed.count("IPv6 packets reached the gateway, ns-3 node 1, and were dropped") == 1


def test_a_clash_with_the_scenarios_addresses_is_refused_and_addresses_resolves_it(dsb):
    scenario = beside_a_server(both_ways(), base="10.0.0.0")
    message = dsb.refusal(scenario)
    assert 'address 10.0.0.1: ns-3 node 0 ("host") has it' in message
    assert "10.0.0.1 to 10.0.0.3" in message and '"addresses"' in message
    assert run(dsb, scenario | {"addresses": "172.16.0.0/12"})[0]["flows"]["completed"] == 2


def test_a_clash_with_another_programs_subnet_is_refused(dsb):
    message = dsb.refusal(two_programs({}, {"base": "192.168.2.0"}))
    assert 'address 192.168.2.1: ns-3 node 0 ("host") has it' in message
    assert '192.168.0.0/20 behind node "ga" of federate "A"' in message


@pytest.mark.parametrize("options, setting, words", [
    ({}, "nodes.0.ns3_node=4", "no ns-3 node 4. It has 4 nodes"),
    ({}, "nodes.0.ns3_node=hots", 'no ns-3 node named "hots". It has 4 nodes; "ns3_node" gives one by its id, from 0 '
                                  'or by name: "host", "gateway"'),
    ({}, "nodes.0.ns3_node=3", "already has another name"),
    ({"network": "switch"}, "nodes.0.ns3_node=2", "ns-3 node 2, has no IPv4 stack"),
    ({"network": "pieces"}, "seed=1", 'links "a" to "gateway", but no devices of the program join'),
    ({"steps": 3}, "stop=1500ms", "called Simulator::Run again after the scenario's stop at 1.5"),
    ({"SimulatorImplementationType": "ns3::RealtimeSimulatorImpl"}, "seed=1", "runs on ns3::RealtimeSimulatorImpl"),
])
def test_what_cannot_work_is_refused(dsb, options, setting, words):
    assert words in dsb.refusal(beside_a_server(**options), "--set", setting)


def test_a_program_that_never_runs_ns3_is_explained(dsb):
    scenario = beside_a_server()
    scenario["federates"][0]["ns3_program"] = ["true"]
    done = dsb.call("run", dsb.file(scenario))
    assert done.returncode == 1 and "joins when it calls Simulator::Run" in done.stderr


def test_a_program_on_another_build_of_ns3_is_refused(dsb, tmp_path):
    libraries = subprocess.run(["ldd", ORDINARY], capture_output=True, text=True, check=True).stdout
    name, path = re.search(r"(libns3\S*-core\S*) => (\S+)", libraries).groups()
    with open(path, "rb") as core:
        (tmp_path / name).write_bytes(core.read())
    done = dsb.call("run", dsb.file(beside_a_server()), env=os.environ | {"LD_LIBRARY_PATH": str(tmp_path)})
    assert done.returncode != 0
    assert f"the program uses {tmp_path / name}, but dsb was built for" in done.stderr and "ns3_dir" in done.stderr

"""Any IPv4 packet crosses any federate intact."""

import random
from dataclasses import replace

import pytest

from adapters.ipv4.packets import A, B, RECORD_ROUTE, ROUTER_ALERT, Packet, between_raw_hosts, exchange, random_packet
from harness import BUILD, HAS_NS3, answer
from ns3_support import assert_conserved, needs_ns3

MILLISECOND = 1_000_000
ENGINES = ["wired", "wireless", *["ns3"] * HAS_NS3]


def chain(stages):
    """From a to b. A stage is an engine's router, one that knows only IPv4, a cell, or the example in C."""
    nodes, links, cells, federates, last = [], [], [], [], "a"
    for index, (kind, engine) in enumerate(stages):
        name = f"r{index}"
        names = [name, f"s{index}"] if kind == "cell" else [name]
        nodes += [{"name": one, "federate": name} for one in names]
        federates.append({"name": name, "command": ["dsb-example-router"]} if kind == "example" else
                         {"name": name, "engine": engine, **({"protocols": ["ipv4"]} if kind == "ipv4" else {})})
        cells += [{"name": name, "access_point": name, "stations": names[1:]}] * (kind == "cell")
        links.append((last, name))
        last = names[-1]
    return between_raw_hosts(nodes, [*links, (last, "b")], cells=cells, federates=federates)


STAGES = [*((kind, engine) for engine in ENGINES for kind in ("router", "ipv4")),
          *(("cell", engine) for engine in ENGINES[1:]), ("example", "c")]


@pytest.mark.parametrize("stages", [*([stage] for stage in STAGES),
                                    *(random.Random(seed).choices(STAGES, k=4) for seed in range(6))],
                         ids=lambda stages: "+".join("-".join(stage) for stage in stages))
def test_only_the_ttl_changes(dsb, stages):
    choose = random.Random(str(stages))
    packets = [random_packet(choose, number) for number in range(400)]
    scenario = chain(stages)
    results, received = exchange(dsb, scenario, [(10 * MILLISECOND * one.identification, one) for one in packets])
    routers = len(scenario["nodes"]) - 2
    assert [packet for _, packet in received] == [replace(packet, ttl=packet.ttl - routers) for packet in packets]
    assert results["packets"] == {"created": 400, "delivered": 400, "dropped": 0, "in_flight": 0}


def test_every_engines_router_takes_the_same_time_and_gives_the_same_fingerprint(dsb):
    choose = random.Random(1)
    sent = [(50_000 * number, random_packet(choose, number)) for number in range(300)]
    outcomes = [exchange(dsb, chain([(kind, engine)] * 2), sent) for engine in ENGINES for kind in ("router", "ipv4")]
    results, received = outcomes[0]
    assert all((answer(other), arrived) == (answer(results), received) for other, arrived in outcomes)
    # Three links of 1 ms, and two transmissions at 80 ns a byte: the raw host's own takes no time.
    time, first = received[0]
    assert time == sent[first.identification][0] + 3 * MILLISECOND + 2 * 80 * len(bytes(first))


@needs_ns3
def test_an_ns3_program_that_fragments_a_packet_copies_only_the_options_that_ask_for_it(dsb):
    """RFC 791, section 3.2. The program's links have an MTU of 1,500."""
    program = BUILD / "tests/adapters/ns3/ns3-ordinary"
    if not program.exists():
        pytest.skip("this ns-3 lacks a module")
    scenario = between_raw_hosts([{"name": name, "federate": "ns3"} for name in ("host", "gateway")],
                                 [("a", "host"), ("host", "gateway"), ("gateway", "b")],
                                 federates=[{"name": "ns3", "ns3_program": [str(program)]}])
    packet = Packet(A, B, 200, random.Random(2).randbytes(4000), RECORD_ROUTE + ROUTER_ALERT, service=0xb9)
    results, received = exchange(dsb, scenario, [(0, packet)])
    arrived = replace(packet, ttl=60)
    assert [fragment for _, fragment in received] == [
        arrived.fragment(0, 1480), replace(arrived.fragment(1480, 2960), options=ROUTER_ALERT),
        replace(arrived.fragment(2960, 4000), options=ROUTER_ALERT)]
    assert results["packets"]["dropped"] == 0
    assert_conserved(results)

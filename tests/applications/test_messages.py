"""What a message meets on the way, against arithmetic and against the scenario's own flows."""

import json
import random

import dsb
import pytest

from applications.cases import ENGINES, HANDOVER, MS, S, US, everything, message_rows, two_links
from harness import flow_rows
from launcher.pages import drawn
from ns3_support import needs_ns3

UDP_HEADERS = 28


@pytest.mark.parametrize("engine", ENGINES)
def test_a_datagram_takes_two_transmissions_two_delays_and_two_handovers(engine):
    with dsb.Network(two_links(engine)) as net:
        assert net.hosts == ["a", "r", "b"]
        assert net.step(7 * MS) == [] and net.now == 7 * MS
        assert net.send("a", "b", b"21.5") == 0
        arrival = 7 * MS + 2 * ((4 + UDP_HEADERS) * US + MS + HANDOVER)
        assert net.step(S) == [dsb.Message(arrival, "a", "b", b"21.5", 4, 7 * MS, "udp", 0, False)]
        assert net.now == arrival
        net.send("b", "a", b"tag", size=972)
        (reply,) = net.step()
        assert (reply.data, reply.size, reply.time - arrival) == (b"tag", 972, 2 * (1000 * US + MS + HANDOVER))
        assert net.step(dsb.NEVER) == [] and net.over
    assert net.results["packets"] == {"created": 2, "delivered": 2, "dropped": 0, "in_flight": 0}


def test_the_handover_is_the_scenarios():
    with dsb.Network(two_links() | {"handover": "3us"}) as net:
        net.send("a", "b")
        assert net.step()[0].time == 2 * (UDP_HEADERS * US + MS + 3 * US)


def test_a_time_step_brings_all_that_arrived_within_it():
    with dsb.Network(two_links()) as net:
        for _ in range(3):
            net.send("a", "b", size=972)
        times = [(4 + place) * MS + 2 * HANDOVER for place in range(3)]
        assert [message.time for message in net.advance(times[1])] == times[:2]
        assert [message.time for message in net.advance(S)] == times[2:] and net.now == S


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("link, tcp", [({}, {}), ({"queue": 5, "loss": 0.02}, {"sack": True, "delayed_ack": True})])
def test_tcp_completes_when_the_same_flow_does(engine, link, tcp):
    scenario = two_links(engine, **link) | {"tcp": tcp}
    flow = dsb.simulate(scenario | {"flows": [{"from": "a", "to": "b", "bytes": 300_500}]}, federates=1)
    assert (flow["packets"]["dropped"] > 0) == bool(link)
    with dsb.Network(scenario) as net:
        net.send("a", "b", size=300_500, transport="tcp")
        (message,) = net.step()
    assert message.time - 2 * HANDOVER == round(flow["flows"]["completion_s"]["max"] * S)


def test_a_message_queues_behind_a_flow_and_delays_it(tmp_path):
    flow = {"from": "a", "to": "b", "protocol": "udp", "packet": 972, "rate": "1Gbps", "bytes": 9720}
    with dsb.Network(two_links() | {"flows": [flow, flow | {"bytes": 972, "start": "2ms"}]}, out=tmp_path) as net:
        net.step(MS)
        net.send("a", "b", size=972)
        # It is the eleventh packet of 1 ms on the first link, and the second flow's is the twelfth.
        assert net.step()[0].time == (11 + 1 + 1 + 1) * MS + HANDOVER
    assert flow_rows(tmp_path)[1]["completion_s"] == "0.013000000"


@pytest.mark.parametrize("engines", ["wired wired", "wired wireless", pytest.param("ns3 wired", marks=needs_ns3),
                                     pytest.param("wireless ns3", marks=needs_ns3)])
def test_tcp_delivers_each_message_whole_and_in_order_despite_loss(engines):
    scenario = two_links(rate="1Gbps", loss=0.01) | {"tcp": {"segment": 8000}}
    scenario["nodes"][0]["engine"], scenario["nodes"][2]["engine"] = engines.split()
    draw = random.Random(1)
    sent = [draw.randbytes(size) for size in (0, 1, 7999, 8000, 8001, 3, 2_500_000, 0, 70_000, *[10] * 50)]
    with dsb.Network(scenario) as net:
        for data in sent:
            net.send("a", "b", data, transport="tcp")
        assert [message.data for message in everything(net)] == sent
    assert net.results["packets"]["dropped"] > 0


def test_more_data_than_the_backplane_takes_at_once():
    data = random.Random(2).randbytes(2**20 + 1) * 33
    with dsb.Network(two_links(rate="100Gbps") | {"tcp": {"segment": 60_000}}, federates=3) as net:
        net.send("a", "b", data, transport="tcp")
        assert [message.data == data for message in everything(net)] == [True]


def test_messages_cross_an_outside_router_and_one_that_knows_only_ip(capfd):
    scenario = {
        "federates": [{"name": "outside", "command": ["dsb-example-router"]},
                      {"name": "plain", "engine": "wired", "protocols": ["ipv4"]}],
        "nodes": [{"name": "a"}, {"name": "r", "federate": "outside"}, {"name": "s", "federate": "plain"},
                  {"name": "b"}],
        "links": [{"between": list(pair), "rate": "8Mbps", "delay": "1ms"} for pair in ("ar", "rs", "sb")]}
    with dsb.Network(scenario) as net:
        assert net.hosts == ["a", "b"]
        for transport in ("udp", "tcp"):
            net.send("a", "b", b"through", size=972, transport=transport)
        datagram, stream = everything(net)
    assert (datagram.data, stream.data, datagram.time) == (b"through", b"through", 3 * 2 * MS + 2 * HANDOVER)
    assert 'if federate "outside" drops a UDP message, its sender is not told' in capfd.readouterr().err


def test_the_connection_is_kept():
    with dsb.Network(two_links()) as net:
        latencies = []
        for second in (1, 100):
            net.send("a", "b", size=960, transport="tcp")
            latencies += [message.time - message.sent_at for message in net.advance(second * S)]
    # A SYN has 44 bytes with its option, and the ACK of 40 goes just before the data.
    one_way = 2 * (1000 * US + MS + HANDOVER)
    assert latencies == [4 * (44 * US + MS) + 40 * US + one_way, one_way]


def test_four_gibibytes():
    with dsb.Network(two_links(rate="100Gbps") | {"tcp": {"segment": 60_000, "receive_window": 2**26}}) as net:
        net.send("a", "b", size=2**32, transport="tcp")
        (message,) = net.step()
    # Slow start costs at most a dozen round trips more than the bytes themselves.
    assert message.size == 2**32 and 0 < message.time - 2**32 * 8 // 100 < 12 * 4 * MS


@pytest.mark.parametrize("engine", ENGINES)
def test_the_sender_can_hear_of_a_full_queue(engine):
    with dsb.Network(two_links(engine, queue=1)) as net:
        for number in range(4):
            net.send("a", "b", b"data", size=972, report_loss=number != 3)
        assert [(message.id, message.lost, message.data, message.time) for message in everything(net)] == [
            (2, True, b"", HANDOVER + MS), (0, False, b"data", 4 * MS + 2 * HANDOVER),
            (1, False, b"data", 5 * MS + 2 * HANDOVER)]
    assert net.results["messages"]["lost"] == 2


@pytest.mark.parametrize("engine", ENGINES)
def test_the_sender_hears_of_a_loss_in_an_engine_without_hosts(engine):
    scenario = two_links() | {"federates": [{"name": "me", "hosts": ["a", "b"]}, {"name": "middle", "engine": engine}]}
    scenario["nodes"][1] = {"name": "r", "federate": "middle"}
    scenario["links"][1]["loss"] = 1
    with dsb.Network(scenario) as net:
        net.send("a", "b", size=972, report_loss=True)
        assert everything(net) == [dsb.Message(HANDOVER + 3 * MS, "a", "b", b"", 972, 0, "udp", 0, True)]


@pytest.mark.parametrize("engine", ["wireless", pytest.param("ns3", marks=needs_ns3)])
def test_a_connection_fails_out_of_range_and_a_new_one_works_back_in_it(engine, tmp_path):
    (tmp_path / "walk.tcl").write_text("""$node_(0) set X_ 5.0\n$node_(0) set Y_ 0.0
$ns_ at 1.0 "$node_(0) setdest 5000.0 0.0 1000.0"\n$ns_ at 2000.0 "$node_(0) setdest 5.0 0.0 1000.0"\n""")
    scenario = {"nodes": [{"name": "ap", "position": [0, 0]}, {"name": "car"}],
                "cells": [{"name": "road", "access_point": "ap", "stations": ["car"], "engine": engine,
                           "movement": {"file": tmp_path / "walk.tcl", "nodes": ["car"]}}]}
    with dsb.Network(scenario) as net:
        outcomes = []
        for until in (10 * S, 2100 * S, 2200 * S):
            for transport in ("udp", "tcp"):
                net.send("car", "ap", b"hello", transport=transport, report_loss=True)
            outcomes.append([(message.transport, message.lost) for message in net.advance(until)])
    fine = [("udp", False), ("tcp", False)]
    assert outcomes == [fine, [("udp", True), ("tcp", True)], fine]


def test_nothing_happens_at_the_stop():
    with dsb.Network(two_links() | {"stop": "5ms"}) as net:
        for _ in range(3):
            net.send("a", "b", size=972)
        assert len(net.step()) == 1
        assert net.step(9 * MS) == [] and net.over and net.now == 9 * MS
        net.send("a", "b")
    assert net.results["packets"] == {"created": 3, "delivered": 1, "dropped": 0, "in_flight": 2}
    assert [net.results["messages"][key] for key in ("sent", "delivered", "lost", "in_flight")] == [4, 1, 0, 3]


def test_results_table_and_report(tmp_path):
    name = "=</script><b>"
    scenario = json.loads(json.dumps(two_links(queue=99)).replace('"b"', json.dumps(name)))
    with dsb.Network(scenario, out=tmp_path / "out") as net:
        for _ in range(101):
            net.send("a", name, size=972)
    # The hundred that fit arrive 1 ms apart, after the program has finished.
    latency = {key: pytest.approx((3 + place) / 1e3 + 1e-6, abs=1e-12)
               for key, place in dict(min=1, mean=50.5, p50=50, p90=90, p99=99, max=100).items()}
    assert net.results["messages"] == {"sent": 101, "delivered": 100, "lost": 1, "in_flight": 0,
                                       "bytes_delivered": 97200, "latency_s": latency}
    assert json.loads((tmp_path / "out/results.json").read_text()) == net.results
    rows = [list(row.values()) for row in message_rows(tmp_path / "out")]
    assert rows[0] == ["application", "0", "a", "'" + name, "udp", "972", "0.000000000", "delivered", "0.004001000"]
    assert rows[100][-2:] == ["lost", ""] and len(rows) == 101
    page = drawn(tmp_path / "out")
    assert (page["failures"], page["bold"]) == ([], [])
    assert f"a\t{name}\tUDP\t101\t100\t1 (0.99%)\t0\t97.2 kB\t4 ms\t53 ms\t93 ms\t102 ms\t103 ms" in page["text"]
    assert "messages" not in dsb.simulate(two_links(), out=tmp_path / "out")
    assert not (tmp_path / "out/messages.csv").exists()


@pytest.mark.parametrize("arguments, cause", [
    (dict(source="a", destination="lonley"), 'no application has a host "lonley"; did you mean "lonely"?'),
    (dict(source="a", destination="lonely"), "no links or cells join the two"),
    (dict(source="a", destination="a"), "a message needs two hosts"),
    (dict(source="a", destination="b", size=65_508), "UDP takes at most 65,507; send it by TCP"),
    (dict(source="a", destination="b", size=2**32 + 1, transport="tcp"), "the limit is 4 GiB"),
    (dict(source="a", destination="b", data=b"four", size=3), "its size, 3, is less than its 4 bytes of data"),
])
def test_a_message_that_cannot_be_sent(arguments, cause):
    scenario = two_links()
    scenario["nodes"].append({"name": "lonely"})
    with pytest.raises(dsb.Error) as error, dsb.Network(scenario) as net:
        net.send(**arguments)
    assert cause in str(error.value)


@needs_ns3
def test_a_datagram_too_large_for_ns3s_wifi_is_refused():
    cell = {"name": "room", "access_point": "ap", "stations": ["s"], "engine": "ns3"}
    with pytest.raises(dsb.Error, match="ns-3's Wi-Fi takes at most 2296"):
        with dsb.Network({"nodes": [{"name": "ap"}, {"name": "s"}], "cells": [cell]}) as net:
            net.send("s", "ap", size=3000)


@pytest.mark.parametrize("federates, cause", [
    ([{"name": "x", "hosts": ["q"]}], 'federates[0].hosts[0]: unknown node "q"'),
    ([{"name": "x", "hosts": ["a"]}, {"name": "y", "hosts": ["a"]}], '"a" is already a host of "x"'),
    ([{"name": "x", "hosts": ["a"], "engine": "wired"}], "does not apply to an application"),
    ([{"name": "x", "hosts": ["a"]}, {"name": "y", "hosts": ["b"]}], 'application "y" has no "command"'),
])
def test_applications_that_are_refused(federates, cause):
    with pytest.raises(dsb.Error) as error:
        dsb.Network(two_links() | {"federates": federates})
    assert cause in str(error.value) and error.value.refused

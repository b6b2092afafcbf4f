"""The stock ns-2, with our extension loaded."""

import json
import os
import re
import subprocess

import pytest

from harness import BUILD, EXAMPLES, HAS_NS2, answer
from ns3_support import assert_complete, assert_conserved, completions, needs_lwip, needs_ns3

pytestmark = pytest.mark.skipif(not HAS_NS2, reason="there is no ns-2, or dsb was built without its extension")

PEERS = ["wired", pytest.param("ns3", marks=needs_ns3)]
TWO_NODES = """
load libdsb-ns2.so
set ns [new Simulator]
set inner [$ns node]
set outer [$ns node]
$ns duplex-link $inner $outer 10Mb 2ms DropTail
$ns queue-limit $inner $outer 101
$ns queue-limit $outer $inner 101
backplane install $inner inner[lindex $argv 0]
backplane install $outer outer[lindex $argv 0]
"""


def script(dsb, text, *arguments):
    path = dsb.folder / f"script{''.join(arguments)}.tcl"
    path.write_text(f"{TWO_NODES}{text}\n$ns run\n")
    return ["ns", str(path), *arguments]


def line(names, federates, flows=(), engine="wired", **last_link):
    """ns-2 holds "inner" and "outer", with any suffix that names its federate, and `engine` the others."""
    def node(name):
        held = re.fullmatch("(?:inner|outer)(.*)", name)
        return {"name": name, **({"federate": f"ns2{held[1]}"} if held and federates else {"engine": engine})}

    links = [{"between": list(pair), "rate": "10Mbps", "delay": "2ms", "queue": 100} for pair in zip(names, names[1:])]
    links[-1].update(last_link)
    return {"nodes": list(map(node, names)), "links": links, "flows": list(flows),
            "federates": [{"name": name, "command": command} for name, command in federates.items()]}


def across(dsb, text, flows, **options):
    return line(["a", "inner", "outer", "b"], {"ns2": script(dsb, text)}, flows, **options)


def to_a_peer(dsb, flows, text="", **options):
    return line(["inner", "outer", "peer"], {"ns2": script(dsb, text)}, flows, **options)


def both_ways(**flow):
    return [{"from": "inner", "to": "peer", **flow}, {"from": "peer", "to": "inner", **flow}]


def test_figure_5_takes_as_long_as_with_wired_routers(dsb):
    wired = completions(dsb, EXAMPLES / "figure-5-heterogeneous.json")
    # ns-2 does not round each packet's time on a link up to a nanosecond.
    assert completions(dsb, EXAMPLES / "ns2/figure-5.json") == pytest.approx(wired, abs=1e-6)


@needs_ns3
@needs_lwip
def test_foreign_routers_from_lwip_to_a_station_take_as_long_as_wired_ones(dsb):
    path = EXAMPLES / "ns2/five-simulators.json"
    wired = json.loads(path.read_text())
    wired["federates"].pop()
    wired["nodes"][1:] = [{"name": node["name"]} for node in wired["nodes"][1:]]
    assert completions(dsb, path) == pytest.approx(completions(dsb, wired), abs=1e-6)


@pytest.mark.parametrize("scheduler", ["Calendar", "Heap", "List"])
def test_options_cross_as_baggage_under_any_scheduler(dsb, scheduler):
    flows = [{"from": "a", "to": "b", "bytes": 300_000, "tcp": {"sack": True, "receive_window": 80_000}}]
    scenario = across(dsb, f"$ns use-scheduler {scheduler}", flows, loss=0.02)
    wired = line(["a", "inner", "outer", "b"], {}, flows, loss=0.02)
    assert completions(dsb, scenario) == pytest.approx(completions(dsb, wired), abs=1e-6)


def test_the_calendar_survives_one_event_at_a_time(dsb):
    ticks = '''proc tick {n} { if {$n > 0} { $::ns at [expr {[$::ns now] + 1}] "tick [incr n -1]" } }
               $ns at 0 {tick 20000}'''
    federates = dsb.run(to_a_peer(dsb, [], ticks))["performance"]["federates"]
    assert sum(federate["events"] for federate in federates) == 20_001


@pytest.mark.parametrize("text, dropped", [
    # The first packet leaves at once, and ns-2's limit counts one more than can wait.
    ("$ns queue-limit $inner $outer 5; $ns bandwidth $inner $outer 1Kb duplex", 20 - 1 - 4),
    ("set model [new ErrorModel/List]; $model droplist {2 3 7}; $model drop-target [new Agent/Null]\n"
     "$ns lossmodel $model $inner $outer", 3),
    ("set model [new ErrorModel/List]; $model droplist {2 3 7}; $ns link-lossmodel $model $inner $outer", 3)])
def test_its_drops_are_counted(dsb, text, dropped):
    flow = {"from": "a", "to": "b", "protocol": "udp", "bytes": 20_000, "rate": "5Mbps"}
    results = dsb.run(across(dsb, text, [flow]))
    assert results["packets"] == {"created": 20, "delivered": 20 - dropped, "dropped": dropped, "in_flight": 0}


@pytest.mark.parametrize("text, stop", [("$ns at 0.0105 {exit 0}", "1s"), ("$ns at 0.0105 {$ns halt}", "1s"),
                                        ("", "10.5ms")])
def test_what_it_holds_at_the_end_is_in_flight(dsb, text, stop):
    flow = {"from": "a", "to": "b", "protocol": "udp", "bytes": 20_000, "rate": "8Mbps"}
    results = dsb.run(across(dsb, text, [flow]), "--set", f"stop={stop}")
    assert results["packets"]["in_flight"] > 0 == results["packets"]["dropped"]
    assert_conserved(results)


@pytest.mark.parametrize("engine", PEERS)
def test_its_udp_takes_as_long_as_the_wired_engines(dsb, engine):
    flows = both_ways(protocol="udp", bytes=20_500, rate="2Mbps", on="10ms", off="50ms", exponential=True)
    wired = completions(dsb, line(["inner", "outer", "peer"], {}, flows))
    assert completions(dsb, to_a_peer(dsb, flows, engine=engine)) == pytest.approx(wired, abs=1e-8)


@pytest.mark.parametrize("engine", PEERS)
@pytest.mark.parametrize("flow", both_ways(bytes=1_000_000), ids=["sends", "receives"])
def test_full_tcp_fills_the_link(dsb, engine, flow):
    """A handshake, then 1,000 segments back to back, and the last one's trip. Slow start may idle for a round trip."""
    least = 2 * 4e-3 + 1001 * 1040 * 8e-7 + 4e-3
    assert least < completions(dsb, to_a_peer(dsb, [flow], engine=engine))[0] < least + 10e-3


@pytest.mark.parametrize("engine", PEERS)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_every_pattern_survives_loss_and_repeats(dsb, engine, seed):
    flows = [*both_ways(bytes=100_000), *both_ways(request=100, response=3000, exchanges=5, think="30ms"),
             *both_ways(bytes=20_000, rate="1Mbps", on="50ms", off="2s"), *both_ways(bytes=1)]
    scenario = dsb.file(to_a_peer(dsb, flows, engine=engine, loss=0.05))
    results = dsb.run(scenario, "--seed", seed)
    assert_complete(results)
    assert results["flows"]["retransmissions"] > 0
    assert answer(dsb.run(scenario, "--seed", seed, "--sync", "butterfly")) == answer(results)


def test_a_dead_link_ends_the_run(dsb):
    results = dsb.run(to_a_peer(dsb, both_ways(bytes=5000), loss=1))
    assert results["flows"]["bytes_delivered"] == 0 < results["packets"]["dropped"]
    assert_conserved(results)


@pytest.mark.parametrize("tcp, warns", [({"delayed_ack": True}, False), ({"sack": True}, True), ({"ecn": True}, True),
                                        ({"min_rto": "10ms"}, True), ({"initial_rto": "10ms"}, True)])
def test_a_tcp_option_that_it_ignores_is_noted(dsb, tcp, warns):
    done = dsb.call("run", dsb.file(to_a_peer(dsb, both_ways(bytes=5000, tcp=tcp))))
    assert done.returncode == 0 and ("its end of a TCP flow is NewReno" in done.stderr) == warns, done.stderr


@pytest.mark.parametrize("link, warns", [(["inner", "outer"], True), (["outer", "peer"], False)])
def test_a_change_of_one_of_the_scripts_own_links_is_noted(dsb, link, warns):
    scenario = to_a_peer(dsb, both_ways(bytes=5000)) | {"changes": [{"at": "1ms", "link": link, "rate": "1Mbps"}]}
    done = dsb.call("run", dsb.file(scenario))
    assert done.returncode == 0 and ("never asked for the scenario's changes" in done.stderr) == warns, done.stderr


def test_three_federates_acknowledge_what_one_plain_ns2_does(dsb):
    plain = subprocess.run(["ns", EXAMPLES / "ns2/three-lans.tcl", "10"], capture_output=True, text=True, check=True)
    done = dsb.call("run", EXAMPLES / "ns2/table-2.json")
    assert done.returncode == 0, done.stderr
    assert sorted(re.findall("LAN .*", done.stderr)) == plain.stdout.splitlines() != []


def one_way_tcp(dsb):
    sender = """set tcp [new Agent/TCP/Reno]; $ns attach-agent $inner $tcp; backplane connect $tcp 5 innerB 6
                $ns at 0 "$tcp advance 200"; $ns at 60 {puts "acknowledged [$tcp set ack_]"; exit}"""
    sink = "set sink [new Agent/TCPSink]; $ns attach-agent $inner $sink; backplane connect $sink 6 innerA 5"
    scenario = line(["innerA", "outerA", "router", "outerB", "innerB"],
                    {"ns2A": script(dsb, sender, "A"), "ns2B": script(dsb, sink, "B")})
    scenario["links"][1]["loss"] = 0.03
    return scenario


def test_one_way_tcp_crosses_a_router_that_knows_only_ipv4(dsb):
    scenario = one_way_tcp(dsb)
    scenario["federates"].append({"name": "routers", "engine": "wired", "protocols": ["ipv4"]})
    scenario["nodes"][2] = {"name": "router", "federate": "routers"}
    done = dsb.call("run", dsb.file(scenario), "--json")
    assert done.returncode == 0 and "acknowledged 200" in done.stderr, done.stderr
    assert json.loads(done.stdout)["packets"]["dropped"] > 0


def test_dsb_check_explains_why_one_way_tcp_cannot_meet_one_that_counts_bytes(dsb):
    done = dsb.call("check", dsb.file(one_way_tcp(dsb)))
    assert done.returncode == 2
    assert re.search("sequence.*(packets.*bytes|bytes.*packets)", done.stdout + done.stderr, re.DOTALL)


def agent(kind, connection="5 peer 6", node="$inner"):
    return f"set it [new {kind}]; $ns attach-agent {node} $it; backplane connect $it {connection}\n"


@pytest.mark.parametrize("text, words", [
    ("backplane install [$ns node] other", 'installs node "other", which the scenario does not put'),
    ("backplane install [$ns node] inner", 'node "inner" is installed twice'),
    ("backplane install $inner other", 'cannot be both "inner" and "other"'),
    ("backplane install nonsense other", '"nonsense" is no Node'),
    ("backplane instal", "backplane install NODE NAME"),
    (agent("Agent/UDP", "70000 peer 6"), 'from 1 to 65535, not "70000"'),
    (agent("Agent/UDP", "5 nobody 6"), '"nobody", which the scenario lacks'),
    (agent("Agent/UDP", node="[$ns node]"), "not attached to an installed node"),
    (agent("Agent/UDP") * 2, 'port 5 of node "inner" is used twice'),
    (agent("Agent/Ping"), "an Agent/Ping cannot be connected"),
    (agent("Agent/TCP/Sack1"), "selective acknowledgments"),
    (agent("Agent/TCP") + agent("Agent/TCP/FullTcp", "7 peer 8"), "use Agent/TCP/FullTcp throughout"),
    (agent("Agent/UDP") + '$ns at 1 "$it send 10"', "sent a packet of 10 bytes")])
def test_a_scripts_mistake_is_named(dsb, text, words):
    done = dsb.call("run", dsb.file(to_a_peer(dsb, [], text)))
    assert done.returncode in (1, 2) and words in done.stderr, done.stderr


def test_a_script_that_is_started_by_itself_is_told_once(dsb):
    done = subprocess.run(script(dsb, ""), env=os.environ | {"LD_LIBRARY_PATH": str(BUILD / "adapters/ns2")},
                          capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and done.stderr.count("there is no run to join") == 1, done.stderr


def test_a_node_that_the_script_lacks_is_named(dsb):
    scenario = to_a_peer(dsb, [])
    scenario["nodes"].append({"name": "extra", "federate": "ns2"})
    assert '"backplane install $node extra"' in dsb.refusal(scenario)

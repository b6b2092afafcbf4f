"""An application's change of a link is the scenario's, made while the run goes on."""

import random

import dsb as package
import pytest

from applications.cases import HANDOVER
from harness import BUILD, answer
from launcher.networks import changing_network, line
from ns3_support import needs_ns3


def played(scenario, changes, hosts=None, **options):
    """Makes each change one hand-over early. Its messages make the engines unsure how far they may look ahead."""
    ends = [node["name"] for node in scenario["nodes"][:2]]
    if hosts:
        scenario = scenario | {"federates": [{"name": "operator", "hosts": ends, "changes_links": True}]}
    with package.Network(scenario, **options) as net:
        for now, between, keys in changes:
            net.advance(now - HANDOVER)
            net.send(*ends, size=100)
            if keys:
                net.change_link(*between, **keys)
    return answer(net.results)


def random_changes(scenario, seed):
    draw = random.Random(seed)
    choices = [{"up": False}, {"up": True}, {"rate": 3_000_001}, {"delay": 2_000_000, "one_way": True}, {"loss": 0.1}]
    links = draw.sample(scenario["links"], 8)
    return [(1_300_007 * step, draw.choice(links)["between"], draw.choice(choices)) for step in range(1, 30)]


def scheduled(scenario, changes):
    units = {"rate": "bps", "delay": "ns"}
    entries = [{"at": f"{now}ns", "link": between, "direction": "forward" if keys.get("one_way") else "both"} |
               {key: f"{value}{units[key]}" if key in units else value
                for key, value in keys.items() if key != "one_way"}
               for now, between, keys in changes]
    return scenario | {"changes": scenario["changes"] + entries}


@pytest.mark.parametrize("seed, cells, hosts", [(1, 0, False), (2, 0, True), (4, 2, False), (7, 1, True)])
def test_it_gives_the_answer_of_the_same_schedule_for_any_split(seed, cells, hosts):
    scenario = changing_network(seed, cells)
    changes = random_changes(scenario, seed)
    idle = [(now, between, {}) for now, between, _ in changes]
    expected = played(scheduled(scenario, changes), idle, hosts)
    assert expected != played(scenario, idle, hosts)
    for federates in (2, 4, 6):
        assert played(scenario, changes, hosts, federates=federates) == expected, federates


@pytest.mark.parametrize("engine", ["wired", pytest.param("ns3", marks=needs_ns3)])
def test_routes_follow_a_failure(engine):
    scenario = line("a", "c", "b", rate="8Mbps", delay="1ms") | {"flows": [], "routing": {"reconverge": "50ms"}}
    scenario["links"].append({"between": ["a", "b"], "rate": "8Mbps", "delay": "1ms"})
    for node in scenario["nodes"]:
        node["engine"] = engine
    with package.Network(scenario) as net:
        latencies = []
        for step in range(3):
            net.send("a", "b", size=972)
            latencies.append([message.time - message.sent_at for message in net.advance(net.now + 30_000_000)])
            if step == 0:
                net.change_link("b", "a", up=False)
            if step == 1:
                net.advance(net.now + 20_000_000)
    assert latencies == [[2_001_000], [], [4_001_000]]


def test_an_answer_to_a_message_reaches_the_packets_queued_behind_it():
    """Packets of 100 ns leave from 500 ns on. The first is heard at 3,100 ns, so the change meets the 32nd."""
    with package.Network(line("a", "b", rate="80Gbps", delay="2us") | {"flows": []}) as net:
        for _ in range(100):
            net.send("a", "b", size=972)
        times = [message.time for message in net.step()]
        net.change_link("a", "b", rate=8 * 10**9)
        times += [message.time for message in net.advance(10**6)]
    assert times == [3100 + 100 * k for k in range(31)] + [6100 + 1000 * k for k in range(1, 70)]


@pytest.mark.parametrize("federates", [2, 4])
@pytest.mark.parametrize("delay, loss, heard", [(20_000, 0, 2 * 1_000 + 2 * 20_000 + 2 * HANDOVER),
                                                (5_000_000, 1, 1_000 + 5_000_000 + HANDOVER + 1_000_000)])
def test_an_answer_to_a_message_beyond_a_router_meets_a_queue_elsewhere(federates, delay, loss, heard):
    """The flow's packets wait for far longer than the message takes from the router, or the notice of its loss."""
    scenario = line("a", "r", "b", "x", rate="8Gbps", delay=f"{delay}ns")
    scenario["links"][1]["loss"] = loss
    scenario["links"][2] |= {"rate": "80Mbps", "queue": {"limit": 10_000}}
    scenario["flows"] = [{"from": "b", "to": "x", "protocol": "udp", "pattern": "constant_rate", "rate": "800Mbps",
                          "packet": 972, "bytes": 9_720_000, "start": "2us"}]
    sent = 50_000_000  # By then the engine runs long slices of time.

    def outcome(scenario, answers):
        with package.Network(scenario, federates=federates) as net:
            net.advance(sent)
            net.send("a", "b", size=972, report_loss=True)
            assert [(message.time, message.lost) for message in net.step()] == [(sent + heard, loss == 1)]
            if answers:
                net.change_link("b", "x", rate=8 * 10**6)
        return answer(net.results)

    change = (sent + heard + HANDOVER, ["b", "x"], {"rate": 8 * 10**6})
    expected = outcome(scheduled(scenario | {"changes": []}, [change]), False)
    assert outcome(scenario, True) == expected != outcome(scenario, False)


@pytest.mark.parametrize("ends, keys, words", [
    ("ab", {"delay": 4_999_999}, "a delay of 4999999 ns is below its lookahead of 5000000 ns"),
    ("ac", {"up": False}, "no link joins them"),
    ("az", {"up": False}, 'there is no node "z"'),
    ("ab", {}, "it names nothing to change"),
    ("ab", {"rate": 0}, "take it down"),
    ("ab", {"loss": float("nan")}, "a loss is from 0 to 1"),
    ("ab", {"weight": 2}, "routes ignore weights"),
])
def test_a_change_that_cannot_be_made_is_refused(ends, keys, words):
    with pytest.raises(package.Error, match=words), package.Network(line("a", "b", "c")) as net:
        net.change_link(*ends, **keys)


@pytest.mark.parametrize("value", ["1Mbps", 0.5, -1, float("inf"), float("nan")])
def test_a_rate_or_delay_is_a_whole_number(value):
    with package.Network(line("a", "b")) as net:
        for key in ("rate", "delay"):
            with pytest.raises(ValueError, match=f"{key} is a whole number"):
                net.change_link("a", "b", **{key: value})


def test_a_declared_application_needs_the_right():
    scenario = line("a", "b") | {"federates": [{"name": "operator", "hosts": ["a"]}]}
    with pytest.raises(package.Error, match='"changes_links": true'), package.Network(scenario) as net:
        net.change_link("a", "b", up=False)


def test_an_outside_router_cannot_be_told():
    scenario = line("a", "b", "r", "c") | {
        "federates": [{"name": "router", "command": [str(BUILD / "examples/dsb-example-router")]}]}
    scenario["nodes"][2]["federate"] = "router"
    for ends, words in [("br", "holds one of its ends"), ("ab", 'routes would change, and federate "router"')]:
        with pytest.raises(package.Error, match=words), package.Network(scenario) as net:
            net.change_link(*ends, up=False)

"""The Python package, in federates that `dsb run` starts."""

import dataclasses
import importlib
import re
import sys
import textwrap

import pytest

from harness import ROOT, answer


def federate(dsb, name, body):
    program = dsb.folder / f"{name}.py"
    program.write_text(f"import sys\nimport dsb\n\ndef simulate(f):\n{textwrap.indent(textwrap.dedent(body), '    ')}\n"
                       f"sys.exit(dsb.run('{name}', simulate))\n")
    return {"name": name, "command": [sys.executable, str(program)]}


def pair(dsb, left, right):
    return {"federates": [federate(dsb, "left", left), federate(dsb, "right", right)],
            "nodes": [{"name": "l", "federate": "left"}, {"name": "r", "federate": "right"}],
            "links": [{"between": ["l", "r"], "delay": "1ms"}]}


def test_every_type_crosses_and_absent_items_are_absent_or_defaulted(dsb):
    both = """
        values = {"u8": 255, "u16": 65535, "u32": 2**32 - 1, "u64": 2**64 - 1, "i8": -128, "i16": -2, "i32": -3,
                  "i64": -2**63, "f32": 0.5, "f64": 0.1, "bytes": bytes(range(256)) * 100}
        protocol = f.protocol("all")
        for kind in values:
            protocol.item(kind, kind)
        protocol.item("mac", "bytes", length=2, default=b"no")
        f.protocol("unused")
        f.complete_registration()
        sent = [{"all": {**values, "mac": b"\\0\\1"}}, {"all": {"bytes": b""}}, {}]
        for packet in sent:
            f.send(f.links[0], 10**6, packet)
        window = f.next_window()
        assert window.begin == 10**6
        assert [arrival.packet for arrival in f.arrivals()] == [sent[0], {"all": {"bytes": b"", "mac": b"no"}}, {}]
        assert f.next_window() is None
        f.report.count(dsb.Counter.EVENTS, 3)
    """
    results = dsb.run(pair(dsb, both, both))
    assert [each["events"] for each in results["performance"]["federates"]] == [3, 3]


def test_a_host_learns_its_part_and_reports_as_the_engine_does(dsb):
    source = """
        f.standard_protocol("ipv4").items("source", "destination", "identification", "total_length")
        f.standard_protocol("udp").items("source_port", "destination_port")
        f.complete_registration()
        (node,), (link,), (flow,) = f.nodes, f.links, f.flows
        assert (f.name, f.seed, f.stop, node.name) == ("source", 7, dsb.NEVER, "a")
        assert (link.peer_name, link.peer_federate, link.peer_node, link.queue) == ("b", "wired", None, 5)
        assert (flow.from_node, flow.to_node, flow.pattern) == (node, None, dsb.Pattern.CONSTANT_RATE)
        assert f.route(node, flow.destination) == link and flow.destination == link.peer_address
        for number in range(flow.bytes // flow.packet):
            now = f.next_event_request(flow.start + number * flow.packet * 8 * 10**9 // flow.rate_bps)
            packet = {"ipv4": {"source": flow.source, "destination": flow.destination, "identification": number,
                               "total_length": flow.packet + 28},
                      "udp": {"source_port": flow.source_port, "destination_port": flow.destination_port}}
            f.report.count(dsb.Counter.CREATED)
            f.report.hop(now, link, packet)
            f.send(link, now + link.transmission_time(flow.packet + 28) + link.delay, packet)
    """
    scenario = {"seed": 7, "nodes": [{"name": "a"}, {"name": "b"}],
                "links": [{"between": ["a", "b"], "rate": "7Mbps", "delay": "3ms", "queue": 5}],
                "flows": [{"from": "a", "to": "b", "protocol": "udp", "bytes": 5000, "packet": 500, "rate": "1Mbps",
                           "start": "1s"}]}
    expected = answer(dsb.run(scenario, "-n", 1))
    scenario["nodes"][0]["federate"] = "source"
    assert answer(dsb.run({**scenario, "federates": [federate(dsb, "source", source)]})) == expected


@pytest.mark.parametrize("mistake, status, cause", [
    ("f.send(link, 10**6, {'p': {'x': 256}})", 1, 'item "x" of "p" is u8, and cannot hold 256'),
    ("f.send(link, 10**6, {'p': {'y': 1}})", 1, 'item "y" of "p" is not registered'),
    ("f.send(link, 10**6, {'q': {}})", 1, 'protocol "q" is not registered'),
    ("f.send(link, 2**64 + 10**6, {})", 1, "is not between 0 and"),
    ("f.next_event_request(0.5)", 1, "0.5 is not an integer; times are whole nanoseconds"),
    ("1 / 0", 1, "ZeroDivisionError"),
    ("f.protocol('late')", 2, "registration is already complete"),
])
def test_a_mistake_ends_the_run_with_its_cause(dsb, mistake, status, cause):
    start = "f.protocol('p').item('x', 'u8')\nf.complete_registration()\nlink = f.links[0]\n"
    done = dsb.call("run", dsb.file(pair(dsb, start, start + mistake)))
    assert done.returncode == status
    assert any('federate "right"' in line and cause in line for line in done.stderr.splitlines()), done.stderr


def test_the_reference_names_every_call_and_field(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "adapters/python")
    package = importlib.import_module("dsb")
    header = (ROOT / "backplane/include/dsb/dsb.h").read_text()
    names = set(re.findall(r"DSB_API [\w *]+?(dsb_\w+)\(", header))
    for kind in (package.Node, package.Link, package.Flow, package.Arrival):
        names |= {field.name for field in dataclasses.fields(kind)}
    for kind in (package.Federate, package.Report, package.Protocol, package.Link, package.Counter):
        names |= {name for name in vars(kind) if not name.startswith("_")}
    reference = (ROOT / "docs/api.md").read_text()
    assert sorted(name for name in names if not re.search(rf"[`.]{name}[`(]", reference)) == []

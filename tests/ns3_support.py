"""What the tests of ns-3 and of the other outside simulators share."""

import struct

import pytest

from harness import HAS_LWIP, HAS_NS3, flow_rows

needs_ns3 = pytest.mark.skipif(not HAS_NS3, reason="dsb was built without ns-3")
needs_lwip = pytest.mark.skipif(not HAS_LWIP, reason="dsb was built without lwIP")

FIN, SYN, RST, ACK = 1, 2, 4, 16


def line(engines, flows, rate="10Mbps", delay="2ms", middle=None, **settings):
    """Nodes n0, n1, ... in a row, and flows from the first to the last. `middle` changes the middle link."""
    names = [f"n{index}" for index in range(len(engines))]
    links = [{"between": list(pair), "rate": rate, "delay": delay} for pair in zip(names, names[1:])]
    links[len(links) // 2].update(middle or {})
    return {"nodes": [{"name": name, "engine": engine} for name, engine in zip(names, engines)],
            "links": links, "flows": [{"from": names[0], "to": names[-1], **flow} for flow in flows], **settings}


def assert_conserved(results):
    packets = results["packets"]
    assert packets["created"] == packets["delivered"] + packets["dropped"] + packets["in_flight"]


def assert_complete(results):
    assert results["flows"]["completed"] == results["flows"]["total"] > 0
    assert results["packets"]["in_flight"] == 0
    assert_conserved(results)


def completions(dsb, scenario, *arguments):
    """The seconds that each flow takes. All must complete."""
    assert_complete(dsb.run(scenario, "--out", "out", *arguments))
    return [float(row["completion_s"]) for row in flow_rows(dsb.folder / "out")]


def all_wired(scenario):
    """With the built-in engines in place of its federates."""
    return {**scenario, "federates": [], "nodes": [{"name": node["name"]} for node in scenario["nodes"]]}


class Segment:
    """The TCP header of a raw IPv4 packet."""

    def __init__(self, packet):
        self.source = packet[12:16]
        self.ttl = packet[8]
        self.sequence, self.acknowledgment, offset, self.flags, self.window = struct.unpack("!IIBBH", packet[24:36])
        header_end = 20 + 4 * (offset >> 4)
        self.payload = packet[header_end:]
        self.options = {}
        rest = packet[40:header_end]
        while rest and rest[0] != 0:
            length = 1 if rest[0] == 1 else rest[1]
            self.options[rest[0]] = rest[2:length]
            rest = rest[length:]


def read_segments(path):
    data = path.read_bytes()
    order = ">" if data[0] == 0xa1 else "<"
    segments, place = [], 24
    while place < len(data):
        (size,) = struct.unpack_from(order + "I", data, place + 8)
        segments.append(Segment(data[place + 16:place + 16 + size]))
        place += 16 + size
    return segments

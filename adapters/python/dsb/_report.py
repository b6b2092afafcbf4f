"""What a federate adds to the merged results."""

import enum

from . import _abi
from ._registration import Packet
from ._scenario import Link


class Counter(enum.IntEnum):
    EVENTS = 0
    HOPS = 1
    CREATED = 2
    DELIVERED = 3
    DROPPED = 4
    IN_FLIGHT = 5  # Inside this simulator at the end.
    FINGERPRINT = 6
    MARKED = 7


def identify(packet: Packet) -> _abi.PacketId:
    ip = packet["ipv4"]
    transport = packet.get("tcp") or packet.get("udp") or {}
    names = ("source_port", "destination_port", "sequence", "acknowledgment", "flags")
    return _abi.PacketId(ip["source"], ip["destination"], ip.get("identification", 0), ip["total_length"],
                         *(transport.get(name, 0) for name in names))


class Report:
    """Every call adds to what came before. `hop`, `drop` and `delivery` take packets with the standard items."""

    def __init__(self, handle: _abi.Handle) -> None:
        self._call = handle.call

    def hop(self, start: int, link: Link, packet: Packet) -> None:
        """Counts and fingerprints a packet whose first bit leaves at `start`."""
        self._call("record_hop", start, link.index, identify(packet))

    def drop(self, time: int, link: Link | None, packet: Packet) -> None:
        """`link` is None when a node drops the packet."""
        self._call("record_drop", time, _abi.NONE if link is None else link.index, identify(packet))

    def delivery(self, time: int, packet: Packet) -> None:
        self._call("record_delivery", time, identify(packet))

    def count(self, counter: Counter, amount: int = 1) -> None:
        self._call("count", Counter(counter), amount)

    def activity(self, time: int) -> None:
        self._call("report_activity", time)

    def channel(self, channel: int, hops: int, size: int, drops: int) -> None:
        self._call("report_channel", channel, hops, size, drops)

    def throughput(self, time: int, payload_bytes: int) -> None:
        self._call("report_throughput", time, payload_bytes)

    def flow(self, flow_id: int, bytes_delivered: int, completed_at: int = _abi.NEVER, retransmissions: int = 0,
             radio_retries: int = 0) -> None:
        self._call("report_flow", flow_id, bytes_delivered, completed_at, retransmissions, radio_retries)

    def progress(self, now: int, bytes_delivered: int) -> None:
        self._call("progress", now, bytes_delivered)

    def warning(self, text: str) -> None:
        self._call("warn", _abi.c_text(text))

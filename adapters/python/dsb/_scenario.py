"""A federate's part of the scenario. Addresses are IPv4, as integers."""

import enum
from dataclasses import dataclass
from typing import Any

from . import _abi


@dataclass(frozen=True)
class Node:
    index: int  # In Federate.nodes.
    name: str
    id: int  # Its place in the scenario.
    address: int
    alias: str = ""  # What the simulator calls it, if the scenario says; else its name.


@dataclass(frozen=True)
class Subnet:
    """One of the `networks` of a node, in any federate: addresses that its simulator keeps behind it."""

    address: int
    prefix_length: int
    node: Node | None  # None if another federate holds it.
    node_name: str
    federate: str

    def __contains__(self, address: int) -> bool:
        return (address ^ self.address) >> (32 - self.prefix_length) == 0


@dataclass(frozen=True)
class Link:
    """A link, seen from one of this federate's nodes. A link between two of them is listed from each end."""

    index: int  # In Federate.links.
    id: int
    channel: int  # Of the outgoing direction: 2 * id, plus 1 from the link's second end.
    node: Node
    peer_node: Node | None  # None if another federate holds the other end.
    peer_name: str
    peer_federate: str
    peer_address: int
    queue: int
    rate_bps: int
    delay: int  # Also the lookahead, unless a change lowers it.
    loss: float
    discipline: str = "drop_tail"  # Of the queue.
    ecn_threshold: int = 0
    ecn: bool = False

    def transmission_time(self, size: int) -> int:
        """How long `size` bytes take to leave an idle link, rounded up as the built-in engines do."""
        return -(-size * 8_000_000_000 // self.rate_bps)


@dataclass(frozen=True)
class LinkState:
    """What the outgoing direction of a link is like from `at` on."""

    at: int
    rate_bps: int
    delay: int
    loss: float
    up: bool


class Pattern(enum.IntEnum):
    BULK = 0
    CONSTANT_RATE = 1
    ON_OFF = 2
    REQUEST_RESPONSE = 3


@dataclass(frozen=True)
class Flow:
    id: int
    from_node: Node | None  # None if another federate holds it; to_node likewise.
    to_node: Node | None
    source: int
    destination: int
    source_port: int
    destination_port: int
    protocol: int  # 6 is TCP, 17 is UDP.
    packet: int  # Payload bytes in a segment or datagram.
    bytes: int
    rate_bps: int
    start: int
    pattern: Pattern
    exponential: bool  # on, off and think are means.
    on: int
    off: int
    request: int
    response: int
    think: int
    # The options of a TCP flow. Its segment size is `packet`.
    congestion: str = "newreno"
    initial_window: int = 0  # In segments.
    receive_window: int = 0  # In bytes.
    delayed_ack: bool = False
    sack: bool = False
    ecn: bool = False
    min_rto: int = 10**9
    initial_rto: int = 10**9


def read(handle: _abi.Handle) -> tuple[list[Node], list[Link], list[Flow], list[Subnet]]:
    nodes: list[Node] = []

    def convert(name: str, value: Any) -> Any:
        if name.endswith("node"):
            return None if value == _abi.NONE else nodes[value]
        if name == "pattern":
            return Pattern(value)
        if name in ("exponential", "delayed_ack", "sack", "ecn"):
            return bool(value)
        return _abi.text(value) if isinstance(value, bytes) else value

    def fields(function: str, index: int) -> dict[str, Any]:
        record = handle.call(function, index).contents
        return {name: convert(name, getattr(record, name)) for name, _ in record._fields_}

    run = handle.call("get_run").contents
    nodes.extend(Node(index, **fields("get_node", index)) for index in range(run.node_count))
    return (nodes, [Link(index, **fields("get_link", index)) for index in range(run.link_count)],
            [Flow(**fields("get_flow", index)) for index in range(run.flow_count)],
            [Subnet(**fields("get_subnet", index)) for index in range(run.subnet_count)])

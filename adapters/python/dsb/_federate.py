"""One simulator's connection to a run."""

import ctypes
import os
import shlex
import sys
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from types import TracebackType
from typing import NamedTuple

from . import _abi, _scenario
from ._registration import Exchange, Packet, Protocol, encode
from ._report import Report, identify
from ._scenario import Link, LinkState, Node

# The callbacks find their packet in the Exchange, so the library's pointer to it is never followed.
_UNUSED_PACKET = b"\0"


class Window(NamedTuple):
    """Everything from `begin` up to, but not including, `end` is safe to simulate."""

    begin: int
    end: int


@dataclass
class Arrival:
    link: Link
    time: int
    packet: Packet
    baggage: bytes  # Keep it with the packet, and hand it to send().


class Federate:
    """Joins the run that DSB_ASSIGNMENT describes. Use it in a `with` block, whose end finishes or fails the run."""

    def __init__(self, simulator: str) -> None:
        self._handle = _abi.Handle(simulator)
        try:
            self.nodes, self.links, self.flows, self.subnets = _scenario.read(self._handle)
        except _abi.Error:
            self._handle.close()
            raise
        facts = self._handle.call("get_run").contents
        self.name: str = _abi.text(facts.federate)
        self.seed: int = facts.seed
        self.stop: int = facts.stop
        self.addresses = range(facts.first_address, facts.first_address + facts.address_count)
        self.report = Report(self._handle)
        self._exchange = Exchange()
        self._protocols: dict[str, Protocol] = {}

    def __enter__(self) -> "Federate":
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        try:
            if error is None or (isinstance(error, SystemExit) and not error.code):
                self.finish()
            elif isinstance(error, _abi.Error):
                self._handle.fail(str(error), error.refused)
            elif type(error).__name__ == "BdbQuit":
                self._handle.fail(f"it left the debugger, which has no input under dsb run; to debug it, add --by-hand "
                                  f"{shlex.quote(self.name)}")
            else:
                self._handle.fail(f"{type(error).__name__}: {error}")
        finally:
            self._handle.close()

    def protocol(self, name: str, *, required: bool = False, baggage: bool = False) -> Protocol:
        return self._add(name, self._handle.call("register_protocol", _abi.c_text(name), 0), required, baggage)

    def standard_protocol(self, name: str, *, required: bool | None = None, baggage: bool | None = None) -> Protocol:
        """With the flags, types and units of a standard manifest: ipv4, ipv6, tcp, udp or ieee80211."""
        return self._add(name, self._handle.call("register_from_manifest", _abi.c_text(name), None), required, baggage)

    def protocol_from_manifest(self, name: str, path: str | os.PathLike[str], *, required: bool | None = None,
                               baggage: bool | None = None) -> Protocol:
        pointer = self._handle.call("register_from_manifest", _abi.c_text(name), os.fsencode(path))
        return self._add(name, pointer, required, baggage)

    def keep_protocols(self, *names: str) -> None:
        """Leaves all other protocols out of the registration. With no names, leaves out none."""
        for name in names:
            self._handle.call("keep_protocol", _abi.c_text(name))

    def complete_registration(self) -> None:
        """A barrier. If DSB_WRITE_MANIFEST names a file, writes the manifest there and exits instead."""
        for stream in (sys.stdout, sys.stderr):
            if stream is not None:
                stream.flush()  # That exit does not pass through Python.
        self._handle.call("complete_registration")

    def changes(self, link: Link) -> list[LinkState]:
        """What the scenario makes of a link as time goes on. transmit() follows that by itself."""
        states: list[LinkState] = []
        while pointer := self._handle.call("get_link_change", link.index, len(states)):
            state = pointer.contents
            states.append(LinkState(state.at, state.rate_bps, state.delay, state.loss, bool(state.up)))
        return states

    def route_packet(self, node: Node, now: int, packet: Packet) -> Link | None:
        """The link on which a node sends a packet at `now`, as an engine would."""
        protocol = 6 if "tcp" in packet else 17 if "udp" in packet else packet["ipv4"].get("protocol", 0)
        index: int = self._handle.call("route_packet", node.index, now, protocol, identify(packet))
        return None if index == _abi.NONE else self.links[index]

    def route(self, node: Node, destination: int) -> Link | None:
        """The same at the start, and of equal paths the first."""
        index: int = self._handle.call("route", node.index, destination)
        return None if index == _abi.NONE else self.links[index]

    def address_of(self, name: str) -> int | None:
        """The address of any node of the scenario. None if none has this name."""
        address: int = self._handle.call("address_of", _abi.c_text(name))
        return address or None

    def next_event_request(self, next_event: int = _abi.NEVER) -> int | None:
        """Waits for the earlier of `next_event` and the next arrival. None means that the run is over."""
        granted = ctypes.c_int64()
        return granted.value if self._handle.call("next_event_request", next_event, granted) == _abi.OK else None

    def time_advance_request(self, time: int) -> bool:
        """Waits for exactly `time`, and every arrival up to and including it. False means that the run is over."""
        return bool(self._handle.call("time_advance_request", time) == _abi.OK)

    def flush_queue_request(self, next_event: int = _abi.NEVER) -> int | None:
        """As next_event_request, with every arrival that has reached this federate, however late its time."""
        granted = ctypes.c_int64()
        return granted.value if self._handle.call("flush_queue_request", next_event, granted) == _abi.OK else None

    def next_window(self, next_event: int = _abi.NEVER) -> Window | None:
        """Waits for a window that begins at the earlier of `next_event` and the next arrival."""
        begin, end = ctypes.c_int64(), ctypes.c_int64()
        granted = self._handle.call("next_window", next_event, begin, end) == _abi.OK
        return Window(begin.value, end.value) if granted else None

    def arrivals(self) -> Iterator[Arrival]:
        """Those of the last grant, in order. Take them all before the next request."""
        arrival = _abi.Arrival()
        while True:
            packet = self._exchange.incoming = {}
            if self._handle.call("receive", _UNUSED_PACKET, arrival) != _abi.OK:
                return
            baggage = ctypes.string_at(arrival.baggage, arrival.baggage_size) if arrival.baggage_size else b""
            yield Arrival(self.links[arrival.link], arrival.time, packet, baggage)

    def transmit(self, link: Link, now: int, packet: Packet, baggage: bytes = b"") -> int | None:
        """Puts an IPv4 packet on a link as an engine does, counts it, and sends what gets through.

        Returns its time of arrival, or None if it is lost. On a link between two of `nodes`, making it arrive is left
        to you.
        """
        self._exchange.outgoing = encode(packet, self._protocols)
        arrival: int = self._handle.call("transmit", link.index, now, _UNUSED_PACKET, baggage, len(baggage))
        return None if arrival == _abi.NEVER else arrival

    def send(self, link: Link, arrival: int, packet: Packet, baggage: bytes = b"") -> None:
        """`arrival` is at least the granted time, or the window's beginning, plus the link's delay."""
        self._exchange.outgoing = encode(packet, self._protocols)
        self._handle.call("send", link.index, arrival, _UNUSED_PACKET, baggage, len(baggage))

    def finish(self) -> None:
        """Hands in the report and waits for all peers to finish."""
        self._handle.call("finish")

    def _add(self, name: str, pointer: int, required: bool | None, baggage: bool | None) -> Protocol:
        protocol = Protocol(self._handle, self._exchange, name, pointer, required=required, baggage=baggage)
        self._protocols[name] = protocol
        return protocol


def run(simulator: str, simulate: Callable[[Federate], object]) -> int:
    """The body of a program: joins, calls `simulate`, finishes, and returns the exit status."""
    _abi.functions()  # Raises, because without the library nobody else will say what is wrong.
    try:
        with Federate(simulator) as federate:
            try:
                simulate(federate)
            except _abi.Error:
                raise
            except Exception:
                # Before the run is failed, because the launcher then ends this process.
                traceback.print_exc()
                raise
    except Exception as error:
        return 2 if isinstance(error, _abi.Error) and error.refused else 1
    return 0

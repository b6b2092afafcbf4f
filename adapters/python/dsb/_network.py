"""Messages over the simulated network, and runs that this process is in charge of."""

import ctypes
import os
from collections.abc import Sequence
from types import TracebackType
from typing import Any, Literal, NamedTuple, TypeVar

from . import _abi, _network_abi
from ._abi import NEVER
from ._network_abi import MESSAGE, Scenario

_Self = TypeVar("_Self", bound="Network")
Transport = Literal["udp", "tcp"]
Folder = str | os.PathLike[str]

BROADCAST = "*"  # As a destination: every host that hears the source in its ad hoc cell.

_FLAGS = {"udp": 0, "tcp": _network_abi.TCP}
_TRANSPORTS: tuple[Transport, Transport] = ("udp", "tcp")
_MessageBytes = ctypes.c_char * MESSAGE.size


class Message(NamedTuple):
    time: int  # When it reached the application.
    source: str
    destination: str
    data: bytes
    size: int
    sent_at: int
    transport: Transport
    id: int  # As its sender's send() returned.
    lost: bool  # This application's own message, sent with report_loss, back without its data.


class _Names(dict[int, str]):
    """The hosts' names, by where the library keeps them."""

    def __missing__(self, pointer: int) -> str:
        name = self[pointer] = _abi.text(ctypes.string_at(pointer))
        return name


class _CNames(dict[str, bytes]):
    def __missing__(self, name: str) -> bytes:
        if not isinstance(name, str):
            raise TypeError(f"a host is named by a str, not by {name!r}")
        encoded = self[name] = _abi.c_text(name)
        return encoded


def _run_options(options: Sequence[object], **named: object) -> list[object]:
    if isinstance(options, str):
        raise TypeError('options is a list of words, as in ["--engine", "ns3"]')
    return [word for name, value in named.items() if value is not None for word in (f"--{name}", value)] + [*options]


def simulate(scenario: Scenario, *, seed: int | None = None, federates: int | None = None, out: Folder | None = None,
             options: Sequence[object] = ()) -> dict[str, Any]:
    """Runs a scenario, a path or a dictionary, and returns what results.json holds. `options` are those of dsb run."""
    handle = _network_abi.Handle(_network_abi.functions().simulate, scenario,
                                 _run_options(options, seed=seed, federates=federates, out=out))
    try:
        return handle.results() or {}
    finally:
        handle.close()


class Network:
    """Starts a run, of which this process is an application. Use it in a `with` block, whose end finishes the run.

    The arguments are as for simulate(), and `federates` counts this process too. It takes the place of the scenario's
    application `name`, or of the one without a command, or else sits on all the nodes that are free.
    A process that `dsb run` started as an application joins that run instead, and needs no arguments.
    """

    def __init__(self, scenario: Scenario | None = None, *, seed: int | None = None, federates: int | None = None,
                 name: str | None = None, out: Folder | None = None, options: Sequence[object] = ()) -> None:
        self._c = _network_abi.functions()
        self._handle = _network_abi.Handle(
            self._c.open, scenario, _run_options(options, seed=seed, federates=federates, application=name, out=out))
        facts = self._c.run(self._handle.pointer).contents
        self.name: str = _abi.text(facts.federate)
        self.seed: int = facts.seed
        self.stop: int = facts.stop
        self.hosts: list[str] = []
        while (host := self._c.host(self._handle.pointer, len(self.hosts))) is not None:
            self.hosts.append(_abi.text(host))
        self._now = 0
        self._over = self._finished = False
        self._results: dict[str, Any] | None = None
        self._names, self._c_names = _Names(), _CNames()

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        try:
            if error is None or (isinstance(error, SystemExit) and not error.code):
                self.finish()
            else:
                self._c.fail(self._handle.pointer, _abi.c_text(f"{type(error).__name__}: {error}"))
        finally:
            self._handle.close()

    @property
    def now(self) -> int:
        return self._now

    @property
    def over(self) -> bool:
        """Whether a step has found the run at its stop time, or nothing left to happen."""
        return self._over

    @property
    def results(self) -> dict[str, Any]:
        """What results.json holds, once the run has finished."""
        if self._results is None:
            raise _abi.Error("`dsb run` started this process, and has the results" if self._finished else
                             "there are no results until the run has finished, at the end of its `with` block")
        return self._results

    def send(self, source: str, destination: str, data: bytes | bytearray | memoryview = b"", *, size: int = 0,
             transport: Transport = "udp", report_loss: bool = False) -> int:
        """Sends a message now, and returns its id. With a `size`, it takes that many bytes on the network.

        With `report_loss`, a step returns it as `lost` if it is dropped or its connection fails.
        """
        if type(data) is not bytes:
            data = bytes(memoryview(data))
        flags = _FLAGS.get(transport)
        if flags is None:
            raise ValueError(f'transport is "udp" or "tcp", not {transport!r}')
        if type(size) is not int or not 0 <= size <= NEVER:
            size = _whole_number("size", size, "bytes")
        if report_loss:
            flags |= _network_abi.REPORT_LOSS
        pointer, names = self._handle.pointer, self._c_names
        number: int = self._c.send(pointer, names[source], names[destination], data, len(data), size, flags)
        if number < 0:
            self._handle.check()
        return number

    def move(self, host: str, x: float, y: float, z: float = 0) -> None:
        """Puts a host's radios at a place, in metres. They rest there until the next move."""
        place = [ctypes.c_double(metres) for metres in (x, y, z)]
        if self._c.move(self._handle.pointer, self._c_names[host], *place) < 0:
            self._handle.check()

    def switch_radio(self, host: str, on: bool) -> None:
        """Switches a host's radios. One that is off hears nothing, and drops what it has or gets to send."""
        if on not in (True, False):
            raise TypeError(f"on is True or False, not {on!r}")
        if self._c.switch_radio(self._handle.pointer, self._c_names[host], bool(on)) < 0:
            self._handle.check()

    def change_link(self, source: str, destination: str, *, up: bool | None = None, rate: int | None = None,
                    delay: int | None = None, loss: float | None = None, weight: float | None = None,
                    one_way: bool = False) -> None:
        """Changes every link between two nodes. `rate` is in bits a second, and `delay` in nanoseconds."""
        if up not in (True, False, None):
            raise TypeError(f"up is True or False, not {up!r}")
        given = [value is not None for value in (up, rate, delay, loss, weight)] + [bool(one_way)]
        change = _network_abi.LinkChange(sum(is_given << bit for bit, is_given in enumerate(given)), bool(up),
                                         0 if rate is None else _whole_number("rate", rate, "bits a second"),
                                         0 if delay is None else _whole_number("delay", delay, "nanoseconds"),
                                         loss or 0, weight or 0)
        if self._c.change_link(self._handle.pointer, self._c_names[source], self._c_names[destination], change) < 0:
            self._handle.check()

    def step(self, until: int = NEVER) -> list[Message]:
        """Goes on to the first arrival, or to `until`, and returns the messages that arrive then."""
        return self._go_on(self._c.step, until)

    def advance(self, until: int) -> list[Message]:
        """Goes on to exactly `until`, and returns every message that has arrived up to and including it."""
        return self._go_on(self._c.advance, until)

    def finish(self) -> None:
        """Sends no more, and waits for the end of the run. What still arrives counts in the results."""
        if self._finished:
            return
        self._c.finish(self._handle.pointer)
        self._handle.check()
        self._results = self._handle.results()
        self._over = self._finished = True
        self._handle.close()

    def _go_on(self, request: Any, until: int) -> list[Message]:
        if type(until) is not int or not 0 <= until <= NEVER:
            until = _whole_number("until", until, "nanoseconds")
        pointer, receive, names = self._handle.pointer, self._c.receive, self._names
        status = request(pointer, until)
        if status < 0:
            self._handle.check()
        self._over = status == _network_abi.DONE
        self._now = self._c.now(pointer)
        messages = []
        while address := receive(pointer):
            time, sent_at, number, source, destination, data, data_size, size, flags, lost = MESSAGE.unpack(
                _MessageBytes.from_address(address))
            data = (ctypes.c_char * data_size).from_address(data).raw if data_size else b""
            # The class's own constructor would take as long as all the rest.
            messages.append(tuple.__new__(Message, (time, names[source], names[destination], data, size, sent_at,
                                                    _TRANSPORTS[flags], number, lost != 0)))
        return messages


def _whole_number(name: str, value: Any, unit: str) -> int:
    """C would cut a number down to size without a word."""
    if isinstance(value, str) or not 0 <= value <= NEVER or value != int(value):
        raise ValueError(f"{name} is a whole number of {unit}, from 0 to dsb.NEVER, not {value!r}")
    return int(value)

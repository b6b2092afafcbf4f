"""dsb/dsb.h, as ctypes sees it."""

import ctypes
import functools
import operator
import os
from ctypes import (POINTER, c_char_p, c_double, c_int, c_int64, c_size_t, c_ssize_t, c_uint, c_uint8, c_uint16,
                    c_uint32, c_uint64, c_void_p)
from pathlib import Path
from typing import Any

NEVER = 2**63 - 1
NONE = 2**32 - 1
OK, FAILED, REFUSED = 0, -1, -2
REQUIRED, BAGGAGE = 1, 2
ABSENT = -1


class Error(Exception):
    """The run is over, and its peers and launcher know why. `refused` means that the input was at fault."""

    def __init__(self, message: str, refused: bool = False) -> None:
        super().__init__(message)
        self.refused = refused


def _fields(*groups: tuple[str, Any]) -> list[tuple[str, Any]]:
    return [(name, kind) for names, kind in groups for name in names.split()]


class Run(ctypes.Structure):
    _fields_ = _fields(("federate", c_char_p), ("seed", c_uint64), ("stop", c_int64),
                       ("node_count link_count flow_count subnet_count first_address address_count", c_uint32))


class Node(ctypes.Structure):
    _fields_ = _fields(("name", c_char_p), ("id address", c_uint32), ("alias", c_char_p))


class Subnet(ctypes.Structure):
    _fields_ = _fields(("address prefix_length node", c_uint32), ("node_name federate", c_char_p))


class Link(ctypes.Structure):
    _fields_ = _fields(("id channel node peer_node", c_uint32), ("peer_name peer_federate", c_char_p),
                       ("peer_address queue", c_uint32), ("rate_bps", c_uint64), ("delay", c_int64), ("loss", c_double),
                       ("discipline", c_char_p), ("ecn_threshold ecn", c_uint32))


class LinkState(ctypes.Structure):
    _fields_ = _fields(("at", c_int64), ("rate_bps", c_uint64), ("delay", c_int64), ("loss", c_double),
                       ("up", c_uint32))


class Flow(ctypes.Structure):
    _fields_ = _fields(("id from_node to_node source destination", c_uint32),
                       ("source_port destination_port", c_uint16), ("protocol packet", c_uint32),
                       ("bytes rate_bps", c_uint64), ("start", c_int64), ("pattern exponential", c_uint32),
                       ("on off", c_int64), ("request response", c_uint32), ("think", c_int64),
                       ("congestion", c_char_p), ("initial_window receive_window delayed_ack sack ecn", c_uint32),
                       ("min_rto initial_rto", c_int64))


class Arrival(ctypes.Structure):
    _fields_ = _fields(("time", c_int64), ("link", c_uint32), ("baggage", c_void_p), ("baggage_size", c_size_t))


class PacketId(ctypes.Structure):
    _fields_ = _fields(("source destination", c_uint32),
                       ("identification total_length source_port destination_port", c_uint16),
                       ("sequence acknowledgment", c_uint32), ("flags", c_uint8))


def _checked(kind: Any, low: int, high: int) -> Any:
    """An integer parameter that refuses what ctypes would silently wrap around."""

    class Checked:
        @staticmethod
        def from_param(value: Any) -> Any:
            if isinstance(value, float):
                raise TypeError(f"{value} is not an integer; times are whole nanoseconds")
            if not low <= operator.index(value) <= high:
                raise ValueError(f"{value} is not between {low} and {high}")
            return kind(operator.index(value))

    return Checked


_TIME = _checked(c_int64, 0, NEVER)
_U32 = _checked(c_uint32, 0, NONE)
_U64 = _checked(c_uint64, 0, 2**64 - 1)

ExistsFunction = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p)
ExportFunction = ctypes.CFUNCTYPE(c_ssize_t, c_void_p, c_void_p, c_size_t, c_void_p)
ImportFunction = ctypes.CFUNCTYPE(None, c_void_p, c_void_p, c_size_t, c_void_p)
NotifyFunction = ctypes.CFUNCTYPE(None, c_void_p, c_void_p)

# The result, and then the parameters after the first, which is a handle (for dsb_open, a name).
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "open": (c_void_p,),
    "complete_registration": (c_int,),
    "finish": (c_int,),
    "fail": (None, c_int, c_char_p),
    "error": (c_int,),
    "error_message": (c_char_p,),
    "close": (c_int,),
    "register_protocol": (c_void_p, c_char_p, c_uint),
    "register_from_manifest": (c_void_p, c_char_p, c_char_p),
    "keep_protocol": (None, c_char_p),
    "protocol_set_flag": (None, c_uint, c_int),
    "protocol_on_exists": (None, ExistsFunction, c_void_p),
    "protocol_on_import": (None, NotifyFunction, c_void_p),
    "register_item": (c_void_p, c_char_p, c_int, c_uint),
    "item_type": (c_int,),
    "item_set_flag": (None, c_uint, c_int),
    "item_set_unit": (None, c_char_p),
    "item_set_length": (None, _U64),
    "item_on_export": (None, ExportFunction, c_void_p),
    "item_on_import": (None, ImportFunction, c_void_p),
    "item_on_default": (None, NotifyFunction, c_void_p),
    "get_run": (POINTER(Run),),
    "get_node": (POINTER(Node), _U32),
    "get_link": (POINTER(Link), _U32),
    "get_subnet": (POINTER(Subnet), _U32),
    "get_flow": (POINTER(Flow), _U32),
    "get_link_change": (POINTER(LinkState), _U32, _U32),
    "route": (c_uint32, _U32, _U32),
    "route_packet": (c_uint32, _U32, _TIME, _U32, POINTER(PacketId)),
    "address_of": (c_uint32, c_char_p),
    "flush_queue_request": (c_int, _TIME, POINTER(c_int64)),
    "next_event_request": (c_int, _TIME, POINTER(c_int64)),
    "time_advance_request": (c_int, _TIME),
    "next_window": (c_int, _TIME, POINTER(c_int64), POINTER(c_int64)),
    "receive": (c_int, c_char_p, POINTER(Arrival)),
    "send": (c_int, _U32, _TIME, c_char_p, c_char_p, c_size_t),
    "transmit": (c_int64, _U32, _TIME, c_char_p, c_char_p, c_size_t),
    "record_hop": (None, _TIME, _U32, POINTER(PacketId)),
    "record_drop": (None, _TIME, _U32, POINTER(PacketId)),
    "record_delivery": (None, _TIME, POINTER(PacketId)),
    "count": (None, c_int, _U64),
    "report_activity": (None, _TIME),
    "report_channel": (None, _U32, _U64, _U64, _U64),
    "report_throughput": (None, _TIME, _U64),
    "report_flow": (None, _U32, _U64, _TIME, _U32, _U32),
    "progress": (None, _TIME, _U64),
    "warn": (None, c_char_p),
}


def _library_path() -> str:
    """The one that is asked for, else the one installed or built with this package, else the system's."""
    package = Path(__file__).absolute().parent
    own = (package / "libdsb.so.1", package.parent.parent / "backplane/libdsb.so.1")
    found = next((str(path) for path in own if path.exists()), "libdsb.so.1")
    return os.environ.get("DSB_LIBRARY") or found


@functools.cache
def functions() -> dict[str, Any]:
    try:
        library = ctypes.CDLL(_library_path())
    except OSError as error:
        raise Error(f"cannot load the dsb library: {error}; start this program from a scenario with `dsb run`, "
                    "or set DSB_LIBRARY to the path of libdsb.so", refused=True) from None
    found = {name: library["dsb_" + name] for name in _SIGNATURES}
    for name, (result, *parameters) in _SIGNATURES.items():
        found[name].restype = result
        found[name].argtypes = [c_void_p, *parameters]
    return found


def text(raw: bytes) -> str:
    return raw.decode(errors="replace")


def c_text(words: str) -> bytes:
    """C would end the text at a NUL."""
    return words.replace("\0", "\\0").encode(errors="backslashreplace")


class Handle:
    """An open dsb_federate. Calls raise Error once the run has failed."""

    def __init__(self, simulator: str) -> None:
        self._functions = functions()
        self._pointer = self._functions["open"](c_text(simulator))

    def call(self, name: str, *arguments: Any) -> Any:
        return self.call_on(self._pointer, name, *arguments)

    def call_on(self, target: int | None, name: str, *arguments: Any) -> Any:
        """Calls a function whose first parameter is one of this federate's protocols or items."""
        if self._pointer is None:
            raise Error("the federate is closed")
        try:
            result = self._functions[name](target, *arguments)
        except ctypes.ArgumentError as error:
            raise ValueError(f"{name}: {str(error).split(': ', 2)[-1]}") from None
        status = self._functions["error"](self._pointer)
        if status != OK:
            raise Error(text(self._functions["error_message"](self._pointer)), status == REFUSED)
        return result

    def fail(self, reason: str, refused: bool = False) -> None:
        self._functions["fail"](self._pointer, REFUSED if refused else FAILED, c_text(reason))

    def close(self) -> None:
        self._functions["close"](self._pointer)
        self._pointer = None

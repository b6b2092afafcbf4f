"""dsb/network.h, as ctypes sees it."""

import ctypes
import functools
import json
import os
import struct
import weakref
from collections.abc import Generator, Mapping, Sequence
from ctypes import POINTER, c_char_p, c_int, c_int64, c_size_t, c_uint, c_uint32, c_uint64, c_void_p
from types import SimpleNamespace
from typing import Any

from . import _abi

Scenario = str | os.PathLike[str] | Mapping[str, Any]

DONE = 1
TCP, REPORT_LOSS = 1, 2
MESSAGE = struct.Struct("qqqPPPQQII")


class _Opened(c_void_p):
    """Closes a network that Ctrl-C kept from reaching its Handle."""

    def __del__(self) -> None:
        if self.value:
            _close(self.value, os.getpid(), None)


_Interrupted = ctypes.CFUNCTYPE(c_int)
_START = (_Opened, c_char_p, POINTER(c_char_p), _Interrupted)


class LinkChange(ctypes.Structure):
    _fields_ = [("flags", c_uint32), ("up", c_uint32), ("rate_bps", c_uint64), ("delay", c_int64),
                ("loss", ctypes.c_double), ("weight", ctypes.c_double)]


_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "network_open": _START,
    "simulate": _START,
    "network_finish": (c_int, c_void_p),
    "network_results": (c_char_p, c_void_p),
    "network_fail": (None, c_void_p, c_char_p),
    "network_error": (c_int, c_void_p),
    "network_error_message": (c_char_p, c_void_p),
    "network_close": (c_int, c_void_p),
    "network_run": (POINTER(_abi.Run), c_void_p),
    "network_host": (c_char_p, c_void_p, c_uint32),
    "network_send": (c_int64, c_void_p, c_char_p, c_char_p, c_char_p, c_size_t, c_uint64, c_uint),
    "network_move": (c_int, c_void_p, c_char_p, ctypes.c_double, ctypes.c_double, ctypes.c_double),
    "network_switch_radio": (c_int, c_void_p, c_char_p, c_int),
    "network_change_link": (c_int, c_void_p, c_char_p, c_char_p, POINTER(LinkChange)),
    "network_step": (c_int, c_void_p, c_int64),
    "network_advance": (c_int, c_void_p, c_int64),
    "network_now": (c_int64, c_void_p),
    "network_receive": (c_void_p, c_void_p),
}


@functools.cache
def functions() -> SimpleNamespace:
    _abi.functions()  # It says what is wrong if there is no library.
    library = ctypes.CDLL(_abi._library_path())
    found = SimpleNamespace()
    for name, (result, *parameters) in _SIGNATURES.items():
        function = library["dsb_" + name]
        function.restype, function.argtypes = result, parameters
        setattr(found, name.removeprefix("network_"), function)
    return found


def _watch_for_signals(raised: list[BaseException]) -> Generator[int, None, None]:
    """Python runs signal handlers only when it runs Python, so the library resumes this while it waits.

    It is a generator because a function could be interrupted before it had entered its `try`.
    """
    try:
        while True:
            yield 0
    except GeneratorExit:
        return
    except BaseException as error:
        raised.append(error)
    while True:
        yield 1


def _plain(value: Any) -> Any:
    """What JSON makes of a path, of another kind of mapping or list, and of NumPy's numbers."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"a scenario cannot hold a {type(value).__name__}")


def _word(value: object) -> bytes:
    word = os.fsencode(value if isinstance(value, (bytes, os.PathLike)) else str(value))
    if b"\0" in word:
        raise ValueError(f"{value!r} holds a NUL, at which C would cut it short")
    return word


def _scenario_argument(scenario: Scenario | None) -> bytes | None:
    if scenario is None:
        return None
    if isinstance(scenario, Mapping):
        return json.dumps(scenario, indent=1, default=_plain).encode()
    return _word(os.fspath(scenario))


def _close(pointer: int, process: int, _callback: object) -> None:
    if os.getpid() == process:  # A forked child must leave its parent's run alone.
        functions().fail(pointer, b"it closed without finishing")
        functions().error_message(pointer)  # Python raises errors, so the library need not print this one.
        functions().close(pointer)


class Handle:
    """An open dsb_network. It is closed, at the latest, when it is collected or Python exits."""

    def __init__(self, start: Any, scenario: Scenario | None, options: Sequence[object]) -> None:
        self._raised: list[BaseException] = []
        watch = _watch_for_signals(self._raised)
        next(watch)
        callback = _Interrupted(watch.__next__)
        words = (c_char_p * (len(options) + 1))(*map(_word, options))
        self.pointer: int | None
        opened = start(_scenario_argument(scenario), words, callback)
        self.pointer, opened.value = opened.value, None
        self._finalizer = weakref.finalize(self, _close, self.pointer or 0, os.getpid(), callback)
        self.check()

    def check(self) -> None:
        """If the run has failed, closes it, and raises the reason."""
        if self.pointer is None:
            raise _abi.Error("the network is closed: its run has finished or failed")
        status = functions().error(self.pointer)
        if status == _abi.OK:
            return
        error = _abi.Error(_abi.text(functions().error_message(self.pointer)), status == _abi.REFUSED)
        self.close()
        raise self._raised.pop() if self._raised else error

    def results(self) -> dict[str, Any] | None:
        text = functions().results(self.pointer)
        return None if text is None else dict(json.loads(text))

    def close(self) -> None:
        self.pointer = None
        self._finalizer()

"""Binds protocols and items to packets that are dictionaries."""

import ctypes
import struct
from typing import Any

from . import _abi

# An int, a float or bytes, as the item's type says; which one is not known until registration.
Value = Any
Packet = dict[str, dict[str, Value]]

# In the order of dsb_type, from 1.
_FORMATS = {"u8": "B", "u16": "H", "u32": "I", "u64": "Q", "i8": "b", "i16": "h", "i32": "i", "i64": "q",
            "f32": "f", "f64": "d", "bytes": None}
_TYPES = list(_FORMATS)


class Exchange:
    """The packet that the callbacks are working on. They only move bytes, so that none of them can raise."""

    def __init__(self) -> None:
        self.outgoing: dict[str, dict[str, bytes]] = {}
        self.incoming: Packet = {}


class Protocol:
    """A registered protocol. A packet holds it when it has its name as a key."""

    def __init__(self, handle: _abi.Handle, exchange: Exchange, name: str, pointer: int, *,
                 required: bool | None, baggage: bool | None) -> None:
        self.name = name
        self._handle = handle
        self._exchange = exchange
        self._pointer = pointer
        self._types: dict[str, str] = {}
        self._callbacks: list[object] = []
        self._set_flags(pointer, "protocol_set_flag", required, baggage)
        self._connect(pointer, "protocol_on_exists", _abi.ExistsFunction(lambda *_: name in exchange.outgoing))
        self._connect(pointer, "protocol_on_import",
                      _abi.NotifyFunction(lambda *_: exchange.incoming.__setitem__(name, {})))

    def item(self, name: str, type: str | None = None, *, unit: str | None = None, length: int | None = None,
             required: bool | None = None, baggage: bool | None = None, default: Value = None) -> None:
        """Registers an item. What is not given comes from the protocol's manifest, if it has one.

        `type` is "u8" to "u64", "i8" to "i64", "f32", "f64" or "bytes"; `length` fixes the length of bytes.
        An arrival that lacks the item gets `default`, or without one lacks the key.
        """
        if type is not None and type not in _TYPES:
            raise ValueError(f'item "{name}" has the type {type!r}; the types are {", ".join(_TYPES)}')
        code = 0 if type is None else _TYPES.index(type) + 1
        item = self._handle.call_on(self._pointer, "register_item", _abi.c_text(name), code, 0)
        self._types[name] = _TYPES[self._handle.call_on(item, "item_type") - 1]
        self._set_flags(item, "item_set_flag", required, baggage)
        if unit is not None:
            self._handle.call_on(item, "item_set_unit", _abi.c_text(unit))
        if length is not None:
            self._handle.call_on(item, "item_set_length", length)
        self._bind(item, name, default)

    def items(self, *names: str) -> None:
        """Registers items exactly as the protocol's manifest has them."""
        for name in names:
            self.item(name)

    def _bind(self, item: int, name: str, default: Value) -> None:
        exchange, protocol, layout = self._exchange, self.name, _FORMATS[self._types[name]]

        def export_value(_packet: int, room: int, capacity: int, _context: int) -> int:
            value = exchange.outgoing[protocol].get(name)
            if value is None:
                return _abi.ABSENT
            if len(value) <= capacity:
                ctypes.memmove(room, value, len(value))
            return len(value)

        def import_value(_packet: int, value: int, size: int, _context: int) -> None:
            raw = ctypes.string_at(value, size)
            exchange.incoming[protocol][name] = raw if layout is None else struct.unpack("=" + layout, raw)[0]

        def set_default(_packet: int, _context: int) -> None:
            exchange.incoming[protocol][name] = default

        self._connect(item, "item_on_export", _abi.ExportFunction(export_value))
        self._connect(item, "item_on_import", _abi.ImportFunction(import_value))
        if default is not None:
            self._encode(name, default)
            self._connect(item, "item_on_default", _abi.NotifyFunction(set_default))

    def _encode(self, name: str, value: Value) -> bytes:
        if name not in self._types:
            raise ValueError(f'item "{name}" of "{self.name}" is not registered')
        layout = _FORMATS[self._types[name]]
        try:
            return bytes(memoryview(value)) if layout is None else struct.pack("=" + layout, value)
        except (TypeError, OverflowError, struct.error):
            raise ValueError(
                f'item "{name}" of "{self.name}" is {self._types[name]}, and cannot hold {value!r:.80}') from None

    def _set_flags(self, target: int, function: str, required: bool | None, baggage: bool | None) -> None:
        for flag, on in ((_abi.REQUIRED, required), (_abi.BAGGAGE, baggage)):
            if on is not None:
                self._handle.call_on(target, function, flag, bool(on))

    def _connect(self, target: int, function: str, callback: object) -> None:
        self._callbacks.append(callback)
        self._handle.call_on(target, function, callback, None)


def encode(packet: Packet, protocols: dict[str, Protocol]) -> dict[str, dict[str, bytes]]:
    encoded = {}
    for name, items in packet.items():
        if name not in protocols:
            raise ValueError(f'protocol "{name}" is not registered')
        encoded[name] = {item: protocols[name]._encode(item, value) for item, value in items.items()}
    return encoded

"""Turns a mixing function into one of the three kinds that the library takes."""

import operator
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from ._native import Error

_CODES = {16: "H", 32: "I", 64: "Q"}
_SAMPLE = array("Q", [index * 0x9E3779B97F4A7C15 % 2**64 for index in range(64)]).tobytes()


@dataclass(frozen=True)
class _Operations:
    ops: str


@dataclass(frozen=True)
class _Plugin:
    plugin: str


@dataclass(frozen=True)
class _Function:
    on_bytes: Callable[[bytes], bytes]


DescribedMixer = _Operations | _Plugin | _Function


def describe_mixer(function: object, ops: str | None, plugin: str | None, bits: int) -> DescribedMixer:
    if [function, ops, plugin].count(None) != 2:
        raise TypeError("mixer takes a function, or ops=, or plugin=")
    if ops is not None:
        return _Operations(ops)
    if plugin is not None:
        return _Plugin(plugin)
    if not callable(function):
        raise TypeError(f"a mixer is a function from a whole number to another, and not {function!r}")
    if bits not in _CODES:
        raise Error(f"bits= of a mixer must be 16, 32 or 64, not {bits}")
    return _Function(partial(_on_array if _takes_arrays(function, bits) else _on_each, function, bits))


def _takes_arrays(function: Callable[[Any], Any], bits: int) -> bool:
    """Whether it does to a NumPy array what it does to each number. That is some hundred times as fast."""
    try:
        together = _on_array(function, bits, _SAMPLE)
    except Exception:
        return False
    try:
        return together == _on_each(function, bits, _SAMPLE)
    except Exception:
        # It is written for arrays alone, and counts on their wrapping round.
        return True


def _on_array(function: Callable[[Any], Any], bits: int, inputs: bytes) -> bytes:
    words = import_module("numpy").frombuffer(inputs, f"uint{bits}")
    values = function(words.copy())
    if values.dtype != words.dtype or values.shape != words.shape:
        raise Error(f"the function must give an array of {words.dtype} with a value for each input")
    return bytes(values.tobytes())


def _on_each(function: Callable[[Any], Any], bits: int, inputs: bytes) -> bytes:
    values = [operator.index(function(word)) for word in array(_CODES[bits], inputs)]
    for value in min(values), max(values):
        if value >> bits:
            mend = f"cut each sum, product and left shift with & {(1 << bits) - 1:#x}"
            raise Error(f"the function gave {value:#x}, which is no word of {bits} bits; {mend}")
    return array(_CODES[bits], values).tobytes()

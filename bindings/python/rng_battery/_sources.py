"""Turns whatever the user has into one of the four kinds of source that the library takes."""

import io
import os
import random
from collections.abc import Callable, Iterator, Sized
from dataclasses import dataclass
from functools import partial
from typing import Any

from . import _values
from ._native import Error

_CHUNK_BYTES = 1 << 16


@dataclass(frozen=True)
class Builtin:
    """A built-in generator, such as "pcg64" or "lcg:m=2^32,a=69069,c=1". `battery list` has them all."""

    spec: str
    seed: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.spec, str) or not 0 <= self.seed < 1 << 64:
            raise Error(f"a built-in generator has a spec and a seed from 0 to 2^64 - 1, unlike {self}")


@dataclass(frozen=True)
class _File:
    path: str


@dataclass(frozen=True)
class _BitGenerator:
    name: str
    bit_generator: Any
    bits: int


@dataclass(frozen=True)
class _Stream:
    name: str
    chunks: Iterator[bytes]
    are_words: bool = False


Described = Builtin | _File | _BitGenerator | _Stream


def describe(
    source: Any, reading: dict[str, str], name: str | None = None, is_timed: bool = False
) -> Described:
    """`reading` has what the user said of its values. A run that `is_timed` must not wait long for any."""
    if isinstance(source, type):
        raise TypeError(f"{source.__name__} is a class; give an instance, such as {source.__name__}(1)")
    if isinstance(source, Builtin):
        _refuse_reading(reading, "a built-in generator")
        return source
    if isinstance(source, str | os.PathLike):
        return _of_path(os.fsdecode(source), name)
    if isinstance(source, random.Random):
        return _of_random(source, reading, name or f"{type(source).__module__}.{type(source).__name__}")
    # A Generator has the first attribute, and a RandomState the second.
    inner = getattr(source, "bit_generator", getattr(source, "_bit_generator", source))
    if hasattr(inner, "capsule") and hasattr(inner, "lock"):
        return _of_bit_generator(inner, reading, name or type(inner).__name__)
    if isinstance(source, bytes | bytearray):
        return _Stream(name or "bytes", _read(io.BytesIO(source).read))
    if hasattr(source, "read"):
        return _Stream(name or str(getattr(source, "name", "file")), _read(source.read))
    if callable(source):
        return _of_function(source, name or getattr(source, "__name__", "function").strip("<>"), is_timed)
    if isinstance(source, Iterator):
        return _Stream(name or "iterator", _values.of_iterator(source, is_timed))
    return _Stream(name or "array", _values.of_array(source))


def is_in_memory(source: Any) -> bool:
    """Whether it is an array, a list or bytes, and so has an end."""
    return isinstance(source, Sized) and not isinstance(source, str) and not callable(source)


def _refuse_reading(reading: dict[str, str], what: str) -> None:
    if reading:
        raise Error(
            f"{next(iter(reading))}= does not apply to {what}, whose own words are tested. To test values "
            "made from them, give a function, such as lambda n: rng.integers(1, 7, n) with range=(1, 6)"
        )


def _of_path(path: str, name: str | None) -> Described:
    if not os.path.exists(path):
        hint = f"; a built-in generator is rng_battery.Builtin({path!r})" if path.isidentifier() else ""
        raise FileNotFoundError(f"there is no file {path!r}{hint}")
    if os.path.isfile(path) and name is None:
        return _File(path)

    def chunks() -> Iterator[bytes]:
        # A device or a pipe may stall, and Python's own reading ends at Ctrl-C.
        with open(path, "rb", buffering=0) as file:
            yield from _read(file.read)

    return _Stream(name or path, chunks())


def _read(read: Callable[[int], bytes | str | None]) -> Iterator[bytes]:
    while chunk := read(_CHUNK_BYTES):
        yield chunk.encode() if isinstance(chunk, str) else bytes(chunk)
    if chunk is None:
        raise Error("the file had nothing ready, which is not its end; open it as a blocking one")


def _of_bit_generator(bit_generator: Any, reading: dict[str, str], name: str) -> Described:
    is_narrow = any(kind.__name__ == "MT19937" for kind in type(bit_generator).__mro__)
    bits = reading.get("bits", "32" if is_narrow else "64")
    _refuse_reading({key: text for key, text in reading.items() if key != "bits"}, "a NumPy generator")
    if bits not in ("32", "64"):
        raise Error(f"a NumPy generator gives words of 32 or 64 bits, not {bits}")
    return _BitGenerator(name, bit_generator, int(bits))


def _of_random(rng: random.Random, reading: dict[str, str], name: str) -> Described:
    _refuse_reading({key: text for key, text in reading.items() if key != "bits"}, "a random.Random")
    # What a subclass leaves alone would still be the Mersenne Twister's.
    owner = next(kind for kind in type(rng).__mro__ if {"random", "getrandbits"} & vars(kind).keys())
    if "getrandbits" not in vars(owner):
        return _of_function(rng.random, name)
    bits = reading.setdefault("bits", "32")
    if not bits.isdigit() or not 1 <= int(bits) <= 64:
        raise Error("bits= must be from 1 to 64")
    if bits != "32" or owner.__module__ not in ("random", "_random"):
        return _of_function(lambda: rng.getrandbits(int(bits)), name)
    # One long number is many words in their order, and far quicker to get.
    block = partial(rng.getrandbits, 8 * _CHUNK_BYTES)
    return _Stream(name, iter(lambda: block().to_bytes(_CHUNK_BYTES, "little"), None), are_words=True)


def _of_function(function: Callable[..., Any], name: str, is_timed: bool = False) -> Described:
    return _Stream(name, _values.of_function(function, is_timed))

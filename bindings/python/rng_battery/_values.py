"""Python's values as the bytes of a file: numbers as NumPy's arrays, texts as lines, and bytes as they are.

So they are read by the same rules as any file, and NumPy itself is not needed.
"""

import inspect
import json
import sys
import time
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from functools import partial
from itertools import chain, islice, repeat, starmap
from numbers import Real
from typing import Any
from uuid import UUID

from ._native import Error

# The values that are asked for at a time, and the bytes that are handed over.
_COUNT = 1 << 13
_CHUNK_BYTES = 1 << 20
# In a run that is timed, single values are collected for about so many seconds at most.
_PATIENCE = 0.05
# An iterator that gives nothing but empty chunks, as over a file that has ended, is given up after so many.
_MOST_EMPTY = 100_000
_MASKED = "a masked array has values that are not to be tested; give its compressed()"
_FLAT = (str, bytes, bytearray, memoryview, array, range)
_SORTS = {"i": "bhilqn", "u": "BHILQN", "f": "efd", "b": "?"}


def of_array(values: Any) -> Iterator[bytes]:
    return _Encoder().chunks(values)


def of_iterator(values: Iterator[Any], is_timed: bool) -> Iterator[bytes]:
    """An empty chunk is not its end, as it is a function's."""

    def draw(calls: int) -> list[Any]:
        empty = 0
        while (results := list(islice(values, calls))) and empty < _MOST_EMPTY:
            if not isinstance(results[0], Sized):
                return results
            if filled := [result for result in results if not _is_empty(result)]:
                return filled
            empty += len(results)
        return []

    return _of_draws(_paced(draw) if is_timed else draw)


def _is_empty(value: Any) -> bool:
    return (_is_many(value) or isinstance(value, bytes | str)) and len(value) == 0


def of_function(function: Callable[..., Any], is_timed: bool) -> Iterator[bytes]:
    """It may take a count, and may return one value or many."""
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        parameters = inspect.Signature().parameters
    positional = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    if any(each.default is each.empty and each.kind in positional for each in parameters.values()):
        function = partial(_counted, function)
    elif "size" in parameters and type(getattr(function, "__self__", None)).__module__.startswith("numpy."):
        function = partial(function, size=_COUNT)

    def draw(calls: int) -> list[Any]:
        values = [function()]
        if _is_many(values[0]):
            # It may give the same buffer each time, with other values in it.
            return values
        values.extend(starmap(function, repeat((), calls - 1)))
        if len(values) < calls:
            raise StopIteration
        return values

    return _of_draws(_paced(draw) if is_timed else draw)


def _counted(function: Callable[[int], Any]) -> Any:
    values = function(_COUNT)
    if not _is_many(values) and not isinstance(values, bytes | str):
        raise TypeError(
            "a function with an argument is given a count, and must return so many values; "
            "wrap any other, as in lambda: rng.getrandbits(32)"
        )
    return values


def _is_many(value: Any) -> bool:
    return hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0 and not isinstance(value, bytes | str)


def _paced(draw: Callable[[int], list[Any]]) -> Callable[[int], list[Any]]:
    """The same as `draw`, but with fewer calls where they are slow."""

    def paced(calls: int) -> list[Any]:
        end = time.monotonic() + _PATIENCE
        results = draw(1)
        while 0 < len(results) < calls and time.monotonic() < end:
            if not (more := draw(min(len(results), calls - len(results)))):
                break
            results += more
        return results

    return paced


def _of_draws(draw: Callable[[int], list[Any]]) -> Iterator[bytes]:
    """`draw` makes up to so many calls, and gives their results."""
    encoder, calls = _Encoder(), 1
    try:
        results = draw(calls)
        if results and not _is_many(results[0]):
            # The type of the numbers is settled on a whole block.
            calls = max(1, _COUNT // len(results[0])) if _is_text(results[0]) else _COUNT
            results += draw(calls)
        while results:
            first = results[0]
            if isinstance(first, bytes | bytearray):
                if not (chunk := b"".join(results)):
                    return
                yield chunk
            elif isinstance(first, str | UUID):
                yield _lines(results)
            elif _is_many(first) and len(first) == 0:
                return
            elif isinstance(first, list | tuple):
                rows = [tuple(first)]
                while len(rows) * len(first) < _COUNT and (results := draw(1)):
                    rows.append(tuple(results[0]))
                yield from encoder.chunks(rows if len(rows) > 1 else first)
            else:
                yield from encoder.chunks(first if _is_many(first) else results)
            results = draw(calls)
    except StopIteration:
        raise Error("the function raised StopIteration; to test values that end, give the iterator") from None


def _is_text(value: Any) -> bool:
    return isinstance(value, bytes | str) and len(value) > 0


def _texts(values: Any) -> list[Any] | None:
    """The values as a list, if they are texts or rows of texts."""
    if getattr(getattr(values, "dtype", None), "kind", "") in ("U", "T", "O") and not hasattr(
        values, "compressed"
    ):
        values = values.tolist()
    if not isinstance(values, Sequence) or isinstance(values, _FLAT) or len(values) == 0:
        return None
    first = values[0]
    if _is_many(first) and len(first) > 0:
        first = next(iter(first))
    return list(values) if isinstance(first, str | UUID) else None


def _lines(texts: list[Any]) -> bytes:
    """A line for each text, or for each row of them."""
    if _is_many(texts[0]):
        return "".join(json.dumps(list(map(str, row)), ensure_ascii=False) + "\n" for row in texts).encode()
    if "" in texts:
        raise Error("one of the texts is empty, and would be lost as a blank line; give that outcome a name")
    return "".join(f"{text}\n" for text in texts).encode()


def _hides_mask(values: Any) -> bool:
    """Whether a masked value lies anywhere within these lists, which would lose its mask in one array."""
    if "numpy.ma" not in sys.modules or not isinstance(values, Sequence) or isinstance(values, _FLAT):
        return False
    ma, kinds = sys.modules["numpy.ma"], set(map(type, values))
    if any(issubclass(kind, ma.MaskedArray) for kind in kinds) and any(map(ma.is_masked, values)):
        return True
    nested = tuple(kind for kind in kinds if issubclass(kind, Sequence) and not issubclass(kind, _FLAT))
    return bool(nested) and _hides_mask([item for row in values if isinstance(row, nested) for item in row])


class _Encoder:
    """Writes blocks of numbers as `.npy` arrays. Plain numbers get the type that the first block needs."""

    def __init__(self) -> None:
        self._codes = "qQd"

    def chunks(self, values: Any) -> Iterator[bytes]:
        if (texts := _texts(values)) is not None:
            return map(_lines, (texts[start : start + _COUNT] for start in range(0, len(texts), _COUNT)))
        view, shape = self._view(values)
        sort = next((sort for sort, codes in _SORTS.items() if view.format.lstrip("@=<>!") in codes), None)
        if sort is None:
            raise TypeError(f"only integers, floats and booleans can be tested, not format {view.format!r}")
        orders = {"<": "<", ">": ">", "!": ">"}
        order = orders.get(view.format[0], "<" if sys.byteorder == "little" else ">")
        name = f"{'|' if view.itemsize == 1 else order}{sort}{view.itemsize}"
        header = f"{{'descr': '{name}', 'fortran_order': False, 'shape': {shape}}}\n".encode()
        return chain([b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header], _cut(view))

    def _view(self, values: Any) -> tuple[memoryview, tuple[int, ...] | None]:
        if hasattr(values, "compressed") or _hides_mask(values):
            raise TypeError(_MASKED)
        if isinstance(values, Sequence) and len(values) > 0 and hasattr(values[0], "dtype"):
            values = sys.modules["numpy"].asarray(values)
        elif hasattr(values, "__array__"):
            values = values.__array__()
        if getattr(values, "dtype", None) == "O":
            values = values.tolist()
            if _hides_mask(values):
                raise TypeError(_MASKED)
        try:
            view = memoryview(values)
        except TypeError:
            return self._view_of_list(values)
        return view, view.shape

    def _view_of_list(self, values: Any) -> tuple["memoryview[Any]", tuple[int, ...]]:
        if not isinstance(values, Sequence):
            raise TypeError(
                f"a {type(values).__name__} cannot be tested; give a generator, a function, an array, bytes "
                "or a path"
            )
        shape: tuple[int, ...] = (len(values),)
        if len(values) > 0 and isinstance(values[0], Sequence):
            width, values = len(values[0]), list(chain.from_iterable(values))
            shape = (shape[0], width) if shape[0] * width == len(values) else (len(values),)
        if len(values) > 0 and all(isinstance(value, bool) for value in values):
            return memoryview(bytes(values)).cast("?"), shape
        return memoryview(self._packed(values)), shape

    def _packed(self, values: Iterable[Any]) -> "array[Any]":
        for code in self._codes:
            if code == "d" and code != self._codes and all(isinstance(value, int) for value in values):
                break
            try:
                packed = array(code, values)
            except (OverflowError, TypeError):
                continue
            self._codes = code
            return packed
        stray = next((value for value in values if not isinstance(value, Real)), self)
        if stray is not self:
            raise TypeError(f"only numbers can be tested, and one value is a {type(stray).__name__}")
        raise Error("the values must all be floats, or all fit 64 bits in the way that the first ones do")


def _cut(view: memoryview) -> Iterator[bytes]:
    """In the order in which the values print, and without a copy of them all."""
    if view.ndim == 0 or view.nbytes <= _CHUNK_BYTES:
        yield view.tobytes()
        return
    rows = max(1, _CHUNK_BYTES * len(view) // view.nbytes)
    for start in range(0, len(view), rows):
        yield view[start : start + rows].tobytes()

"""What the package does: each function describes its source, and hands it to the library."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from typing import Any, Literal

from . import _native
from ._progress import Progress, observing
from ._report import Report
from ._sources import describe

Range = tuple[int, int] | range


def run(
    battery: str | PathLike[str],
    source: Any,
    *,
    bits: int | None = None,
    range: Range | None = None,
    law: str | None = None,
    format: str | None = None,
    column: str | int | None = None,
    only: str | Sequence[str | int] | None = None,
    half: str | Sequence[str] | None = None,
    max_bytes: int | str | None = None,
    min_bytes: int | str | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
    allow: Literal["predictable", "harmful"] | None = None,
    keep_going: bool = False,
    thorough: bool = False,
    length: int | None = None,
    sequences: int | None = None,
    name: str | None = None,
    progress: bool | Callable[[Progress], object] | None = None,
) -> Report:
    """Runs a built-in battery such as "small", or a TOML file, on a source.

    The source is a NumPy `Generator`, `BitGenerator` or `RandomState`, a `random.Random`, a function, an
    array or a list, bytes, an open file, a path, or a `Builtin`. A function takes no argument, or a count,
    and returns a number, or many.

    `bits` is the width of integers. `range` has their two ends, both included, or is a `range`. `law` is what
    they follow if they are not uniform, such as "normal:mean=10,sd=2". `name` names the source in the report.
    `progress` is by default shown after two seconds, on a terminal or in a notebook. The others are the flags
    of `battery run`.

    Raises `Error` if the run is refused, and whatever the source raises. After Ctrl-C, the
    `KeyboardInterrupt` has what was finished as its `report`, if anything was.
    """
    reading = _stated(bits=bits, range=_ends(range), law=law, format=format, column=column)
    options = _stated(only=only, half=half, allow=allow, keep_going=keep_going, thorough=thorough)
    options |= _stated(max_bytes=max_bytes, min_bytes=min_bytes, memory=memory, threads=threads)
    options |= _stated(length=length, sequences=sequences)
    with _in_our_terms(), observing(progress) as observer:
        described = describe(source, reading, name)
        return Report(_native.run(battery, described, [*reading.items(), *options.items()], observer))


def _stated(**options: object) -> dict[str, str]:
    """Those that were given, as the program's flags would have them."""

    def text(value: object) -> str:
        if isinstance(value, list | tuple):
            return ",".join(map(str, value))
        return str(value).lower() if isinstance(value, bool) else str(value)

    return {name: text(value) for name, value in options.items() if value is not None}


def _ends(values: Range | None) -> str | None:
    if isinstance(values, range) and values.step == 1:
        return f"{values.start}..{values.stop - 1}"
    if isinstance(values, tuple | list) and len(values) == 2:
        return f"{values[0]}..{values[1]}"
    if values is not None:
        raise TypeError(f"range= takes two ends, as in (1, 6), or a range of step 1, and not {values!r}")
    return None


_FLAGS = [
    (r"--range (-?\d+)\.\.(-?\d+)", r"range=(\1, \2)"),
    (r"--bits (\d+)", r"bits=\1"),
    (r"--law ([a-z]+:[\w=,.+-]*\w|shuffle|normal)", r'law="\1"'),
    (r"--format ([uf]\d+(?:be)?|dec|hex|float|bits|packed)\b", r'format="\1"'),
    (r"--(min|max)-bytes", r"\1_bytes="),
    (r"--(bits|range|law|format|column|only|half|memory|length|sequences)\b", r"\1="),
]


@contextmanager
def _in_our_terms() -> Iterator[None]:
    """The library's advice names the program's flags, which are keywords here."""
    try:
        yield
    except _native.Error as error:
        for flag, keyword in _FLAGS:
            error.args = (re.sub(flag, keyword, str(error)),)
        raise
    except KeyboardInterrupt as interruption:
        if isinstance(json := vars(interruption).get("report"), str):
            vars(interruption)["report"] = Report(json)
        raise

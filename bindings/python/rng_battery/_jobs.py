"""What the package does: each function describes its source, and hands it to the library."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from typing import Any, Literal

from . import _native
from ._progress import Progress, observing
from ._report import Report
from ._sources import Described, describe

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
    block: int | None = None,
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
    options |= _stated(length=length, sequences=sequences, block=block)
    with _in_our_terms(), observing(progress) as observer:
        described = describe(source, reading, name)
        settings = [*reading.items(), *options.items()]
        return Report(_native.run(battery, described, settings, observer, callable(progress)))


def seeds(
    make: Callable[[int], Any] | Iterable[Any],
    *,
    bits: int | None = None,
    range: Range | None = None,
    law: str | None = None,
    format: str | None = None,
    column: str | int | None = None,
    seed_bits: int = 64,
    streams: int = 1024,
    words: int = 4096,
    threads: int | None = None,
    name: str | None = None,
) -> Report:
    """Tests whether the sources that `make` gives for different seeds are independent.

    In place of a function it takes two or more sources that have no seeds, such as those of `rng.spawn(64)`.
    About so many `streams` are made, with seeds below 2**`seed_bits`, and so many `words` are read of each.
    The sources and the other keywords are those of `run`.
    """
    if isinstance(make, str | bytes | PathLike) or (not isinstance(make, Iterable) and not callable(make)):
        raise TypeError("seeds takes a function from a seed to a source, or a list of sources")
    sources = [] if callable(make) else list(make)

    def described(seed: int) -> tuple[Described, list[tuple[str, str]]]:
        try:
            source = make(seed) if callable(make) else sources[seed]
        except (OverflowError, ValueError) as error:
            if seed < 1 << 31:
                raise
            mend = "if it takes no seed this large, give seed_bits=, such as 31 or 32"
            raise _native.Error(f"with seed {seed}: {error}; {mend}") from error
        reading = _stated(bits=bits, range=_ends(range), law=law, format=format, column=column)
        return describe(source, reading, name), list(reading.items())

    count = None if callable(make) else len(sources)
    with _in_our_terms():
        return Report(_native.seeds(described, count, seed_bits, streams, words, threads))


def entropy(
    source: Any,
    *,
    bits: int | None = None,
    format: str | None = None,
    column: str | int | None = None,
    iid: bool = False,
    restart: Any = None,
    max_samples: int = 10_000_000,
    threads: int | None = None,
    name: str | None = None,
) -> Report:
    """Estimates the `min_entropy` of a noise source's raw samples, in bits per sample, by NIST SP 800-90B.

    The sources are those of `run`. Bytes and raw files have a sample in each byte, unless `bits` or `format`
    says otherwise. `iid` adds that track, and `restart` is a source of 1,000 samples from each of 1,000
    restarts.
    """
    reading = _stated(bits=bits, format=format, column=column)
    with _in_our_terms():
        samples = describe(source, reading, name)
        matrix = None if restart is None else describe(restart, reading)
        return Report(_native.entropy(samples, matrix, list(reading.items()), iid, max_samples, threads))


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
    (r"--(min|max|seed)-(bytes|bits|samples)", r"\1_\2="),
    (r"--(bits|range|law|format|column|only|half|memory|length|sequences|streams|words)\b", r"\1="),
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

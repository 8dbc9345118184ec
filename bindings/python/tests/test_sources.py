"""Every kind of source gives the results of the same values from anywhere else."""

import io
import itertools
import random
import re
import threading
import uuid
from array import array
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy
import pytest
import rng_battery
from numpy.random import MT19937, SFC64, Generator, RandomState, default_rng
from rng_battery import Builtin, Error, Report


def brief(source: Any, **options: Any) -> Report:
    return rng_battery.run("stream", source, max_bytes="256KiB", **options)


def p_values(source: Any, **options: Any) -> dict[tuple[str, str], float]:
    rows = brief(source, only="piece_counts,bit_frequency,value_*", **options).rows
    found = {(row.test, row.statistic): row.p for row in rows if row.p is not None}
    assert len(found) >= 3
    return found


def test_numpy_passes_small_and_the_twister_fails_structure() -> None:
    report = rng_battery.run("small", default_rng(1))
    assert report.verdict == "pass", report
    report = rng_battery.run("structure", random.Random(1), only="complexity")
    assert (report.verdict, report.severity, report.passed) == ("fail", "predictable", False)


def test_generators_equal_the_built_in_ones() -> None:
    assert p_values(default_rng(7)) == p_values(Builtin("numpy", 7))
    assert p_values(SFC64(7)) == p_values(Builtin("sfc64", 7))
    assert p_values(random.Random(7)) == p_values(Builtin("python", 7))
    assert p_values(RandomState(7)) == p_values(Builtin("mt19937", 7))
    assert p_values(Generator(MT19937(7))) == p_values(MT19937(7).random_raw(1 << 16), bits=32)
    assert p_values(SFC64(7), bits=32) == p_values(SFC64(7).random_raw(1 << 15).view("<u4"))


def test_words_are_the_same_in_any_wrapping(tmp_path: Path) -> None:
    words = SFC64(1).random_raw(1 << 16)
    expected, path, listed = p_values(SFC64(1)), tmp_path / "words", words.tolist()
    words.tofile(path)
    values, pairs, sized = iter(listed), iter(words.reshape(-1, 2).tolist()), SFC64(1)
    for source in [
        words,
        words.astype(">u8"),
        words.view("<i8"),
        words.repeat(2)[::2],
        numpy.asfortranarray(words.reshape(-1, 4)),
        words.astype(object),
        list(words),
        listed,
        array("Q", listed),
        iter(listed),
        lambda: next(values),
        lambda: next(pairs),
        lambda count: sized.random_raw(count),
        SFC64(1).random_raw,
    ]:
        assert p_values(source) == expected
    data = path.read_bytes()
    for source in [data, bytearray(data), io.BytesIO(data), io.BytesIO(data).read1, path, str(path)]:
        assert p_values(source, format="u64") == expected


def test_an_iterator_goes_on_after_an_empty_chunk() -> None:
    words = SFC64(1).random_raw(1 << 16)
    chunks = numpy.split(words, [0, 0, 4096, 4096, 20000, 20000])
    expected = p_values(words)
    assert p_values(iter(chunks)) == p_values(chunk.tolist() for chunk in chunks) == expected
    assert p_values((chunk.tobytes() for chunk in chunks), format="u64") == expected
    # One that has only empty chunks left has ended.
    assert brief(itertools.chain([words[:999].tobytes()], itertools.repeat(b""))).to_dict()["bytes"] == 7992


def test_progress_may_draw_from_the_generator_under_test() -> None:
    rng = default_rng(1)

    def progress(_: rng_battery.Progress) -> None:
        # Another thread shows whether the lock is free, even if it is one that this thread could take twice.
        other = threading.Thread(target=rng.random, daemon=True)
        other.start()
        other.join(60)
        raise InterruptedError(other.is_alive(), rng.random())

    with pytest.raises(InterruptedError, match="False"):
        rng_battery.run("stream", rng, progress=progress)


def test_values_are_tested_as_what_they_are() -> None:
    rng, rolls = random.Random(1), default_rng(1).integers(1, 7, 5000)
    assert p_values(rolls, range=(1, 6)) == p_values(rolls.tolist(), range=range(1, 7))
    for source, options in [
        (rolls - 4, {"range": (-3, 2)}),
        (default_rng(1).random, {}),
        (default_rng(1).random(9000, dtype="f4"), {}),
        (default_rng(1).standard_normal, {"law": "normal"}),
        (rng.random, {}),
        (rng, {"bits": 31}),
        ([rng.random() < 0.5 for _ in range(20000)], {}),
        ([rng.sample(range(8), 8) for _ in range(3000)], {"law": "shuffle"}),
        (lambda: rng.randbytes(16), {}),
        (lambda: uuid.UUID(int=rng.getrandbits(128), version=4), {}),
    ]:
        report = brief(source, **options)
        assert report.passed, report
    assert brief(numpy.maximum(rolls, 2), range=(1, 6)).verdict == "fail"
    assert brief(default_rng(1).standard_normal, law="normal:sd=1.1").verdict == "fail"


def test_a_subclass_is_tested_by_what_it_overrides() -> None:
    class Fractions(random.Random):
        def random(self) -> float:
            return super().random() ** 2

    class Bits(random.Random):
        def getrandbits(self, k: int) -> int:
            return super().getrandbits(k) | 1

    assert brief(Fractions(1)).verdict == brief(Bits(1)).verdict == "fail"


@pytest.mark.parametrize(
    ("make", "options", "kind", "text"),
    [
        (lambda: [1, 5, 3, 6, 2, 4, 4] * 50, {}, Error, "range=(1, 6)"),
        (lambda: [1, 7], {"range": (1, 6)}, Error, "element 2 is not from 1 to 6"),
        (lambda: default_rng(1).standard_normal(9000), {}, Error, 'law="normal"'),
        (lambda: default_rng(1).normal(5, 2, 9000), {}, Error, 'law="normal:mean=M,sd=S"'),
        (lambda: [], {}, Error, "is empty"),
        (lambda: [1 << 64], {}, Error, "fit 64 bits"),
        (lambda: iter([1 << 63]).__next__, {}, Error, "StopIteration"),
        (default_rng, {"range": (1, 6)}, Error, "give a function"),
        (default_rng, {"bits": 31}, Error, "32 or 64"),
        (default_rng, {"threads": 0}, Error, "threads must be"),
        (default_rng, {"range": "1..6"}, TypeError, "two ends"),
        (lambda: Builtin("pgc64"), {}, Error, "pcg64"),
        (lambda: "pcg64", {}, FileNotFoundError, "Builtin('pcg64')"),
        (lambda: random.Random, {}, TypeError, "is a class"),
        (lambda: random.getrandbits, {}, TypeError, "is given a count"),
        (lambda: lambda: None, {}, TypeError, "NoneType"),
        (lambda: numpy.ma.masked_less([1, 2], 2), {}, TypeError, "compressed"),
        (lambda: [numpy.ma.masked_less([1, 2], 2)] * 50, {"range": (1, 2)}, TypeError, "compressed"),
        (lambda: [[(0.5, numpy.ma.masked)]], {}, TypeError, "compressed"),
        (lambda: iter(numpy.ma.masked_less([0.5, 0.1], 0.2)), {}, TypeError, "compressed"),
        (lambda: numpy.ones(9, complex), {}, TypeError, "only integers"),
        (lambda: {1, 2}, {}, TypeError, "a set cannot"),
    ],
)
def test_what_cannot_be_tested_is_refused_in_our_terms(
    make: Callable[[], Any], options: dict[str, Any], kind: type[Exception], text: str
) -> None:
    with pytest.raises(kind, match=re.escape(text)):
        brief(make(), **options)


@pytest.mark.parametrize("calls", [0, 30000])
def test_what_a_function_raises_comes_out(calls: int) -> None:
    rng, count = random.Random(1), itertools.count()

    def tiring() -> int:
        if next(count) == calls:
            raise OSError("unplugged")
        return rng.getrandbits(32)

    with pytest.raises(OSError, match="unplugged"):
        brief(tiring)


def test_a_nan_among_deviates_fails_with_its_place() -> None:
    values = default_rng(1).standard_normal(500)
    values[321] = numpy.nan
    report = brief(values, law="normal")
    assert report.verdict == "fail" and "element 322 is not a finite number" in str(report)

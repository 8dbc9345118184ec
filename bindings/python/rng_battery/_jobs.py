"""What the package does: each function describes its source, and hands it to the library."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from . import _native
from ._mixers import describe_mixer
from ._noise import EntropyRequest, Segment
from ._options import ALL, OF_CHECK, OF_ENTROPY, OF_MIXER, OF_PERIOD, OF_READING, stated, takes
from ._period import Period
from ._progress import Progress, observing
from ._report import Answer, Report
from ._sources import Described, describe, is_in_memory
from ._values import of_array


@takes(OF_CHECK)
def check(
    source: Any,
    *,
    name: str | None = None,
    progress: bool | Callable[[Progress], object] | None = None,
    verbose: bool = False,
    **options: object,
) -> Report:
    """Says whether a source has a flaw, as `battery check` does. The sources and keywords are those of `run`.

    An array or a file gets every test that it is long enough for. Any other source is tested for 10 seconds,
    or for the `time` that is given. The report prints as a short answer, or if `verbose` as a table.
    """
    given = stated("check", options | {"like": None}, OF_CHECK)
    if is_in_memory(source) and "time" not in given:
        options |= {"time": "none", "thorough": True}
    return (Report if verbose else Answer)(_run(None, source, name, progress, options))


@takes(ALL)
def run(
    battery: str | PathLike[str],
    source: Any,
    *,
    name: str | None = None,
    progress: bool | Callable[[Progress], object] | None = None,
    **options: object,
) -> Report:
    """Runs a built-in battery such as "small", or a TOML file, on a source.

    The source is a NumPy `Generator`, `BitGenerator` or `RandomState`, a `random.Random`, a function, an
    array or a list, bytes, an open file, a path, or a `Builtin`. A function takes no argument, or a count,
    and returns a number, or many.

    `name` names the source in the report. `progress` is by default shown after two seconds, on a terminal or
    in a notebook. The `options` are the flags of `battery run`. `range` has two ends, both included, or is a
    `range`. `law` is text, a dictionary of weights, a frozen SciPy distribution or any distribution function.
    `like` is the path of another sample, or its values.

    Raises `Error` if the run is refused, and whatever the source raises. After Ctrl-C, the
    `KeyboardInterrupt` has what was finished as its `report`, if anything was.
    """
    return Report(_run(battery, source, name, progress, options))


def _run(
    battery: str | PathLike[str] | None,
    source: Any,
    name: str | None,
    progress: bool | Callable[[Progress], object] | None,
    options: dict[str, object],
) -> str:
    with _as_file(options.get("like")) as like, _keeping_what_was_finished(), observing(progress) as observer:
        given = stated("run", options | {"like": like}, ALL)
        reading = {key: text for key, text in given.items() if key in OF_READING}
        # This may add to the reading.
        described = describe(source, reading, name, is_timed=battery is None or "time" in given)
        settings = list((given | reading).items())
        return _native.run(battery, described, settings, observer, callable(progress))


@takes(OF_READING)
def seeds(
    make: Callable[[int], Any] | Iterable[Any],
    *,
    seed_bits: int = 64,
    streams: int = 1024,
    words: int = 4096,
    threads: int | None = None,
    name: str | None = None,
    **options: object,
) -> Report:
    """Tests whether the sources that `make` gives for different seeds are independent.

    In place of a function it takes two or more sources that have no seeds, such as those of `rng.spawn(64)`.
    About so many `streams` are made, with seeds below 2**`seed_bits`, and so many `words` are read of each.
    The sources and the other keywords are those of `run`.
    """
    if isinstance(make, str | bytes | PathLike) or (not isinstance(make, Iterable) and not callable(make)):
        raise TypeError("seeds takes a function from a seed to a source, or a list of sources")
    given = stated("seeds", options, OF_READING)
    sources = [] if callable(make) else list(make)

    def described(seed: int) -> tuple[Described, list[tuple[str, str]]]:
        try:
            source = make(seed) if callable(make) else sources[seed]
        except (OverflowError, ValueError) as error:
            if seed < 1 << 31:
                raise
            mend = "if it takes no seed this large, give seed_bits=, such as 31 or 32"
            raise _native.Error(f"with seed {seed}: {error}; {mend}") from error
        reading = dict(given)
        return describe(source, reading, name), list(reading.items())

    count = None if callable(make) else len(sources)
    with _keeping_what_was_finished():
        return Report(_native.seeds(described, count, seed_bits, streams, words, threads))


@takes(OF_ENTROPY)
def entropy(
    source: Any,
    *,
    iid: bool = False,
    restart: Any = None,
    conditioned: Any = None,
    watch: bool | Callable[[Segment], object] = False,
    max_samples: int | None = None,
    threads: int | None = None,
    name: str | None = None,
    **options: object,
) -> Report:
    """Estimates the `min_entropy` of a noise source's raw samples, in bits per sample, by NIST SP 800-90B.

    The sources are those of `run`. Bytes and raw files have a sample in each byte, unless `bits` or `format`
    says otherwise. `iid` adds that track, and `restart` is a source of 1,000 samples from each of 1,000
    restarts. `conditioned` is a source of the outputs of a `conditioner` that is not vetted, in place of a
    file. Ten million samples are read, unless `max_samples` says otherwise.

    `watch` reads without end, and may be a function that is called with each `Segment`. A watch ends at the
    first shortfall, after its `time` or its `max_samples`, or with its source. If the source breaks off, the
    exception has what was found as its `report`.
    """
    given = stated("entropy", options, OF_ENTROPY)
    if "time" in given and not watch:
        raise _native.Error("time= is for a watch; give watch=True")
    reading = {key: text for key, text in given.items() if key in OF_READING}
    of_output: dict[str, str] = {}
    observe = watch if callable(watch) else lambda _: None
    with _keeping_what_was_finished(BaseException if watch else KeyboardInterrupt):
        samples = describe(source, reading, name, is_timed=bool(watch))
        request = EntropyRequest(
            restart=None if restart is None else describe(restart, reading),
            conditioned=None
            if conditioned is None
            else (describe(conditioned, of_output), [*of_output.items()]),
            options=list((given | reading).items()),
            iid=iid,
            max_samples=max_samples,
            threads=threads,
            is_endless=isinstance(source, str | PathLike) and not Path(source).is_file(),
            observer=(lambda *fields: observe(Segment(*fields))) if watch else None,
        )
        report = Report(_native.entropy(samples, request))
    if not (cause := report.to_dict()["entropy"].get("watch", {}).get("error")):
        return report
    error = _native.Error(cause)
    vars(error)["report"] = report
    raise error


@takes(OF_MIXER)
def mixer(
    function: Callable[[Any], Any] | str | None = None,
    *,
    bits: int,
    ops: str | None = None,
    plugin: str | None = None,
    exact: bool = False,
    name: str | None = None,
    **options: object,
) -> Report:
    """Tests a mixing function of 16, 32 or 64 `bits`, as `battery mixer` does. The report has its `bias`.

    It is a `function` from a whole number to another, a list of `ops`, or a `plugin` as "PATH:SYMBOL". A
    function that also works on NumPy's arrays is called on those, and so is tested much further in the
    same time. `max_bytes` is the length of each counter.
    """
    if isinstance(function, str) and ops is None:
        ops = function
        function = None
    given = stated("mixer", options, OF_MIXER)
    described = describe_mixer(function, ops, plugin, bits)
    if function is not None:
        name = name or getattr(function, "__name__", "function").strip("<>")
        # More threads would only wait for each other's turn in Python.
        given.setdefault("threads", "1")
    with _keeping_what_was_finished():
        return Report(_native.mixer(described, bits, exact, name, list(given.items())))


@takes(OF_PERIOD)
def period(
    source: Any, *, jump: int | str | None = None, name: str | None = None, **options: object
) -> Period:
    """Finds a generator's period from its words, as `battery period` does. The sources are those of `run`.

    For a generator that is linear over GF(2) it also gives the equidistribution, and the polynomial of a
    `jump` by so many steps.
    """
    given = stated("period", options, OF_PERIOD)
    reading = {key: text for key, text in given.items() if key in OF_READING}
    described = describe(source, reading, name, is_timed="max_bytes" not in given)
    steps = jump if jump is None or isinstance(jump, str) else hex(jump)
    return Period(*_native.period(described, steps, list((given | reading).items())))


@contextmanager
def _as_file(sample: object) -> Iterator[object]:
    """The path of a `sample`, which is written out for the time being if it is given as values."""
    if sample is None or isinstance(sample, str | PathLike):
        yield sample
        return
    with TemporaryDirectory() as folder:
        path = Path(folder, "like")
        with path.open("wb") as file:
            file.writelines(of_array(sample))
        yield path


@contextmanager
def _keeping_what_was_finished(after: type[BaseException] = KeyboardInterrupt) -> Iterator[None]:
    """Turns the JSON that the library has left on an exception into a report."""
    try:
        yield
    except after as interruption:
        if isinstance(json := vars(interruption).pop("_report_json", None), str):
            vars(interruption)["report"] = Report(json)
        raise

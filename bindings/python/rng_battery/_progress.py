"""Shows how far a long run has got."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

_QUIET_SECONDS = 2


class Progress(NamedTuple):
    """How far a run has got. An open-ended one may have no `total_bytes`."""

    bytes: int
    total_bytes: int | None
    tests: int
    total_tests: int

    def __str__(self) -> str:
        total = "" if self.total_bytes is None else f" of {self.total_bytes >> 20:,}"
        return f"{self.bytes >> 20:,}{total} MiB read, {self.tests} of {self.total_tests} tests done"


@contextmanager
def observing(
    wish: bool | Callable[[Progress], object] | None,
) -> Iterator[Callable[[int, int | None, int, int], object]]:
    """Gives the function that the library calls. The line that it may draw is wiped at the end."""
    is_watched = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    due = time.monotonic() + (0 if wish else _QUIET_SECONDS)
    width = 0

    def observe(bytes: int, total_bytes: int | None, tests: int, total_tests: int) -> None:
        nonlocal width
        progress = Progress(bytes, total_bytes, tests, total_tests)
        if callable(wish):
            wish(progress)
        elif (is_watched if wish is None else wish) and time.monotonic() >= due:
            width = max(width, len(str(progress)))
            print(f"\r{progress!s:{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield observe
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)

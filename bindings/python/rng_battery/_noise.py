"""What an assessment of entropy is given, and what it tells of a source in service."""

from collections.abc import Callable
from dataclasses import dataclass

from ._sources import Described


@dataclass(frozen=True)
class Segment:
    """Successive samples of a watch, with a quick estimate of their entropy and the health tests' alarms.

    If the watch ended within it, it `is_bound`: its `min_entropy` is only the most that its samples allow.
    """

    start: int
    samples: int
    min_entropy: float
    alarms: int | None
    is_bound: bool


@dataclass(frozen=True)
class EntropyRequest:
    """What the library needs beside the source. With an `observer` it is a watch."""

    options: list[tuple[str, str]]
    iid: bool
    restart: Described | None
    conditioned: tuple[Described, list[tuple[str, str]]] | None
    max_samples: int | None
    threads: int | None
    is_endless: bool
    observer: Callable[..., object] | None

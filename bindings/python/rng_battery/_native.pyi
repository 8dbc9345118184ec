from collections.abc import Callable
from os import PathLike

from ._mixers import DescribedMixer
from ._sources import Described

VERSION: str

class Error(ValueError): ...

def run(
    battery: str | PathLike[str] | None,
    source: Described,
    options: list[tuple[str, str]],
    observer: Callable[[int, int | None, int, int], object],
    may_draw: bool,
) -> str: ...
def seeds(
    make: Callable[[int], tuple[Described, list[tuple[str, str]]]],
    count: int | None,
    seed_bits: int,
    streams: int,
    words: int,
    threads: int | None,
) -> str: ...
def entropy(
    source: Described,
    restart: Described | None,
    options: list[tuple[str, str]],
    iid: bool,
    most: int,
    threads: int | None,
) -> str: ...
def mixer(
    described: DescribedMixer, bits: int, exact: bool, name: str | None, options: list[tuple[str, str]]
) -> str: ...
def period(source: Described, jump: str | None, options: list[tuple[str, str]]) -> list[str]: ...
def render(json: str, form: str) -> str: ...
def exports() -> list[tuple[str, str]]: ...
def run_options() -> list[tuple[str, str, bool, bool]]: ...
def main(arguments: list[str], program: str | PathLike[str]) -> int: ...

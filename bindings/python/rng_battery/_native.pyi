from collections.abc import Callable
from os import PathLike

from ._sources import Described

VERSION: str

class Error(ValueError): ...

def run(
    battery: str | PathLike[str],
    source: Described,
    options: list[tuple[str, str]],
    observer: Callable[[int, int | None, int, int], object],
) -> str: ...
def render(json: str, form: str) -> str: ...
def main(arguments: list[str], program: str | PathLike[str]) -> int: ...

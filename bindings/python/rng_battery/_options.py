"""The options of a run as keywords. The library declares them, and so none is listed here."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import NamedTuple, TypeVar

from . import _laws, _native

Function = TypeVar("Function", bound=Callable[..., object])


class _Option(NamedTuple):
    name: str
    help: str
    is_switch: bool
    is_of_reading: bool


_OPTIONS = {declared[0]: _Option(*declared) for declared in _native.run_options()}

ALL = tuple(_OPTIONS)
OF_READING = tuple(name for name, option in _OPTIONS.items() if option.is_of_reading)
# Samples are taken as they come.
OF_SAMPLES = tuple(name for name in OF_READING if name not in ("range", "law", "like", "alphabet", "guess"))
_OF_ASSESSMENT = {name: _Option(name, text, False, False) for name, text in _native.entropy_options()}
OF_ENTROPY = (*_OF_ASSESSMENT, "time", *OF_SAMPLES)
OF_MIXER = ("max_bytes", "threads")
OF_PERIOD = (*OF_MIXER, *OF_SAMPLES)
# `check` chooses the tests.
OF_CHECK = ("time", "alpha", "allow", "max_bytes", "min_bytes", "threads", "memory", *OF_READING)


def takes(names: tuple[str, ...]) -> Callable[[Function], Function]:
    """Shows a function's `**options` as these keywords, in its signature and at the end of its help."""

    def describe(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        options = [(_OPTIONS | _OF_ASSESSMENT)[name] for name in names]
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=False if is_switch else None)
            for name, _, is_switch, _ in options
        ]
        vars(function)["__signature__"] = signature.replace(parameters=own + keywords)
        lines = [textwrap.fill(f"{each.name}: {each.help}", 100, subsequent_indent="  ") for each in options]
        function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", *lines])
        return function

    return describe


def stated(function: str, options: Mapping[str, object], names: tuple[str, ...]) -> dict[str, str]:
    """Those of the `options` that were given, as the program's flags would have them."""
    for name in options:
        if name not in names:
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
    return {name: _text(name, value) for name, value in options.items() if value is not None}


def _text(name: str, value: object) -> str:
    if name == "range":
        return _ends(value)
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    if name == "law":
        return _laws.text(value)
    if name == "alphabet" and isinstance(value, list | tuple):
        return "".join(value)
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _ends(values: object) -> str:
    if isinstance(values, range) and values.step == 1:
        return f"{values.start}..{values.stop - 1}"
    if isinstance(values, tuple | list) and len(values) == 2:
        return f"{values[0]}..{values[1]}"
    raise TypeError(f"range= takes two ends, as in (1, 6), or a range of step 1, and not {values!r}")

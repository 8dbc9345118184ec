"""Turns Python's ways of giving a law into the library's text: weights, or cumulative probabilities."""

import math
import sys
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from ._native import Error

# A tail with less than this is left out.
_NEGLIGIBLE = 1e-15
_MOST_ROWS = 1 << 16
_MOST_POINTS = 1 << 21
# A straight line stands for the function between two points if it adds less than this to a chi-square
# statistic, for each value. All lines together then stay unseen in a billion values.
_MISFIT = 2e-10
# The points that are tried, from the middle outwards, in the search for the ends of a law.
_SIZES = [2.0**power for power in (*range(-1000, -60, 20), *range(-60, 60), *range(60, 496, 5))]
_LADDER = [-size for size in reversed(_SIZES)] + [0.0] + _SIZES


class _Point(NamedTuple):
    value: float
    below: float


def text(law: Any) -> str:
    """`law` is text, a mapping of weights, a frozen SciPy distribution, or a distribution function."""
    if isinstance(law, str):
        return law
    if isinstance(law, Mapping):
        return _weights(law.items())
    if hasattr(law, "pmf") and not hasattr(law, "pdf"):
        return _of_masses(law)
    function = getattr(law, "cdf", law)
    if not callable(function):
        raise TypeError(
            "law= takes text, a dictionary of weights, a frozen SciPy distribution or a distribution "
            f"function, and not a {type(law).__name__}"
        )
    return _of_function(function)


def _weights(rows: Iterable[tuple[Any, Any]]) -> str:
    def key(label: Any) -> str:
        # Booleans are tested as 0 and 1.
        is_boolean = type(label).__name__ in ("bool", "bool_")
        return '"' + str(int(label) if is_boolean else label).replace('"', '""') + '"'

    return "weights:" + ",".join(f"{key(label)}={float(weight)!r}" for label, weight in rows)


def _of_masses(law: Any) -> str:
    if hasattr(table := getattr(law, "dist", law), "xk"):
        shift = law.support()[0] - table.xk[0]
        return _weights(zip((table.xk + shift).tolist(), table.pk, strict=True))
    # SciPy's own search for a far quantile can take all memory, so the reach is doubled instead.
    middle, reach = float(law.median()), 8
    while 2 * reach < _MOST_ROWS:
        values = [middle + step for step in range(-reach, reach + 1)]
        masses = law.pmf(values).tolist()
        if max(masses[0], masses[-1]) < _NEGLIGIBLE / reach and math.fsum(masses) > 1 - 1e-9:
            rows = zip(values, masses, strict=True)
            return _weights((_plain(value), mass) for value, mass in rows if mass > 1e-30)
        reach = min(2 * reach, _MOST_ROWS // 2 - 1) if reach < _MOST_ROWS // 2 - 1 else _MOST_ROWS
    raise Error(f"law= is spread over more than {_MOST_ROWS} values, which is the limit")


def _plain(value: float) -> float | int:
    return int(value) if value.is_integer() else value


def _of_function(function: Callable[[Any], Any]) -> str:
    points = _ends(function)
    rows, jumps, stretches = [points[0]], [], list(pairwise(points))
    while stretches:
        middles = [_middle(left.value, right.value) for left, right in stretches]
        halves = []
        for (left, right), value, below in zip(stretches, middles, _at_many(function, middles), strict=True):
            middle = _Point(value, min(max(below, left.below), right.below))
            if abs(middle.below - below) > 1e-7:
                raise Error(f"law= must be a distribution function, but falls near {value}")
            if not left.value < value < right.value:
                jumps.append((right.value, right.below - left.below))
            elif not _is_straight(left, middle, right):
                halves += [(left, middle), (middle, right)]
                continue
            rows.append(right)
        if len(rows) + len(halves) > _MOST_POINTS:
            raise Error("law= has too many steps to be put into a table")
        stretches = halves

    jumped = math.fsum(mass for _, mass in jumps)
    if jumped > 1 - 1e-9:
        return _weights((_plain(value), mass) for value, mass in sorted(jumps) if mass > 0)
    if jumped > 1e-6:
        value = max(jumps, key=lambda jump: jump[1])[0]
        raise Error(f"law= jumps at {value} and is smooth elsewhere; test the values other than that one")
    return "cdf:" + ",".join(f"{value!r}={below!r}" for value, below in sorted(rows))


def _ends(function: Callable[[Any], Any]) -> list[_Point]:
    """Points from where the function is 0 to where it is 1. Beyond those a formula may give anything."""
    start = _LADDER.index(0.5)

    def walk(values: list[float], end: float) -> list[_Point]:
        points = []
        for value in values:
            below = _at(function, value, end)
            points.append(_Point(value, below))
            if abs(below - end) < _NEGLIGIBLE:
                return points
        raise Error(f"law= must be a distribution function, but does not come within {_NEGLIGIBLE} of {end}")

    down, up = walk(_LADDER[start::-1], 0.0), walk(_LADDER[start + 1 :], 1.0)
    points = down[::-1] + up
    if any(left.below > right.below + 1e-7 for left, right in pairwise(points)):
        raise Error("law= must be a distribution function, which never falls; a density is none")
    # What little lies below the first point is spread down to 0, or over as much again.
    least = 0.0 if points[0].value > 0 else 2 * points[0].value - 1e-300
    inner, below = [], 0.0
    for value, own in points[:-1]:
        inner.append(_Point(value, below := max(below, own)))
    lead = [_Point(least, 0.0)] if points[0].below > 0 else []
    return [*lead, *inner, _Point(points[-1].value, 1.0)]


def _at(function: Callable[[Any], Any], value: float, otherwise: float) -> float:
    try:
        below = function(value)
    except (ValueError, ArithmeticError):
        return otherwise
    return otherwise if isinstance(below, complex) or math.isnan(below) else min(max(float(below), 0.0), 1.0)


def _at_many(function: Callable[[Any], Any], values: list[float]) -> list[float]:
    """SciPy takes an array a hundred times faster than its numbers one by one."""
    if type(getattr(function, "__self__", None)).__module__.startswith("scipy."):
        below: list[float] = function(sys.modules["numpy"].array(values)).clip(0, 1).tolist()
        if not any(map(math.isnan, below)):
            return below
    return [_at(function, value, 0.0) for value in values]


def _middle(left: float, right: float) -> float:
    if left == 0 or right == 0:
        return (left + right) / 1024
    if left * math.copysign(1, right) > 0 and not 0.25 < left / right < 4:
        return math.copysign(math.sqrt(abs(left)) * math.sqrt(abs(right)), left)
    return left / 2 + right / 2


def _is_straight(left: _Point, middle: _Point, right: _Point) -> bool:
    mass = right.below - left.below
    if mass < 100 * _NEGLIGIBLE:
        return True
    share = (middle.value - left.value) / (right.value - left.value)
    misfit = ((middle.below - left.below) / mass - share) ** 2 / (share * (1 - share))
    # A tail must also be right for its own size.
    return mass < 1 / 256 and misfit * mass < _MISFIT and misfit < 1e-3

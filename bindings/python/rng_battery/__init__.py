"""Tests random number generators.

>>> import numpy, rng_battery
>>> report = rng_battery.run("small", numpy.random.default_rng(1))
>>> assert report.passed, report
"""

from ._jobs import entropy, run, seeds
from ._native import VERSION as __version__
from ._native import Error
from ._progress import Progress
from ._report import Estimate, Report, Row
from ._sources import Builtin

__all__ = [
    "Builtin",
    "Error",
    "Estimate",
    "Progress",
    "Report",
    "Row",
    "__version__",
    "entropy",
    "run",
    "seeds",
]

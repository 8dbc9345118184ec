"""Tests random number generators.

>>> import numpy, rng_battery
>>> report = rng_battery.check(numpy.random.default_rng(1).integers(1, 7, 300))
>>> assert report.passed, report
"""

from ._jobs import check, entropy, mixer, period, run, seeds
from ._native import VERSION as __version__
from ._native import Error
from ._noise import Segment
from ._period import Period
from ._progress import Progress
from ._report import Alarm, Estimate, Report, Row
from ._sources import Builtin

__all__ = [
    "Alarm",
    "Builtin",
    "Error",
    "Estimate",
    "Period",
    "Progress",
    "Report",
    "Row",
    "Segment",
    "__version__",
    "check",
    "entropy",
    "mixer",
    "period",
    "run",
    "seeds",
]

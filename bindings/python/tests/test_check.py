import time
from datetime import timedelta

import numpy
import pytest
import rng_battery


def test_an_array_needs_no_keyword() -> None:
    report = rng_battery.check(numpy.random.default_rng(1).integers(1, 7, 300))
    assert report.passed, report
    assert str(report).startswith("The values were taken for rolls of a die with the faces 1 to 6.")
    assert "range=" in report.answer
    assert report.overall_p is not None
    assert "stop" not in report.to_dict()


def test_alpha_and_verbose() -> None:
    rolls = [1, 2, 3, 4, 5] * 43 + [6] * 85
    numpy.random.default_rng(1).shuffle(rolls)
    assert rng_battery.check(rolls).passed
    report = rng_battery.check(rolls, alpha=0.01, verbose=True)
    assert not report.passed
    assert "value_counts" in str(report)


def test_a_generator_stops_with_its_time() -> None:
    report = rng_battery.check(numpy.random.default_rng(1), time=timedelta(seconds=0.3))
    assert report.passed, report
    assert report.to_dict()["stop"]["bytes"] == report.bytes


def test_a_slow_function_is_judged_on_what_it_gave() -> None:
    rng = numpy.random.default_rng(1)

    def roll() -> int:
        time.sleep(0.005)
        return int(rng.integers(1, 7))

    report = rng_battery.check(roll, time=0.5, range=(1, 6))
    assert 0 < report.to_dict()["values"] < 8000, report


def test_another_law_is_refused_with_its_keyword() -> None:
    with pytest.raises(rng_battery.Error, match='law="poisson:fit"'):
        rng_battery.check(numpy.random.default_rng(1).poisson(4, 1000))
    with pytest.raises(TypeError, match="only"):
        rng_battery.check(b"", only="bits")

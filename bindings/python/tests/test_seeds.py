"""Seeds and parallel streams."""

import pytest
import rng_battery
from numpy.random import PCG64, SFC64, RandomState, default_rng
from rng_battery import Builtin


def test_numpy_passes_with_the_results_of_the_built_in_one() -> None:
    report = rng_battery.seeds(lambda seed: PCG64(seed), streams=128, words=256)
    assert report.verdict == "pass", report
    assert report.rows == rng_battery.seeds(lambda seed: Builtin("numpy", seed), streams=128, words=256).rows
    assert rng_battery.seeds(default_rng(1).spawn(8), streams=128, words=256).passed


def test_bad_seeding_fails() -> None:
    assert not rng_battery.seeds(lambda seed: SFC64(seed % 1000), streams=128, words=256).passed
    assert not rng_battery.seeds(lambda seed: PCG64(1).advance(seed), streams=128, words=256).passed


def test_what_cannot_be_seeded_is_refused() -> None:
    with pytest.raises(rng_battery.Error, match="seed_bits="):
        rng_battery.seeds(RandomState)
    with pytest.raises(ZeroDivisionError):
        rng_battery.seeds(lambda seed: 1 // 0)
    with pytest.raises(TypeError, match="function from a seed"):
        rng_battery.seeds(default_rng(1))  # type: ignore[arg-type]

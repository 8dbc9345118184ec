"""Labels, tokens, and laws as Python has them."""

import math
import random
from statistics import NormalDist

import numpy as np
import pytest
import rng_battery


@pytest.fixture
def rng() -> np.random.Generator:
    return np.random.Generator(np.random.Philox(1))


def test_a_dictionary_is_a_table_of_weights(rng: np.random.Generator) -> None:
    table = {"common": 80, 'a "rare", one': 15, "伝説": 5}
    drops = rng.choice(list(table), p=[0.8, 0.15, 0.05], size=5000)
    assert rng_battery.run("stream", drops, law=table).passed
    report = rng_battery.run("stream", drops.tolist(), law=table | {"伝説": 10})
    assert not report.passed and "伝説 came" in str(report)


def test_a_function_is_a_distribution(rng: np.random.Generator) -> None:
    values = rng.normal(10, 2, 20_000)
    assert rng_battery.run("stream", values, law=NormalDist(10, 2).cdf).passed
    assert not rng_battery.run("stream", values, law=NormalDist(10, 2.3).cdf).passed
    assert rng_battery.run("stream", rng.exponential(size=5000), law=lambda x: 1 - math.exp(-x)).passed
    with pytest.raises(rng_battery.Error, match="distribution function"):
        rng_battery.run("stream", values, law=NormalDist().pdf)


def test_a_law_with_masses_is_a_table_of_weights(rng: np.random.Generator) -> None:
    class Geometric:
        def median(self) -> float:
            return 1.0

        def pmf(self, values: list[float]) -> np.ndarray:
            return np.array([0.5**value if value >= 1 else 0.0 for value in values])

    assert rng_battery.run("stream", rng.geometric(0.5, 5000), law=Geometric()).passed
    assert not rng_battery.run("stream", rng.geometric(0.6, 5000), law=Geometric()).passed


def test_the_other_sample_may_be_values(rng: np.random.Generator) -> None:
    old = rng.poisson(3, 5000)
    assert rng_battery.run("stream", rng.poisson(3, 5000), like=old).passed
    assert not rng_battery.run("stream", rng.poisson(3.5, 5000), like=old).passed


def test_rows_of_texts_are_shuffles(rng: np.random.Generator) -> None:
    hands = [rng.permutation(["Ann Lee", "Bo", "Cy", "Di"]).tolist() for _ in range(500)]
    assert rng_battery.run("stream", hands, law="shuffle").passed


def test_tokens_from_random_fail_by_name() -> None:
    twister = random.Random(1)
    keys = ["".join(twister.choices("abcdefghijklmnop0123", k=16)) for _ in range(2000)]
    assert "Mersenne Twister" in str(rng_battery.run("stream", keys, format="token"))

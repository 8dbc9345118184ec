"""SP 800-90B."""

from collections.abc import Callable
from pathlib import Path
from subprocess import CompletedProcess

import pytest
import rng_battery
from numpy.random import default_rng


def test_the_figures_are_the_commands(battery: Callable[..., CompletedProcess[str]], tmp_path: Path) -> None:
    samples = default_rng(1).binomial(3, 0.5, 20_000)
    samples.astype("u1").tofile(tmp_path / "noise")
    expected = rng_battery.Report(battery("entropy", "--file", "noise", "--bits", "2", "--json").stdout)
    assert expected.min_entropy is not None and 0.5 < expected.min_entropy < 1.42
    for source in [samples, samples.tolist(), bytes(samples.tolist()), tmp_path / "noise"]:
        assert rng_battery.entropy(source, bits=2).estimates == expected.estimates
    assert rng_battery.entropy(samples).min_entropy == expected.min_entropy
    assert not rng_battery.entropy(samples.repeat(2)[:2000], iid=True).passed
    with pytest.raises(rng_battery.Error, match="1,000 restarts"):
        rng_battery.entropy(samples, restart=samples)

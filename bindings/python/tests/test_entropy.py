"""SP 800-90B."""

from collections.abc import Callable
from io import BytesIO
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


def test_a_claim_a_conditioner_and_the_alarms() -> None:
    samples = default_rng(1).integers(0, 16, 20_000)
    report = rng_battery.entropy(samples, claim=2, require=1.5, conditioner="vetted:in=512,out=256")
    assert (report.passed, report.min_entropy, report.output_entropy) == (True, 2, 255)
    assert "SHA-256" not in report.to_html()
    stuck = rng_battery.entropy(samples, conditioner="other:in=64,out=8", conditioned=bytes(100))
    assert (stuck.passed, stuck.output_entropy) == (False, 0)
    samples[699:720] = [4] + [3] * 20
    alarms = rng_battery.entropy(samples, claim=3, health_alpha=2**-30).alarms
    assert alarms == [rng_battery.Alarm("repetition_count", 710)]
    with pytest.raises(rng_battery.Error, match="claim=1 caps"):
        rng_battery.entropy(samples, claim=1, require=2)


def test_a_watch_ends_at_a_shortfall_and_keeps_its_report_if_the_device_goes() -> None:
    noise = default_rng(1).bytes(100_000)
    segments: list[rng_battery.Segment] = []
    report = rng_battery.entropy(noise + bytes(50_000), watch=segments.append, segment=10_000, require=6)
    assert not report.passed and [each.min_entropy > 6 for each in segments] == [True] * 10 + [False]

    class Device(BytesIO):
        def read(self, size: int | None = -1) -> bytes:
            if chunk := super().read(size):
                return chunk
            raise OSError("unplugged")

    with pytest.raises(OSError, match="unplugged") as raised:
        rng_battery.entropy(Device(noise), watch=True)
    assert vars(raised.value)["report"].to_dict()["values"] == 100_000

"""Mixers and periods."""

import random

import pytest
import rng_battery
from rng_battery import Builtin


def hash16(x: int) -> int:
    x ^= x >> 8
    x = x * 0x88B5 & 0xFFFF
    x ^= x >> 7
    x = x * 0xDB2D & 0xFFFF
    return x ^ x >> 9


def test_a_function_of_arrays_or_of_numbers_equals_its_operations() -> None:
    listed = rng_battery.mixer(ops="xorr:8,mul:88b5,xorr:7,mul:db2d,xorr:9", bits=16, max_bytes="4KiB")
    assert listed.bias == pytest.approx(8.5905051336723701, abs=1e-12)
    for function in hash16, lambda x: hash16(int(x)):
        assert rng_battery.mixer(function, bits=16, max_bytes="4KiB").rows == listed.rows


def test_what_is_no_mixer_is_refused() -> None:
    with pytest.raises(rng_battery.Error, match="& 0xffff"):
        rng_battery.mixer(lambda x: int(x) * 0x88B5, bits=16)
    with pytest.raises(ZeroDivisionError):
        rng_battery.mixer(lambda x: 1 // (int(x) - 12345) & 1, bits=16)
    with pytest.raises(rng_battery.Error, match="exact="):
        rng_battery.mixer("not", bits=64, exact=True)


def test_the_period_of_pythons_own_generator() -> None:
    found = rng_battery.period(random.Random(1), max_bytes="256KiB")
    assert (found.degree, found.weight, found.dimension_defect) == (19937, 135, 6750)
    assert found.period == 2**19937 - 1
    assert repr(found) == "<Period 2^19937 - 1>"


def test_a_jump_and_a_sound_source() -> None:
    found = rng_battery.period(Builtin("xoroshiro128+"), jump=2**64, max_bytes="16KiB")
    assert found.jump == [0xDF900294D8F554A5, 0x170865DF4B3201FC]
    assert rng_battery.period(Builtin("chacha20"), max_bytes="64KiB").period is None
    with pytest.raises(rng_battery.Error, match="jump= needs"):
        rng_battery.period(Builtin("chacha20"), jump=1, max_bytes="64KiB")

import numpy as np
import pytest

from homereach.motion.smoothness import movement_units, sparc


def surges(count, duration_s=1.0, rate_hz=100):
    share = np.linspace(0, 1, round(duration_s * rate_hz))
    return np.tile((share * (1 - share)) ** 2, count)


def test_sparc_gives_its_reference_value():
    speed = np.exp(-5 * np.arange(-1, 1, 0.01) ** 2)
    assert sparc(speed, 100) == pytest.approx(-1.41403, abs=1e-5)


def test_sparc_depends_on_neither_size_nor_duration_nor_rate():
    rng = np.random.default_rng(0)
    for size, duration_s, rate_hz in rng.uniform([0.1, 0.7, 25], [500, 8, 200], (30, 3)):
        found = sparc(size * surges(1, duration_s, rate_hz), rate_hz)
        assert found == pytest.approx(sparc(surges(1), 100), abs=0.02)


def test_each_halt_lowers_sparc_and_adds_a_movement_unit():
    assert np.all(np.diff([sparc(surges(count), 100) for count in range(1, 5)]) < -0.1)
    assert [movement_units(surges(count), 100) for count in range(1, 5)] == [1, 2, 3, 4]


def test_noise_is_no_movement_unit():
    speed = surges(1) * (1 + np.random.default_rng(0).normal(0, 0.01, 100))
    assert movement_units(speed, 100) == 1


@pytest.mark.parametrize("speed", [np.zeros(50), np.empty(0)])
def test_stillness_has_no_smoothness(speed):
    assert (sparc(speed, 100), movement_units(speed, 100)) == (None, 0)

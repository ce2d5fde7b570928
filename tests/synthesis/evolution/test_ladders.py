"""The search for a count, on errors whose least count is known."""

import pytest

from cirq_zxz._synthesis.evolution.ladders import Ladder


def least_count(error, first, power):
    return Ladder(None, range(1, 104), first, power).least_count(error, 1e-6)


@pytest.mark.parametrize("first", [1, 30, 103])
@pytest.mark.parametrize("power", [3, 4, 6])
def test_follows_a_power_law_that_it_has_misjudged(first, power):
    assert least_count(lambda count: 1e-6 * (19.5 / count) ** 4, first, power) == 20


@pytest.mark.parametrize("cliff", [5, 11, 40])
def test_finds_the_depth_at_which_fits_become_exact(cliff):
    assert least_count(lambda count: 0.15 if count < cliff else 3e-8, 103, 6) == cliff


def test_gives_up_on_an_error_that_stays():
    assert least_count(lambda count: 0.9, 8, 4) is None

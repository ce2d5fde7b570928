"""Marks single cases of a parametrized test as slow, so that a quick one stands for the rest."""

import pytest


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def slow_except(cases, *quick):
    """For a test with one parameter."""
    assert set(quick) <= set(cases)
    return [case if case in quick else slow(case) for case in cases]

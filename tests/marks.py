import pytest


def slow_at(values, *slow):
    """The values of a parameter, with the mark ``slow`` on some."""
    assert set(slow) <= set(values)
    return [pytest.param(value, marks=[pytest.mark.slow] * (value in slow)) for value in values]

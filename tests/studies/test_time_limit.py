from types import SimpleNamespace

import pytest

import ruc
from ruc.runtime import clock
from ruc.runtime.clock import NEVER, Deadline
from ruc.studies.time_limit import for_switching
from tests.oracle.cases import changed, triangle

LARGE = SimpleNamespace(periods=36, buses=range(6_000), lines=range(9_000), outages=range(6_000))


def test_only_a_large_grid_keeps_time_back_for_its_check_and_never_more_than_half():
    def seconds(case, left_s):
        return for_switching(case, Deadline.after(left_s), left_s).seconds_left

    assert seconds(triangle(), 120) == pytest.approx(120, abs=2)
    assert 70 < seconds(LARGE, 120) < 100
    assert seconds(LARGE, 20) == pytest.approx(10, abs=2)
    assert for_switching(LARGE, NEVER, None) == NEVER


@pytest.fixture
def slow_first_hour(monkeypatch):
    """A clock that stands still, but for the 30 s that each search of the first hour takes."""
    now = [0.0]
    monkeypatch.setattr(clock, "time", SimpleNamespace(time=lambda: now[0], perf_counter=lambda: now[0]))

    def ranking(hour):
        now[0] += 30.0 * (hour.flow_mw.sum() > 115)
        return [2]

    return ranking, now


@pytest.mark.parametrize("compared", [False, True])
def test_a_run_that_ends_well_inside_its_limit_is_solved(slow_first_hour, compared):
    ranking, now = slow_first_hour
    case = changed(triangle((150.0,) * 8), "lines", "ac", limit_mw=(60, *(50,) * 7))
    options = {"time_limit": 100, "workers": 1}
    result = (
        ruc.compare(case, [ranking, "violated"], **options)
        if compared
        else ruc.run(case, method=ranking, **options)
    )
    assert (result.summary["status"], now[0]) == ("solved", 60)
    assert result.summary["totals"]["saving"] == pytest.approx(40 * (60 + 7 * 75))


def test_a_run_that_reaches_its_limit_has_used_it(slow_first_hour):
    ranking, now = slow_first_hour
    case = changed(triangle((150.0,) * 8), "lines", "ac", limit_mw=(60, *(50,) * 7))
    result = ruc.run(case, method=ranking, time_limit=50, workers=1)
    assert (result.summary["status"], now[0] >= 50) == ("time_limit", True)
    # The first attempt is kept, since it reached the other hours.
    assert result.summary["totals"]["saving"] >= 40 * 4 * 75

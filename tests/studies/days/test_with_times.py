"""Days of 23 and 25 hours, in data that begins at noon. A period's load is its number, at $10/MWh."""

from dataclasses import replace

import pandas as pd
import pytest

import ruc
from ruc.results.tableset import find_faults_in_days
from ruc.schema.wording.plan_actions import clock
from ruc.verify.seams import find_seam_faults

pytestmark = pytest.mark.usefixtures("blank_reports")


@pytest.fixture(params=[("2024-03-09", 23), ("2024-11-02", 25)], ids=["spring", "fall"])
def span(request, tmp_path):
    eve, length = request.param
    index = pd.date_range(f"{eve} 12:00", periods=12 + length + 24 + 5, freq="h", tz="America/New_York")
    (tmp_path / "grid").mkdir()
    pd.DataFrame({"A": range(1, len(index) + 1)}, index).to_csv(tmp_path / "grid/load.csv")
    (tmp_path / "grid/buses.csv").write_text("name\nA")
    (tmp_path / "grid/units.csv").write_text("name,bus,max_mw,price,min_up_h\nG,A,100,10,3")
    ends = [0, 12, 12 + length, 36 + length]
    numbers = [range(ends[day] + 1, ends[day + 1] + 1) for day in range(3)]
    return tmp_path / "grid", [str(day) for day in sorted(set(index.date))], numbers


def test_a_day_has_its_own_hours(span):
    folder, days, numbers = span
    for day, own in zip(days, numbers, strict=False):
        assert ruc.read(folder, day=day).buses[0].load_mw == tuple(own)
    assert ruc.read(folder, day=days[1], hours=30).buses[0].load_mw == tuple(range(13, 43))
    assert f"the data has 12 h of {days[0]}, from 12:00" in ruc.read(folder, day=days[0]).notes
    with pytest.raises(ruc.InputError, match=f"its days are {days[0]} to {days[3]}"):
        ruc.read(folder, day="2024-01-01")


@pytest.mark.slow
@pytest.mark.parametrize("independent", [False, True])
def test_days_are_solved_resumed_and_verified(span, tmp_path, independent):
    (folder, days, numbers), out = span, tmp_path / "out"
    options = {"method": "none", "workers": 1, "independent_days": independent}
    ruc.run_days(folder, days[:2], out, **options)
    written_ns = (out / days[1] / "summary.json").stat().st_mtime_ns
    study = ruc.run_days(folder, days[:3], out, **options)
    assert (out / days[1] / "summary.json").stat().st_mtime_ns == written_ns
    assert study.daily_costs.baseline_cost.tolist() == pytest.approx([10 * sum(own) for own in numbers])
    assert find_faults_in_days(out) == []
    with pytest.raises(ruc.InputError, match=f"its last is {days[2]}"):
        ruc.run_days(folder, days, out, **options)


def test_a_seam_with_hours_missing_is_a_fault(span):
    folder, days, _ = span
    short, next_day = (ruc.run(ruc.read(folder, day=day, hours=6), method="none") for day in days[:2])
    assert any("does not follow the one at" in fault for fault in find_seam_faults(short, next_day))


def test_the_clock_of_a_plan_is_the_local_one(span):
    folder, days, numbers = span
    case = ruc.read(folder, day=days[1])
    third = "03:00" if len(numbers[1]) == 23 else "01:00 (the second)"
    assert [clock(case, passed) for passed in (0, 2, case.periods)] == ["00:00", third, "24:00"]
    assert clock(ruc.read(folder, day=days[0]), 0) == "12:00"
    assert clock(replace(case, times=(), periods=4), 2) == "02:00"

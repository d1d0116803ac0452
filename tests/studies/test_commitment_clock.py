"""A given commitment is matched to the case's periods by the clock."""

import pandas as pd
import pytest

import ruc
from ruc.runtime.options import Options
from ruc.studies.given_commitment import with_commitment
from tests.oracle.cases import one_bus, unit

pytestmark = pytest.mark.usefixtures("blank_reports")

NEW_YORK = "America/New_York"


def times(first, periods, zone=None):
    return tuple(
        time.isoformat(timespec="minutes")
        for time in pd.date_range(first, periods=periods, freq="h", tz=zone)
    )


def case_at(starts, peak_hours=()):
    load_mw = [130 if hour in peak_hours else 80 for hour in range(1, len(starts) + 1)]
    units = unit("base", 10, 100), unit("peak", 40, 60, min_mw=10, no_load=30)
    return one_bus(tuple(load_mw), *units, day=starts[0][:10], times=starts)


@pytest.fixture
def table(tmp_path):
    def write(hours, *on):
        rows = (f"{hour},1,{int(hour in on)}" for hour in hours)
        (tmp_path / "on.csv").write_text("\n".join(["Time,base,peak", *rows]))
        return tmp_path / "on.csv"

    return write


def laid(case, commitment):
    """The hours in which the peaker is committed, and the notes."""
    case, _ = with_commitment(case, Options(commitment=commitment))
    return [hour for hour, on in enumerate(case.units[1].committed, 1) if on], " ".join(case.notes)


def labels(*hours):
    return [f"HE{hour}" for hour in hours]


def test_a_commitment_in_utc_holds_in_the_hours_of_a_load_in_edt(inputs):
    case = ruc.read(inputs / "own" / "grid", load=inputs / "sheets" / "load_edt.csv")
    result = ruc.run(case, commitment=inputs / "sheets" / "commit_utc.csv", commit="fixed", method="none")
    assert list(result.dispatch.query("stage == 'baseline' and generator == 'Gas' and on == 1").hour) == [
        13,
        14,
    ]


def test_a_result_in_another_zone_is_matched_by_its_offsets():
    earlier = ruc.run(case_at(times("2024-07-15 02:00", 8, "UTC"), [5]), method="none", gap=0)
    assert laid(case_at(times("2024-07-15", 4, NEW_YORK)), earlier) == ([3], "")


@pytest.mark.parametrize(
    ("first", "zone", "hours"),
    [("2024-07-15", NEW_YORK, [13, 22]), ("2024-07-16", "Asia/Tokyo", [2, 11]), ("2024-07-16", "UTC", [2])],
)
def test_a_study_of_days_in_utc_is_matched_across_its_midnights(study, first, zone, hours):
    assert laid(case_at(times(first, 24, zone)), study)[0] == hours


def test_a_study_of_days_must_have_the_cases_first_hour(study):
    with pytest.raises(ruc.InputError, match=r"has no commitment for 2024-07-15T00:00\+09:00"):
        laid(case_at(times("2024-07-15", 24, "Asia/Tokyo")), study)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Its peaker runs from 16:00 UTC on 15 July, and from 01:00 on the 16th."""
    folder, case = (
        tmp_path_factory.mktemp("days") / "study",
        case_at(times("2024-07-15", 48, "UTC"), [17, 26]),
    )
    ruc.run_days(case, "2024-07-15..2024-07-16", folder, method="none", gap=0, lookahead=0)
    return folder


@pytest.mark.parametrize("zone", [None, NEW_YORK])
@pytest.mark.parametrize(
    "hours", [labels(*range(1, 25)), labels(*range(5, 12)), labels(23, 24, *range(1, 12))]
)
def test_labels_are_matched_by_the_clock(table, hours, zone):
    assert laid(case_at(times("2024-07-15 06:00", 4, zone)), table(hours, "HE8"))[0] == [2]


def test_labels_must_cover_the_cases_hours(table):
    case = case_at(times("2024-07-15 22:00", 4))
    with pytest.raises(ruc.InputError, match="begins at 00:00, and case at 2024-07-15T22:00"):
        laid(case, table(labels(1, 2, 3, 4), "HE2"))
    with pytest.raises(ruc.InputError, match="for 2 hours of the 4"):
        laid(case, table(labels(*range(1, 25)), "HE2"))


@pytest.mark.parametrize(
    ("day", "periods", "hours"), [("2024-03-10", 23, [2, 7]), ("2024-11-03", 25, [2, 3, 9])]
)
def test_labels_follow_the_clock_on_a_day_when_it_changes(table, day, periods, hours):
    assert (
        laid(case_at(times(day, periods, NEW_YORK)), table(labels(*range(1, 25)), "HE2", "HE8"))[0] == hours
    )


def test_offsets_tell_the_repeated_hour_from_the_first(table):
    given = table(times("2024-11-03", 12, "UTC"), "2024-11-03T06:00+00:00")
    assert laid(case_at(times("2024-11-03", 5, NEW_YORK)), given)[0] == [3]


@pytest.mark.parametrize("starts", [times("2024-01-15", 4, NEW_YORK), times("2024-01-15 04:00", 4, "UTC")])
def test_another_days_commitment_may_be_in_winter_time_or_in_utc(table, starts):
    hours, notes = laid(case_at(times("2024-07-15", 4, NEW_YORK)), table(starts, starts[1]))
    assert (hours, notes) == ([2], "the commitment of on.csv is that of 2024-01-15, not of 2024-07-15")


@pytest.mark.parametrize("starts", [times("2024-07-15", 4, "America/Chicago"), times("2024-07-16", 4, "UTC")])
def test_the_same_clock_in_another_zone_is_not_the_same_time(table, starts):
    with pytest.raises(ruc.InputError, match="give a commitment of the case's hours"):
        laid(case_at(times("2024-07-15", 4, NEW_YORK)), table(starts, starts[1]))


def test_a_match_that_rests_on_a_missing_zone_or_date_is_noted(table):
    starts = times("2024-07-15", 4, "UTC")
    assert (
        "only on.csv has offsets from UTC"
        in laid(case_at(times("2024-07-15", 4)), table(starts, starts[1]))[1]
    )
    undated = one_bus((80, 80), unit("base", 10, 100), unit("peak", 40, 60))
    assert "its hour 1 takes the commitment of 06:00" in laid(undated, table(labels(7, 8), "HE8"))[1]

"""The options of reading that change a case: maintenance, factors, ratings, monitoring and real time."""

from dataclasses import replace
from datetime import datetime
from math import inf

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ruc
from ruc.case.series import by_period
from ruc.formats.rts_gmlc import packaged_source_data
from tests.oracle.cases import changed, objective, random_commitment, triangle
from tests.oracle.draw import Draw

DAY = replace(triangle((100.0,) * 24), day="2021-03-13")
TWO_DAYS = replace(triangle((100.0,) * 48), day="2021-03-13")


def hours_out(case, table="lines"):
    """The periods, from 1, in which each part is out of service."""
    parts = getattr(case, table)
    serves = by_period((part.in_service for part in parts), case.periods).T
    found = {
        part.name: (np.flatnonzero(own == 0) + 1).tolist() for part, own in zip(parts, serves, strict=True)
    }
    return {name: hours for name, hours in found.items() if hours}


def written(tmp_path, text, name="table.csv"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ab@9-11", {"ab": [9, 10, 11]}),
        ("AB @ 9..11", {"ab": [9, 10, 11]}),
        ("ab@HE9-HE11", {"ab": [9, 10, 11]}),
        ("ab@08:00-11:00", {"ab": [9, 10, 11]}),
        ("ab@8:30-10:01", {"ab": [9, 10, 11]}),
        ("ab@8am to 11am", {"ab": [9, 10, 11]}),
        ("ab@22:00-01:00", {"ab": [1, 23, 24]}),
        ("ab@22:00-24:00", {"ab": [23, 24]}),
        ("ab@2021-03-13 08:00-11:00", {"ab": [9, 10, 11]}),
        ("ab@2021-03-12 08:00..2021-03-13 02:00", {"ab": [1, 2]}),
        ("ab@2021-03-13", {"ab": list(range(1, 25))}),
        ("ab,bc@3,line:ac@1-2,ab@7", {"ab": [3, 7], "bc": [3], "ac": [1, 2]}),
        ("ab@3,bc", {"ab": [3], "bc": list(range(1, 25))}),
        (["bc", "ab@3"], {"ab": [3], "bc": list(range(1, 25))}),
    ],
)
def test_a_list_takes_lines_out_in_the_hours_that_it_touches(text, expected):
    assert hours_out(ruc.read(DAY, out_of_service=text)) == expected


@pytest.mark.parametrize("seed", range(10))
def test_hours_and_the_clock_name_the_same_periods(seed):
    draw = Draw(seed)
    period_min = draw.one(15, 30, 60, 120)
    case = replace(triangle((100.0,) * (1440 // period_min)), period_min=float(period_min))
    first, last = sorted(draw.rng.integers(1, case.periods + 1, 2).tolist())
    clock = "-".join("{:02}:{:02}".format(*divmod(period_min * each, 60)) for each in (first - 1, last))
    for when in (f"{first}-{last}", clock):
        assert hours_out(ruc.read(case, out_of_service=f"ab@{when}")) == {"ab": list(range(first, last + 1))}


@pytest.mark.parametrize(
    "text",
    [
        "line,unit,start,end\nab,,2021-03-13 22:00,2021-03-14 02:00\n,dear,2021-03-14,2021-03-14\n",
        "Outage plan\n\nEquipment;From;To;Reason\nab;13/03/2021 22:00;14/03/2021 02:00;paint\n"
        "dear;14/03/2021;14/03/2021;\nbc;01/04/2021;02/04/2021;later\n",
        "type,name,start date,start time,end date,end time\n"
        "line,ab,2021-03-13,22:00,2021-03-14,02:00\ngenerator,dear,2021-03-14,,,\n",
        "name,first_hour,last_hour\nab,23,26\ndear,25,\n",
    ],
)
def test_a_table_with_dates_takes_out_lines_and_units(text, tmp_path):
    case = ruc.read(TWO_DAYS, out_of_service=written(tmp_path, text))
    assert hours_out(case) == {"ab": [23, 24, 25, 26]}
    assert hours_out(case, "units") == {"dear": list(range(25, 49))}


def test_a_table_with_no_rows_gets_a_note(tmp_path):
    (tmp_path / "out.csv").write_text("line,start,end\n")
    case = ruc.read(DAY, out_of_service=tmp_path / "out.csv")
    assert hours_out(case) == {}
    assert case.notes[-1].endswith("out.csv has no rows, so it takes nothing out of service")


def test_a_workbooks_last_day_is_included(tmp_path):
    book = openpyxl.Workbook()
    for row in (["line", "start", "end"], ["ab", datetime(2021, 3, 12), datetime(2021, 3, 13)]):
        book.active.append(row)
    book.save(tmp_path / "plan.xlsx")
    assert hours_out(ruc.read(TWO_DAYS, out_of_service=tmp_path / "plan.xlsx")) == {"ab": list(range(1, 25))}


def test_a_time_in_another_zone_is_moved_to_the_cases_clock():
    times = tuple(f"2021-03-13T{hour:02}:00-05:00" for hour in range(24))
    case = ruc.read(replace(DAY, times=times), out_of_service="ab@2021-03-13T13:00Z..2021-03-13T15:00Z")
    assert hours_out(case) == {"ab": [9, 10]}


def test_a_study_of_days_counts_the_hours_from_each_midnight(tmp_path, blank_reports):
    case = replace(triangle((100.0,) * 4), day="2021-03-13", period_min=720.0)
    ruc.run_days(case, "2021-03-13..2021-03-14", tmp_path / "days", out_of_service="ab@2", lookahead=0)
    for day in ("2021-03-13", "2021-03-14"):
        assert hours_out(ruc.load_result(tmp_path / "days" / day).case) == {"ab": [2]}


def test_a_unit_that_cannot_stop_at_once_begins_off_with_a_note():
    running = changed(triangle((50.0, 50.0)), "units", "dear", initial_h=1.0, initial_mw=90.0, min_up_h=4.0)
    case = ruc.read(running, out_of_service="dear@1")
    assert "unit dear could not stop at once, so it is taken to begin off" in case.notes
    assert objective(ruc.run(case)) == pytest.approx(2 * 50 * 10)
    scaled = ruc.read(running, scale="dear=0")
    assert "unit dear could not stop at once, so it is taken to begin off" in scaled.notes


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("out_of_service", "abb@3", "abb@3: case has no line or unit abb; did you mean ab?"),
        ("out_of_service", "ab@9-25", "has no hour 25; its hours are 1 to 24"),
        ("out_of_service", "ab@0-3", "has no hour 0"),
        ("out_of_service", "ab@17-9", "hour 9 comes before hour 17"),
        ("out_of_service", "ab@9-17:00", "mixes an hour's number with a time of day"),
        ("out_of_service", "ab@noon", "'noon' is not an hour or a time"),
        ("out_of_service", "ab@", "is not an hour or a time"),
        ("out_of_service", "ab@03/04/2021", "is ambiguous; write 2021-03-04 or 2021-04-03"),
        ("out_of_service", "ab@2021-03-14..2021-03-12", "does not end after it begins"),
        ("out_of_service", "", "names nothing"),
        ("out_of_service", "missing.csv", "there is no file missing.csv"),
        ("out_of_service", 7, "takes text or a list of texts"),
        ("scale", "lod=1.1", "no fuel or unit named lod; did you mean load?"),
        ("scale", "load=-1", "factors from 0 to 100"),
        ("scale", "load=+3%", "factors from 0 to 100"),
        ("scale", "load=nan", "factors from 0 to 100"),
        ("scale", "1.1", "as in wind=0.8,load=1.03, not 1.1"),
        ("scale", "load=1,load=2", "names load twice"),
        ("monitor", "kv", "with the quotes"),
        ("monitor", "kv>=230", "a bus of line ab has no base_kv"),
        ("monitor", "zone=3", "has no zone 3"),
        ("real_time", True, "--real-time is for RTS-GMLC"),
    ],
)
def test_a_bad_value_is_refused_with_its_cause(option, text, message):
    with pytest.raises(ruc.InputError) as refusal:
        ruc.read(DAY, **{option: text})
    assert message in str(refusal.value)


def test_a_name_of_both_a_line_and_a_unit_needs_its_kind():
    case = changed(DAY, "units", "dear", name="ab")
    with pytest.raises(ruc.InputError, match="write line:ab or unit:ab"):
        ruc.read(case, out_of_service="ab@3")
    read = ruc.read(case, out_of_service="unit:ab@3")
    assert (hours_out(read), hours_out(read, "units")) == ({}, {"ab": [3]})


def test_factors_apply_to_the_load_a_fuel_and_a_unit():
    case = changed(triangle((100.0, 150.0)), "units", "cheap", fuel="Wind", max_mw=(80.0, 40.0))
    scaled = ruc.read(
        changed(case, "buses", "c", load_mvar=20.0), scale="wind=50%, load=1.1, cheap=3, dear=2"
    )
    assert scaled.load_mw[:, 2] == pytest.approx([110, 165])
    assert scaled.buses[2].load_mvar == pytest.approx(22)
    assert [unit.max_mw for unit in scaled.units] == [(120, 60), 400]
    assert hours_out(ruc.read(case, scale={"wind": 0}), "units") == {"cheap": [1, 2]}


@pytest.mark.parametrize("seed", range(4))
def test_a_system_of_twice_the_size_costs_twice_as_much(seed):
    case = replace(random_commitment(seed), storage=(), bids=(), interfaces=())
    case = replace(
        case, lines=tuple(replace(line, limit_mw=inf, emergency_limit_mw=None) for line in case.lines)
    )
    doubled = ruc.read(case, scale=dict.fromkeys(["load", *case.unit_index], 2))
    small, large = (objective(ruc.run(each, method="none", gap=0)) for each in (case, doubled))
    assert large == pytest.approx(2 * small, rel=1e-5)


def test_a_row_changes_only_the_cells_that_it_fills(tmp_path):
    case = ruc.read(DAY, lines=written(tmp_path, "Branch,Rating (MVA),Emergency,X\nac,75,90,\nab,,,0.2\n"))
    found = [(line.limit_mw, line.emergency_limit_mw, line.reactance_pu) for line in case.lines]
    assert found == [(200, None, 0.2), (200, None, 0.1), (75, 90, 0.1)]


@pytest.mark.parametrize(
    "text",
    [
        "hour,ac\n1,70\n2,80\n",
        "line,1,2\nac,70,80\n",
        "line;hour;rating (GW)\nac;2;0,08\nac;1;0,07\n",
        "time,ac\n2021-03-12 23:00,1\n2021-03-13 00:00,70\n2021-03-13 01:00,80\n2021-03-13 02:00,1\n",
    ],
)
def test_ratings_by_hour_are_read_in_any_layout(text, tmp_path):
    case = ruc.read(replace(triangle((150.0, 150.0)), day=DAY.day), lines=written(tmp_path, text))
    assert (case.periods, [line.limit_mw for line in case.lines]) == (2, [200, 200, (70, 80)])


def test_both_ratings_may_go_by_the_hour_and_one_alone_gets_a_note(tmp_path):
    case = changed(triangle((150.0, 150.0)), "lines", "ac", emergency_limit_mw=99.0)
    both = written(tmp_path, "line,hour,limit_mw,emergency_limit_mw\nac,1,70,85\nac,2,80,95\n")
    line = ruc.read(case, lines=both).lines[2]
    assert (line.limit_mw, line.emergency_limit_mw) == ((70, 80), (85, 95))
    alone = ruc.read(case, lines=written(tmp_path, "hour,ac\n1,70\n2,80\n"))
    assert alone.notes == ("line ac: table.csv has no emergency_limit_mw, so the case's still holds",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,limit_mw\nacc,70\n", "row 2, line acc: the case has no such line; did you mean ac?"),
        ("name,limit_mw\nac,70\nac,80\n", "a later row has the same name"),
        ("name,limit_mw\nac,-5\n", "limit_mw"),
        ("hour,ac\n1,70\n2,80\n3,90\n", "has 3 hours, but the case has 2"),
        ("hour,zz\n1,70\n2,80\n", "line zz is not in the line table"),
    ],
)
def test_a_bad_table_of_lines_is_refused(text, message, tmp_path):
    with pytest.raises(ruc.InputError) as refusal:
        ruc.read(triangle((150.0, 150.0)), lines=written(tmp_path, text))
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ("kv>=230", ["ab"]),
        ("KV < 230", ["bc", "ac"]),
        ("zone=east", ["ab", "bc"]),
        ("kv>=230,zone=west", ["ab"]),
        ("kv=138,zone=east", ["bc"]),
        ("kv>=230,ac", ["ab", "ac"]),
        (["kv>=230", "bc"], ["ab", "bc"]),
    ],
)
def test_lines_are_monitored_by_voltage_zone_or_name(terms, expected):
    places = {"a": (230, "West"), "b": (345, "East"), "c": (138, "West")}
    buses = tuple(replace(bus, base_kv=places[bus.name][0], zone=places[bus.name][1]) for bus in DAY.buses)
    case = ruc.read(replace(DAY, buses=buses), monitor=terms)
    assert [line.name for line in case.lines if line.monitored] == expected


@pytest.mark.slow
def test_real_time_series_are_the_means_of_their_five_minutes():
    folder = packaged_source_data().parent / "timeseries_data_files"

    def means(file):
        rows = pd.read_csv(folder / file).query("Month == 7 and Day == 15")
        return rows.groupby((rows.Period - 1) // 12).mean()

    earlier = ruc.read("rts-gmlc", out_of_service="A27@9-17")
    case = ruc.read(earlier, real_time=True)
    assert case.load_mw.sum(axis=1) == pytest.approx(
        means("Load/REAL_TIME_regional_Load.csv")[["1", "2", "3"]].sum(axis=1)
    )
    farm = case.units[case.unit_index["303_WIND_1"]]
    assert farm.max_mw == pytest.approx(means("WIND/REAL_TIME_wind.csv")["303_WIND_1"].tolist())
    by_day = pd.read_csv(folder / "Reserves/REAL_TIME_regional_Reg_Up.csv").query("Month == 7 and Day == 15")
    regulation = next(reserve for reserve in case.reserves if reserve.name == "Reg_Up")
    assert regulation.requirement_mw == pytest.approx(
        by_day.iloc[0, 3:].to_numpy().reshape(24, 12).mean(axis=1)
    )
    assert case.lines == earlier.lines


def test_a_checkout_with_no_real_time_files_says_so(reference_data):
    with pytest.raises(ruc.InputError, match="lacks its real-time files"):
        ruc.read(reference_data / "rts-gmlc", real_time=True)

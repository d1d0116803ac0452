"""Placeholders, fields that change the answer, and each source's own conventions."""

import json
import re
import shutil
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from scipy.io import savemat

import ruc
from ruc.formats.psse import read_psse
from tests.oracle.cases import changed, objective, triangle


@pytest.fixture
def edited(inputs, tmp_path):
    """A copy of an input, with each pair of texts replaced."""

    def edit(name, *pairs):
        text = (inputs / name).read_text()
        for old, new in pairs:
            assert old in text
            text = text.replace(old, new)
        (path := tmp_path / (inputs / name).name).write_text(text)
        return path

    return edit


def noted(case, words):
    return any(words in note for note in case.notes)


def cost(case):
    return objective(ruc.run(case, method="none", gap=0))


SOLVED, LOAD = "others/version_1_solved.m", "others/dispatchable_load.m"


def test_version_2_keeps_the_angle_limits_that_version_1_has_flows_for(edited):
    path = edited(LOAD, ("-360 360", "-20 2"))
    assert (ruc.read(path).lines[0].min_angle_deg, ruc.read(path).lines[0].max_angle_deg) == (-20, 2)
    as_first = ruc.read(edited(LOAD, ("-360 360", "-20 2"), ("'2'", "'1'")))
    assert as_first.lines[0].max_angle_deg == inf
    assert noted(as_first, "In version 1 these columns are results")


def test_an_unknown_matpower_version_is_refused(edited):
    with pytest.raises(ruc.InputError, match="version 3 is not read"):
        ruc.read(edited(LOAD, ("'2'", "'3'")))


@pytest.mark.parametrize("most", ["1e9", "Inf"])
def test_a_unit_with_no_limit_is_held_beyond_reach(edited, most):
    case = ruc.read(edited(SOLVED, ("1 0 0 50 -50 1 100 1 200 0", f"1 0 0 50 -50 1 100 1 {most} -{most}")))
    assert noted(case, "Output that has no limit")
    assert cost(case) == pytest.approx(100 * 10)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ((" 2 1 20 ", " 2 3 20 "), "reference buses of one island"),
        (("-75 0 -75", "-75 10 -75"), "has a free power factor"),
        (("-4000 0 0;", "-4000 0 0;\n 2 0 0 2 1 0 0 0;\n 2 0 0 2 1 0 0 0;"), "costs of reactive power"),
    ],
)
def test_a_matpower_convention_that_is_not_followed_is_noted(edited, change, note):
    assert noted(ruc.read(edited(LOAD, change)), note)
    assert not noted(ruc.read(edited(LOAD)), note)


def test_pandapowers_placeholder_for_a_rating_is_no_limit(tmp_path):
    bus = [
        [number, 3 if number == 1 else 1, 150 * (number - 1), 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9]
        for number in (1, 2)
    ]
    tables = {"bus": bus, "gen": [[1, 0, 0, 9, -9, 1, 100, 1, 200, 0, *[0] * 11]]}
    tables["branch"] = [[1, 2, 0, 0.1, 0, 100, 0, 0, 0, 0, 1, -360, 360]]
    mpc = {"version": "2", "baseMVA": 100.0} | {name: np.array(rows, float) for name, rows in tables.items()}
    (tmp_path / "units.csv").write_text("name,price\n1,10\n")
    for own, limit_mw in (({}, 100), ({"svc": np.zeros((0, 11))}, inf)):
        savemat(tmp_path / "net.mat", {"mpc": mpc | own})
        assert ruc.read(tmp_path / "net.mat", units=tmp_path / "units.csv").lines[0].limit_mw == limit_mw


@pytest.mark.parametrize(
    ("name", "change", "note"),
    [
        ("no_floor", ("", ""), "A PT of 9999 is not given"),
        ("no_floor", ("132.0,2,", "132.0,1,"), "Generators at a load bus"),
        ("angle_table", ("20.0,0,0,0,0,0,30.0", "20.0,0,0,0,3,0,30.0"), "held at their angle"),
    ],
)
def test_a_psse_placeholder_or_control_is_noted(edited, name, change, note):
    assert noted(read_psse(edited(f"others/{name}.raw", change).read_text(), "grid.raw"), note)


def test_a_correction_table_of_ratios_goes_by_the_tap(edited):
    path = edited("others/angle_table.raw", ("1,-20.0,1.5,0.0,1.0,20.0,1.5", "1,0.8,1.5,1.2,1.1"))
    assert read_psse(path.read_text(), "grid.raw").lines[-1].reactance_pu == pytest.approx(0.2 * 1.3)


def test_a_branchs_own_penalty_still_softens_an_egret_limit(edited):
    own = ('"rating_long_term": 70,', '"rating_long_term": 70, "violation_penalty": 20,')
    case = ruc.read(edited("others/egret_flow_cost.json", own))
    # All 370 MWh come from the cheap unit, and two thirds of them take the direct line.
    assert cost(case) == pytest.approx(370 * 10 + 20 * ((100 - 70) + (80 - 70)))
    assert noted(case, "transmission_flow_violation_cost")


def test_from_version_0_5_reserve_counts_against_the_shut_down_limit(edited):
    assert cost(ruc.read(edited("others/ucjl_stop_reserve.json", ('"0.4"', '"0.5"')))) == 400 + 30 * 100


def test_a_ramp_binds_in_the_hour_of_a_stop_too(edited):
    path = edited(
        "others/ucjl_stop_reserve.json",
        ('"Shutdown limit (MW)": 40', '"Ramp down limit (MW)": 20'),
        ("    30,", "    0,"),
    )
    # It can give only 10 + 20 MW before it stops, and 10 MW go unserved.
    assert cost(ruc.read(path)) == pytest.approx(300 + 10 * 1000)


def test_in_pglib_uc_reserve_does_not_count_against_the_ramp_down(inputs, tmp_path):
    document = json.loads((inputs / "pglib_uc.json").read_text())
    (unit,) = document["thermal_generators"].values()
    unit |= {"ramp_down_limit": 10, "ramp_shutdown_limit": 70}
    (tmp_path / "day.json").write_text(json.dumps(document))
    coal = ruc.read(tmp_path / "day.json").units[0]
    assert (coal.shutdown_limit_mw, coal.shutdown_reserve_limit_mw) == (20 + 10, 70)


@pytest.fixture
def rts(inputs, tmp_path):
    def read(name, file, change):
        folder = shutil.copytree(inputs / "others" / name, tmp_path / name)
        (folder / file).write_text(change((folder / file).read_text()))
        return ruc.read(folder)

    return read


def test_half_hours_with_no_resolution_given_are_refused(rts):
    with pytest.raises(ruc.InputError, match=r"more than 24 periods a day.*Period_Resolution"):
        rts(
            "rts_half_hourly",
            "simulation_objects.csv",
            lambda text: re.sub("Period_Resolution.*\n", "", text),
        )


def test_an_initial_status_for_no_unit_and_a_unit_with_none_are_noted(rts):
    case = rts("rts_initial_status", "initial_status.csv", lambda text: text.replace("Jet", "Jett"))
    assert noted(case, "Jett: in ")
    assert noted(case, "unit Jet: not in ")


def test_an_initial_status_is_read_in_any_letter_case(rts):
    assert rts("rts_initial_status", "initial_status.csv", str.upper).units[0].initial_h == -1


def test_the_period_is_read_with_the_columns_in_any_order(rts):
    def reversed_columns(text):
        return "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines())

    assert rts("rts_half_hourly", "simulation_objects.csv", reversed_columns).period_min == 30


def test_a_series_that_is_not_used_is_noted(rts):
    more = "DAY_AHEAD,Generator,Jet,Fuel Price,da_load.csv\n"
    assert noted(
        rts("rts_initial_status", "timeseries_pointers.csv", lambda text: text + more), "Fuel Price of Jet"
    )


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("Zone,1,MW Load,da_load.csv", "already has the load of Area 1"),
        ("Area,7,MW Load,da_load.csv", "no Area 7"),
    ],
)
def test_load_that_would_be_passed_over_is_refused(rts, row, fault):
    with pytest.raises(ruc.InputError, match=fault):
        rts("rts_initial_status", "timeseries_pointers.csv", lambda text: f"{text}DAY_AHEAD,{row}\n")


@pytest.mark.parametrize(
    ("case", "note"),
    [
        (
            replace(triangle(), lines=tuple(replace(k, reactance_pu=52.9) for k in triangle().lines)),
            "like ohms",
        ),
        (changed(triangle(), "lines", "ab", reactance_pu=52.9), "line ab: the reactance looks like ohms"),
        (changed(triangle(), "lines", "ab", emergency_limit_mw=150), "below the normal one"),
        (triangle(0.0), "the case has no load"),
        (replace(triangle(), units=()), "the case has no units"),
    ],
)
def test_what_is_implausible_is_noted(case, note, tmp_path):
    for name, each in (("odd", case), ("plain", triangle())):
        ruc.write_case(each, tmp_path / name)
    assert noted(ruc.read(tmp_path / "odd"), note)
    assert ruc.read(tmp_path / "plain").notes == ()


@pytest.mark.parametrize("limit_mw", [300.0, float("inf")])
def test_a_limit_that_is_raised_past_the_emergency_rating_is_noted_once_in_a_study(limit_mw, tmp_path):
    case = changed(triangle(), "lines", "ab", limit_mw=limit_mw, emergency_limit_mw=150)
    ruc.write_case(case, tmp_path / "case")
    for each in (case, ruc.read(tmp_path / "case")):
        notes = ruc.run(each, method="none").summary["notes"]
        assert notes.count("line ab: the limit after an outage is below the normal one") == 1

from dataclasses import replace
from math import sqrt

import pytest

import ruc
from ruc.case.renewables import is_wind_or_solar, notes_on_farms, with_power_factor
from tests.oracle.ac_grids import pocket, unit

MVAR_PER_MW = sqrt(1 - 0.95**2) / 0.95


def farm(name="farm", max_mw=30.0, **more):
    given = {"fuel": "Wind", "committable": False, "min_mvar": 0.0, "max_mvar": 0.0} | more
    return unit(name, "B", 0.0, max_mw, **given)


def with_farms(*farms):
    case = pocket((100.0, 100.0), turbines=0)
    return replace(case, units=(*case.units, *farms))


@pytest.mark.parametrize(
    ("name", "fuel", "is_farm"),
    [
        *(("g", fuel, True) for fuel in ("Wind", "offwind-ac", "SOLAR", "PV", "WT")),
        *((name, "", True) for name in ("solar12", "303_WIND_1", "pv_3")),
        ("Windsor", "coal", False),
        ("hydro3", "", False),
        ("Sunbury", "", False),
    ],
)
def test_a_farm_is_known_by_its_fuel_or_else_by_its_name(name, fuel, is_farm):
    assert is_wind_or_solar(farm(name, fuel=fuel)) == is_farm


def test_only_a_farm_with_no_range_gets_one_by_its_rated_size():
    farms = farm("rated", rated_mw=80.0), farm("hourly", (5.0, 40.0)), farm("has one", max_mvar=3.0)
    case = with_power_factor(with_farms(*farms, farm("dam", fuel="hydro")), 0.95)
    assert [each.max_mvar for each in case.units[1:]] == pytest.approx(
        [80 * MVAR_PER_MW, 40 * MVAR_PER_MW, 3, 0]
    )
    assert case.units[1].min_mvar == -case.units[1].max_mvar
    assert "unit hourly: no rated_mw" in case.notes[-1]


def test_an_option_that_finds_no_farm_says_so():
    assert "changes nothing" in with_power_factor(with_farms(), 0.95).notes[-1]


def test_only_a_large_farm_has_a_note():
    (note,) = notes_on_farms(with_farms(farm("small", 15.0), farm("large", 120.0)))
    assert note.startswith("unit large: wind or solar of up to 120 MW with no reactive range")


def test_rts_gmlc_keeps_its_ranges_and_gives_the_rated_sizes():
    case = ruc.read(hours=1)
    before, after = (
        each.units[case.unit_index["303_WIND_1"]] for each in (case, with_power_factor(case, 0.95))
    )
    assert (before.max_mvar, after.max_mvar) == (0, pytest.approx(847 * MVAR_PER_MW))


def test_a_farms_range_meets_a_deficit_in_ac():
    pytest.importorskip("casadi")
    pytest.importorskip("lightsim2grid")
    case = with_farms(farm(rated_mw=80.0))
    before, after = (ruc.plan(case, renewable_power_factor=each, workers=1) for each in (None, 0.95))
    assert (len(before.ac_violations), len(after.ac_violations)) == (4, 0)
    has_note = [
        any("--renewable-power-factor" in note for note in each.summary["notes"]) for each in (before, after)
    ]
    assert has_note == [True, False]

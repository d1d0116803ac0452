import json
from math import inf, pi

import pytest

import ruc
from ruc.case import Outage, Piecewise, Polynomial
from ruc.case.validate import validate
from ruc.formats.unitcommitment_jl import read_unitcommitment_jl
from ruc.runtime.errors import InputError
from tests.oracle.cases import objective


@pytest.fixture
def document(inputs):
    return json.loads((inputs / "unitcommitment_jl.json").read_text())


def read(document):
    case = read_unitcommitment_jl(document, "day.json")
    validate(case, "day.json")
    return case


def coal(document, fields):
    document["Generators"]["coal"].update(fields)
    return read(document).units[0]


def test_amounts_for_a_half_hour_step_become_amounts_an_hour(document):
    case = read(document)
    unit, wind = case.units
    assert (case.periods, case.period_min, case.notes) == (2, 30, ())
    assert unit.cost == (Piecewise(((20, 400), (100, 2000))), Piecewise(((20, 400), (80, 2000))))
    assert (unit.ramp_up_mw_per_h, unit.ramp_down_mw_per_h) == (60, inf)
    assert (wind.cost, wind.committable, case.bids[0].price) == (Polynomial((0, 4)), False, 40)
    assert (case.penalties.unserved_price, case.lines[0].overload_price) == (2000, 10_000)
    assert (case.reserves[0].shortfall_price, case.storage[0].discharge_price) == (800, 3)
    assert case.storage[0].leak_per_h == pytest.approx(1 - 0.9 * 0.9)


def test_start_up_costs_and_hours_are_not_scaled(document):
    unit = read(document).units[0]
    assert (unit.startup_costs, unit.min_up_h, unit.initial_h) == (((1, 300), (4, 400)), 1, 3)


def test_without_a_start_up_limit_only_the_ramp_bounds_a_start(document):
    assert read(document).units[0].startup_limit_mw == 20 + 30
    assert coal(document, {"Initial status (h)": -3, "Initial power (MW)": 0}).startup_limit_mw == (100, 50)
    assert coal(document, {"Ramp up limit (MW)": None}).startup_limit_mw == (100, 80)


def test_susceptance_is_mw_a_degree(document):
    # 0.1 p.u. on 100 MVA carries 1,000 MW a radian.
    line = read(document).lines[0]
    assert (line.reactance_pu, line.limit_mw, line.emergency_limit_mw) == (pytest.approx(0.1), 60, inf)


def test_commitment_status_forces_on_and_off(document):
    unit = coal(document, {"Commitment status": [None, False], "Must run?": [True, False]})
    assert (unit.must_run, unit.in_service) == ((True, False), (True, False))


def test_a_unit_that_cannot_get_down_to_its_shut_down_limit_stays_on(document):
    unit = coal(document, {"Shutdown limit (MW)": 15})
    assert unit.min_up_h == 3 + 1


def test_a_segment_without_width_costs_nothing(document):
    unit = coal(
        document, {"Production cost curve (MW)": [20, 20, 60], "Production cost curve ($)": [100, 150, 550]}
    )
    assert unit.cost == Piecewise(((20, 200), (60, 1000)))


def test_old_key_names_are_read(document):
    document["Parameters"] = {"Time (h)": 2}
    document["Reserves"] = {"Spinning (MW)": [10, 12]}
    del document["Generators"]["coal"]["Type"], document["Generators"]["coal"]["Reserve eligibility"]
    case = read(document)
    [reserve] = case.reserves
    assert (reserve.kind, reserve.requirement_mw, reserve.units) == ("headroom", (10, 12), ("coal",))
    assert reserve.shortfall_price == 100_000
    assert "$100,000" in case.notes[0]


def test_non_spinning_capacity_is_an_offer_while_off(document):
    document["Reserves"]["r1"]["Type"] = "non-spinning"
    document["Generators"]["coal"]["Non-spinning reserve capacity (MW)"] = 25
    case = read(document)
    assert (case.reserves[0].kind, case.reserve_offers[0].offline_mw) == ("non_spinning", 25)


def test_keys_match_in_any_letter_case(document):
    assert coal(document, {"ramp down limit (mw) ": 10}).ramp_down_mw_per_h == 20


def test_buses_without_any_line_form_one_market(document):
    del document["Transmission lines"], document["Contingencies"]
    assert [(line.from_bus, line.to_bus, line.limit_mw) for line in read(document).lines] == [
        ("b1", "b2", inf)
    ]


def test_a_contingency_may_take_a_unit(document):
    document["Contingencies"]["c2"] = {"Affected generators": ["coal"], "Affected lines": ["l1"]}
    assert read(document).outages[-1] == Outage(name="c2", lines=("l1",), units=("coal",))


@pytest.mark.parametrize(
    ("section", "name", "fields", "message"),
    [
        ("Contingencies", "c2", {"Affected generators": ["peat"]}, "unit peat"),
        ("Generators", "coal", {"Maximum daily starts": 2}, "daily starts"),
        ("Generators", "coal", {"Investment cost ($)": 5}, "investment is not modelled"),
        ("Generators", "coal", {"Reserve eligibility": ["r9"]}, "reserve r9 is not among"),
        ("Generators", "coal", {"Minimum up time (h)": 5}, 'did you mean "Minimum uptime'),
        ("Reserves", "r1", {"Type": "flexiramp"}, '"flexiramp" is not modelled'),
        ("Reserves", "r1", {"Parent": "r2"}, '"Parent" r2 must be another reserve'),
        ("Transmission lines", "l1", {"Flow limit penalty ($/MW)": [1, 2]}, "varies by period"),
        ("Hydro plants", "h1", {"Bus": "b1"}, '"Hydro plants": this section is not modelled'),
        ("Branches", "l1", {"Source bus": "b1"}, "keep one of the two sections"),
    ],
)
def test_what_a_case_cannot_hold_is_refused_by_name(document, section, name, fields, message):
    document.setdefault(section, {}).setdefault(name, {}).update(fields)
    with pytest.raises(InputError, match=f"(?s)1 fault\n.*{message}"):
        read(document)


@pytest.fixture
def later(inputs):
    """Version 0.5: $10 power at a, 50 MW of load at b, and a branch of 20 MVA."""
    return json.loads((inputs / "others/ucjl_branches.json").read_text())


def cost(document):
    return objective(ruc.run(read(document), method="none", gap=0))


def test_version_0_5_has_the_data_of_an_ac_network(later):
    later["Parameters"] |= {"Base MVA": 200, "Time horizon (h)": 2}
    later["Buses"]["b"] |= {"Load (MVAr)": 8, "Bus type": "Slack", "Minimum voltage (p.u.)": 0.95}
    later["Generators"]["g"]["Maximum reactive power (MVAr)"] = 30
    later["Branches"]["l"] |= {
        "Resistance (p.u.)": 0.01,
        "Tap ratio (p.u.)": 1.05,
        "Phase shift (rad)": pi / 36,
        "Angle difference max (rad)": pi / 6,
    }
    later["Shunt devices"] = {
        "fixed": {"Bus": "b", "Conductance (p.u.)": 0.01, "Susceptance (p.u.)": 0.1},
        "timed": {"Bus": "b", "Susceptance (p.u.)": 0.01, "Status": [True, False]},
    }
    later["Contingencies"] = {"c": {"Affected branches": ["l"]}}
    case = read(later)
    (_, bus), (line,), (unit,) = case.buses, case.lines, case.units
    assert (bus.reference, bus.min_voltage_pu, bus.shunt_mw, bus.shunt_mvar) == (True, 0.95, 2, 20)
    assert (bus.load_mvar, unit.min_mvar, unit.max_mvar, case.outages[0].lines) == ((6, 8), 0, 30, ("l",))
    assert (case.base_mva, line.limit_mw, line.reactance_pu, line.tap) == (200, 20, 0.1, 1.05)
    assert (line.shift_deg, line.min_angle_deg, line.max_angle_deg) == pytest.approx((5, -inf, 30))
    assert any("x/(r² + x²)" in note for note in case.notes)


def test_a_hard_balance_is_dearer_than_a_hard_limit(later):
    later["Parameters"]["Power balance penalty ($/MW)"] = later["Branches"]["l"][
        "Flow limit penalty ($/MW)"
    ] = -1
    case = read(later)
    assert case.penalties.unserved_price > case.lines[0].overload_price == 100_000
    assert len(case.notes) == 2


def test_virtual_transactions_clear_against_their_prices(later):
    def virtual(kind, price, mw, **buses):
        key = "Offer price ($/MW)" if kind == "INC" else "Bid price ($/MW)"
        return {"Type": kind, key: price, "Maximum quantity (MW)": mw} | buses

    later["Virtual transactions"] = {
        "g": virtual("INC", 30, 60, Bus="b"),
        "dec": virtual("DEC", 14, 5, Bus="a"),
        "utc": virtual("UTC", 26, 8, **{"Source bus": "a", "Sink bus": "b"}),
    }
    # The spread is $20, so the UTC takes 8 MW of the branch.
    assert cost(later) == pytest.approx(10 * (20 - 8 + 5) + 30 * (30 + 8) - 14 * 5 - 26 * 8)
    assert [unit.name for unit in read(later).units] == ["g", "virtual g"]


def test_a_nested_reserve_counts_towards_its_parent(inputs):
    document = json.loads((inputs / "others/ucjl_hard_balance.json").read_text())
    need = {"Type": "Spinning", "Shortfall penalty ($/MW)": 7}
    document["Reserves"] = {
        "fast": need | {"Amount (MW)": 100, "Parent": "all"},
        "all": need | {"Amount (MW)": 160},
    }
    document["Generators"]["dear"]["Reserve eligibility"] = ["fast"]
    assert cost(document) == pytest.approx(50 * 50 + 7 * (160 - 150))
    document["Reserves"]["also"] = document["Reserves"]["fast"]
    document["Generators"]["dear"]["Reserve eligibility"] = ["fast", "also"]
    with pytest.raises(InputError, match="nested side by side"):
        read(document)
    document["Reserves"]["all"]["Type"] = "Non-spinning"
    with pytest.raises(InputError, match="only where all are spinning"):
        read(document)

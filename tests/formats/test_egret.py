import json
from math import inf

import pytest

import ruc
from ruc.case import Penalties, Piecewise, Polynomial
from ruc.case.validate import validate
from ruc.formats.egret import read_egret
from ruc.runtime.errors import InputError
from tests.oracle.cases import objective


def by_period(*values):
    return {"data_type": "time_series", "values": list(values)}


@pytest.fixture
def document(inputs):
    return json.loads((inputs / "egret.json").read_text())


def read(document):
    case = read_egret(document, "egret.json")
    validate(case, "egret.json")
    return case


def coal(document, **fields):
    document["elements"]["generator"]["coal"].update(fields)
    return read(document).units[0]


def test_loads_shunts_and_bids_reach_their_buses(document):
    case = read(document)
    assert [(bus.load_mw, bus.shunt_mw) for bus in case.buses] == [((25, 30), 0), ((85, 100), 2)]
    assert [(bid.bus, bid.max_mw, bid.price) for bid in case.bids] == [("B", 15, (40, 50))]
    assert (case.day, case.periods) == ("2020-07-15", 2)


def test_only_a_transformer_has_a_tap_and_a_shift(document):
    line, transformer = read(document).lines
    assert (line.tap, line.shift_deg, line.in_service) == (1, 0, (True, False))
    assert (transformer.tap, transformer.shift_deg) == (1.05, 3)


def test_a_branch_without_an_emergency_rating_is_free_after_a_contingency(document):
    assert [line.emergency_limit_mw for line in read(document).lines] == [120, inf]


def test_a_branch_out_of_service_leaves_its_interface_and_contingency(document):
    document["elements"]["branch"]["L"]["in_service"] = False
    case = read(document)
    assert (case.outages, case.interfaces[0].lines) == ((), (("T", -1),))


def test_a_quadratic_cost_becomes_two_chords(document):
    # 100 + 10 p + 0.1 p² at 20, 60 and 100 MW.
    assert coal(document).cost == Piecewise(((20, 340), (60, 1060), (100, 2100)))


def test_a_fuel_curve_is_priced_period_by_period(document):
    curve = {"data_type": "fuel_curve", "values": [[20, 200], [100, 900]]}
    unit = coal(document, p_fuel=curve, fuel_cost=by_period(2, 3), non_fuel_no_load_cost=5)
    assert unit.cost == (Piecewise(((20, 405), (100, 1805))), Piecewise(((20, 605), (100, 2705))))


def test_start_up_fuel_is_priced(document):
    unit = coal(
        document, startup_cost=None, startup_fuel=[[2, 10], [5.4, 30]], fuel_cost=2, non_fuel_startup_cost=7
    )
    assert unit.startup_costs == ((2, 27), (5, 67))


@pytest.mark.parametrize(("minutes", "startup_mw", "shutdown_mw"), [(60, 50, 40), (15, 27.5, 25)])
def test_start_up_and_shut_down_limits_scale_with_the_period(document, minutes, startup_mw, shutdown_mw):
    document["system"]["time_period_length_minutes"] = minutes
    unit = coal(document, shutdown_capacity=40)
    assert (unit.startup_limit_mw, unit.shutdown_limit_mw) == (startup_mw, shutdown_mw)


def test_fixed_commitment_forces_on_and_off(document):
    unit = coal(document, fixed_commitment=by_period(1, 0))
    assert (unit.must_run, unit.in_service) == ((True, False), (True, False))


def test_a_renewable_is_not_committed(document):
    wind = read(document).units[2]
    assert (wind.committable, wind.max_mw, wind.cost) == (False, (30, 10), Polynomial((0, -5)))


def test_requirements_name_their_units_and_take_egrets_penalties(document):
    reserves = {item.name: (item.zone, item.units, item.shortfall_price) for item in read(document).reserves}
    assert reserves == {
        "regulation_up": ("", ("coal",), 250),
        "spinning_reserve": ("", ("coal", "gas"), 200),
        "spinning_reserve area North": ("area North", ("coal",), 200),
        "non_spinning_reserve": ("", ("gas",), 150),
        "reserve": ("", None, None),
    }


def test_caps_become_offers(document):
    case = read(document)
    offers = [
        (item.unit, item.product, item.price, item.max_mw, item.offline_mw) for item in case.reserve_offers
    ]
    assert offers == [("coal", "regulation_up", 3, 10, 0), ("gas", "non_spinning_reserve", 0, inf, 30)]
    assert (case.units[0].regulation_min_mw, case.units[0].regulation_max_mw) == (30, 90)


def test_penalties_are_shares_of_the_mismatch_cost(document):
    assert read(document).penalties == Penalties(
        unserved_price=1000, surplus_price=1000, shortfall_price=100, overload_price=500
    )
    del document["elements"]["contingency"]
    assert read(document).penalties.overload_price == 100_000
    del document["system"]["load_mismatch_cost"]
    assert read(document).penalties == Penalties()


def test_storage_levels_are_shares_of_its_capacity(document):
    [store] = read(document).storage
    assert (store.initial_mwh, store.final_min_mwh, store.min_mwh) == (20, 20, 4)
    assert store.discharge_efficiency == 0.9


def test_buses_without_any_branch_form_one_market(document):
    for kind in ("branch", "dc_branch", "interface", "contingency"):
        del document["elements"][kind]
    assert [(line.from_bus, line.to_bus, line.limit_mw) for line in read(document).lines] == [("A", "B", inf)]


@pytest.mark.parametrize(
    ("kind", "name", "fields", "message"),
    [
        ("generator", "coal", {"aux_fuel_capable": True}, "generator coal: dual fuel is not modelled"),
        ("generator", "coal", {"startup_curve": 5}, '"startup_curve" must be a list'),
        ("generator", "coal", {"agc_fixed_cost": 5}, "fixed cost of regulating"),
        ("generator", "coal", {"initial_shutdown_capacity": 100}, "separate shut-down limit"),
        ("generator", "coal", {"p_max": by_period(1, 2, 3)}, '"p_max" has 3 values for 2 periods'),
        ("generator", "coal", {"p_max": "big"}, '"p_max" must be a number, not "big"'),
        ("generator", "coal", {"shutdown_costs": 5}, 'did you mean "shutdown_cost"'),
        ("storage", "battery", {"ramp_up_input_60min": 1}, "ramp limits of storage"),
        ("load", "town", {"bus": "C"}, "load town: bus C is not among the buses"),
        ("fuel_supply", "pipe", {"fuel_available": 1}, "fuel supply is not modelled"),
        ("security_constraint", "x", {"upper_bound": 1}, "generic security constraints"),
    ],
)
def test_what_a_case_cannot_hold_is_refused_by_name(document, kind, name, fields, message):
    document["elements"].setdefault(kind, {}).setdefault(name, {}).update(fields)
    with pytest.raises(InputError, match=message):
        read(document)


@pytest.mark.parametrize(("key", "day"), [("15/07/2020 0:00", "2020-07-15"), ("1", ""), ("2020-13-45", "")])
def test_the_day_comes_from_the_first_time_key_where_that_is_a_date(document, key, day):
    document["system"]["time_keys"][0] = key
    assert read(document).day == day


def test_a_type_is_read_in_any_letter_case(document):
    document["elements"]["branch"]["T"]["branch_type"] = " Transformer"
    assert read(document).lines[1].tap == 1.05


def test_an_unknown_key_is_noted(document):
    document["elements"]["bus"]["A"]["colour"] = "red"
    assert '"colour"' in read(document).notes[0]


def test_all_faults_are_reported_at_once(document):
    generators = document["elements"]["generator"]
    del generators["coal"]["bus"]
    generators["gas"]["p_min"] = 500
    with pytest.raises(InputError, match=r'(?s)generator coal: "bus" is missing.*generator gas: .*500'):
        read(document)


def test_a_curve_is_cut_and_its_repeats_are_dropped_as_in_egret(document):
    document["system"]["time_period_length_minutes"] = 30
    unit = coal(document, min_down_time=1.5, startup_curve=[15, 15, 5, 2], shutdown_curve=[8])
    assert (unit.startup_curve, unit.shutdown_curve) == (((0.5, 15), (1, 5)), ((0.5, 8),))
    assert sum('"startup_curve"' in note for note in read(document).notes) == 2


@pytest.mark.parametrize(("future_status", "cost"), [(0, 10_880), (2, 10_540)])
def test_curves_cost_what_they_do_in_egret(inputs, future_status, cost):
    """The costs are those of Egret 0.6.2 on HiGHS."""
    document = json.loads((inputs / "others/egret_same_name.json").read_text())
    document["system"]["time_keys"] = list("123456")
    document["elements"]["load"]["L"]["p_load"] = by_period(100, 150, 220, 90, 80, 80)
    document["elements"]["generator"]["slow"] = document["elements"]["generator"]["dear"] | {
        "p_min": 60,
        "p_cost": {
            "data_type": "cost_curve",
            "cost_curve_type": "piecewise",
            "values": [[60, 2500], [200, 5300]],
        },
        "min_down_time": 3,
        "initial_status": -2,
        "initial_p_output": 0,
        "startup_curve": [30, 20, 10],
        "shutdown_curve": [25, 12, 4],
        "future_status": future_status,
    }
    assert objective(ruc.run(read(document), method="none", gap=0)) == pytest.approx(cost)

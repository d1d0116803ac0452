from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ruc
from ruc.studies.papers.sample_draws import fuel_of, make_sampler


def with_fuels(case, *fuels):
    return replace(
        case, units=tuple(replace(unit, fuel=fuel) for unit, fuel in zip(case.units, fuels, strict=True))
    )


@pytest.fixture(scope="module")
def small():
    """Its cheap unit burns coal at $10 a MWh and its dear one oil at $50."""
    return with_fuels(ruc.read("non-monotonic"), "Coal", "Fuel oil")


@pytest.fixture(scope="module")
def sampled(small):
    return ruc.sample(small, 5, "greedy,unlimited", fuel_prices={"coal": 1, "oil": 5}, two_lines=False)


@pytest.fixture(scope="module")
def ruiz():
    return ruc.sample(ruc.read("ieee118"), 2, iterations=8, workers=1)


def test_each_sample_costs_what_its_prices_say(sampled):
    # The lines carry 24 MW of the 100 when closed, and 58 after greedy opens C, E and D.
    rows = sampled.samples[sampled.samples.variant == "greedy"]
    coal, oil = 10 * rows.coal_price.to_numpy(), 10 * rows.oil_price.to_numpy()
    assert rows.baseline_cost.to_numpy() == pytest.approx(24 * coal + 76 * oil)
    assert rows.cost.to_numpy() == pytest.approx(58 * coal + 42 * oil)
    assert rows.uncongested_cost.to_numpy() == pytest.approx(100 * coal)
    lines = sampled.lines[sampled.lines.variant == "greedy"]
    assert dict(zip(lines.line, lines.opened_pct, strict=True)) == {"C": 100, "D": 100, "E": 100}
    left = sampled.iterations[sampled.iterations.variant == "greedy"].congestion_left_pct
    assert (len(left), left.iloc[0], left.iloc[-1]) == pytest.approx((4, 100, 100 * 42 / 76))


def test_the_intervals_are_those_of_students_t(sampled):
    rows, variants = sampled.samples.query("variant == 'greedy'"), sampled.variants.set_index("variant")
    for values, mean, half in (
        (rows.cost, *variants.loc["greedy", ["mean_cost", "cost_ci"]]),
        (rows.saving_pct, *variants.loc["greedy", ["mean_saving_pct", "saving_pct_ci"]]),
        (rows.baseline_cost, *variants.loc["baseline", ["mean_cost", "cost_ci"]]),
    ):
        assert (mean - half, mean + half) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())


@pytest.mark.slow
def test_the_result_does_not_depend_on_the_workers(small):
    one, two = (
        ruc.sample(small, 3, "random,pre_ordered", two_lines=False, workers=count) for count in (1, 2)
    )
    for name, table in one.tables.items():
        timeless = [column for column in table if "seconds" not in column]
        pd.testing.assert_frame_equal(table[timeless], two.tables[name][timeless], check_exact=True)


def test_ruizs_variants_learn_from_the_limited_one(ruiz):
    opened = ruiz.lines.groupby("variant").line.agg(list)
    most = ruiz.variants.set_index("variant").max_iterations
    assert ruiz.summary["hour"] == 17
    assert most["limited"] == 8 < most["unlimited"]
    assert ruiz.summary["variants"]["reduced_set"]["keep_closed"] == opened["limited"][:6]
    assert not set(opened["reduced_set"]) & set(opened["limited"][:6])
    assert ruiz.summary["variants"]["pre_ordered"]["order"] == opened["limited"]
    assert set(opened["pre_ordered"]) <= set(opened["limited"])
    costs = ruiz.samples.pivot(index="sample", columns="variant", values="cost")
    assert (costs.unlimited <= costs.limited + 1e-6).all()


def test_the_draws_follow_ruizs_distributions():
    sampler = make_sampler(ruc.read("ieee118"), None, {}, 0.75, seed=0)
    draws = pd.DataFrame(map(sampler.draw, range(3000)))
    least_gas, least_oil = np.maximum(draws.coal_price, 2), np.maximum(draws.gas_price, 5)
    wind = draws.filter(like="wind")
    for uniform in (
        (draws.coal_price - 0.5) / 2.5,
        (draws.gas_price - least_gas) / (10 - least_gas),
        (draws.oil_price - least_oil) / (12 - least_oil),
        *wind.to_numpy().T,
    ):
        assert stats.kstest(uniform, "uniform").pvalue > 0.001
    assert wind.corr().to_numpy()[np.triu_indices(3, 1)] == pytest.approx([0.75] * 3, abs=0.025)
    assert replace(sampler, seed=1).draw(0) != sampler.draw(0)


def test_a_drawn_case_has_ruizs_heat_rates_and_wind_capacities():
    sampler = make_sampler(ruc.read("ieee118"), None, {}, 0.75, seed=0)
    drawn = sampler.draw(1)
    case = sampler.case_of(drawn)
    units = {unit.bus: unit for unit in case.units}
    assert case.load_mw.sum() == pytest.approx(4242)
    assert units["49"].cost(1) == pytest.approx(9.6 * drawn["coal_price"])
    assert units["12"].cost(1) == pytest.approx(12 * drawn["gas_price"])
    assert units["82"].cost(1) == pytest.approx(10 * drawn["oil_price"])
    assert units["10"].max_mw == pytest.approx(450 * drawn["wind_west_share"])
    assert units["103"].max_mw == pytest.approx(200 * drawn["wind_east_share"])


@pytest.mark.parametrize(
    ("label", "fuel"),
    [("NG", "gas"), ("Natural Gas", "gas"), ("gas oil", "oil"), ("WIND", "wind"), ("Biogas", ""), ("", "")],
)
def test_fuels_are_known_by_their_usual_names(label, fuel):
    assert fuel_of(ruc.Unit(name="a", bus="a", max_mw=1, fuel=label)) == fuel


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"samples": 0}, "--samples must be a whole number"),
        ({"variants": "limitd"}, "did you mean limited"),
        ({"variants": ""}, "at least one variant"),
        ({"hour": 2}, "--hour must be a whole number from 1 to 1"),
        ({"fuel_prices": {"peat": 1}}, "not peat=1"),
        ({"fuel_prices": {"gas": 0}}, "not gas=0"),
        ({"wind_correlation": 1.5}, "from 0 to 1"),
        ({"time_limit": 5}, "takes no time_limit"),
        ({"keep_closed": "Z"}, "has no line Z"),
    ],
)
def test_bad_values_are_refused(small, given, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.sample(small, **given)


def test_a_case_with_no_fuels_is_refused():
    with pytest.raises(ruc.InputError, match="nothing would vary"):
        ruc.sample(ruc.read("non-monotonic"))


@pytest.mark.parametrize(
    "levels",
    [
        {"final_min_mwh": 30.0},
        {"initial_mwh": 30.0, "final_max_mwh": 0.0, "discharge_price": 1000.0},
        {"min_mwh": (0.0, 0.0, 30.0), "final_min_mwh": 30.0},
    ],
)
def test_a_store_need_not_reach_in_one_hour_what_takes_it_the_horizon(small, levels):
    def costs(*storage):
        case = replace(small, periods=3, storage=storage)
        return list(ruc.sample(case, 1, "none", hour=3).samples.baseline_cost)

    rates = {"max_mwh": 30.0, "max_charge_mw": 10.0, "max_discharge_mw": 10.0}
    store = ruc.Storage(name="Battery", bus=small.buses[0].name, **rates, **levels)
    assert costs(store) == pytest.approx(costs())

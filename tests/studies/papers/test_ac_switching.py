from contextlib import suppress
from dataclasses import replace

import pandas as pd
import pytest

import ruc
from ruc.cli import main
from tests.oracle.ac_grids import bypassed, five_bus, random_ac_grid

pytest.importorskip("casadi")


def rows_of(table, model):
    return table[table.model == model].to_dict("records")


def congested(seed):
    case = random_ac_grid(seed)
    return replace(case, lines=(*case.lines[:6], replace(case.lines[6], limit_mw=15.0), case.lines[7]))


def costs_with_one_more_open(case, already):
    costs = {}
    for each in case.lines:
        with suppress(ruc.RucError):
            costs[each.name] = ruc.solve_ac(case, open_lines=[*already, each.name]).cost
    return costs


@pytest.mark.parametrize("seed", range(2))
def test_greedy_takes_the_line_that_brute_force_finds_at_each_step(seed):
    case, already = congested(seed), []
    steps = rows_of(ruc.switch_ac(case, max_open=2), "ac")
    assert steps
    for row in steps:
        costs = costs_with_one_more_open(case, already)
        already.append(min(costs, key=costs.get))
        assert row["lines"].split() == sorted(already)
        assert row["cost"] == pytest.approx(min(costs.values()))


@pytest.mark.parametrize("descending", [False, True])
def test_line_profit_takes_the_first_line_of_fullers_ranking_that_saves(descending):
    case = congested(0)
    baseline, costs = ruc.solve_ac(case), costs_with_one_more_open(case, [])
    flows, price = baseline.flows.set_index("line"), baseline.buses.set_index("bus").lmp
    profit = (flows.to_bus.map(price) - flows.from_bus.map(price)) * (flows.from_mw - flows.to_mw) / 2
    saving = [
        name
        for name in profit.sort_values(ascending=not descending).index
        if costs.get(name, baseline.cost) < baseline.cost - 0.25
    ]
    assert len(saving) > 1
    (row,) = rows_of(ruc.switch_ac(case, "line_profit", max_open=1, descending=descending), "ac")
    assert row["lines"] == saving[0]


def test_each_models_choice_is_priced_in_the_other_at_each_level():
    case = bypassed(200.0, detour_pu=0.005, dear_price=12.0)
    table = ruc.switch_ac(case, load_levels="76%, 1.5")
    assert table[["load_mw", "model", "status"]].to_numpy().tolist() == [
        [152, "baseline", "solved"],
        [152, "dc", "costs_more"],
        [300, "baseline", "solved"],
        [300, "ac", "saves"],
        [300, "dc", "saves"],
    ]
    assert table.dc_cost.tolist() == pytest.approx([1524, 1520, 3300, 3000, 3000])
    assert table.dc_saving_pct[3] == pytest.approx(100 * 300 / 3300)
    assert table.cost[3] == pytest.approx(10 * (300 + table.loss_mw[3]))


def test_what_load_pays_goes_to_the_units_and_the_lines():
    table = ruc.switch_ac(congested(0), max_open=1)
    paid_out = table.generator_revenue + table.congestion_rent
    assert table.load_payment.tolist() == pytest.approx(paid_out.tolist())
    assert table.generator_profit.tolist() == pytest.approx((table.generator_revenue - table.cost).tolist())


def test_a_day_is_switched_at_its_peak_unless_an_hour_is_given():
    case = five_bus()
    load_mw = case.load_mw.sum(axis=1)
    assert ruc.switch_ac(case, "none").load_mw.tolist() == pytest.approx([load_mw.max()])
    assert ruc.switch_ac(case, "none", hour=3).load_mw.tolist() == pytest.approx([load_mw[2]])


def test_a_line_that_must_stay_closed_does():
    assert ruc.switch_ac(bypassed(), keep_closed="direct").model.tolist() == ["baseline"]


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"method": "gredy"}, "did you mean greedy"),
        ({"descending": True}, "add --method line_profit"),
        ({"load_levels": "80,90"}, "such as 0.8 or 80%, not 80"),
        ({"load_levels": [float("nan")]}, "not nan"),
        ({"load_levels": ""}, "is empty"),
        ({"hour": 0}, "from 1 to 1"),
        ({"max_open": -1}, "--max-open"),
        ({"voltage_margin": 5}, "--voltage-margin"),
        ({"recommit": True}, "takes no option recommit"),
    ],
)
def test_a_bad_option_is_named(how, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.switch_ac(bypassed(), **how)


def test_the_command_prints_and_writes_the_study(tmp_path, capsys):
    ruc.write_case(bypassed(1000.0), tmp_path / "case")
    command = [
        "ac",
        str(tmp_path / "case"),
        "--quiet",
        "--out",
        str(tmp_path / "levels.csv"),
        "--load-levels",
    ]
    with pytest.raises(SystemExit, match="0"):
        main([*command, "0.2,3"])
    assert "Ipopt found no solution" in capsys.readouterr().out
    table = pd.read_csv(tmp_path / "levels.csv")
    assert table.cost.notna().tolist() == (table.load_level == 0.2).tolist()
    with pytest.raises(SystemExit, match="3"):
        main([*command, "3"])

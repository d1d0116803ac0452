from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ruc
from ruc.results.tableset import find_faults_in_days
from tests.oracle.cases import changed, random_day, triangle, unit
from tests.oracle.week import make_week
from tests.verify.corrupt import assert_among, with_cells, with_table


@pytest.fixture(scope="module")
def windy():
    """The triangle in half hours, with a farm in place of the cheap unit."""
    case = triangle(
        (150.0, 60.0, 120.0), period_min=30, hubs=(ruc.Hub(name="mid", buses=(("a", 1), ("c", 3))),)
    )
    farm = unit("farm", 0, (200.0, 70.0, 100.0), committable=False, fuel="wind")
    case = replace(case, units=(farm, replace(case.units[1], co2_t_per_mwh=0.4)))
    case = changed(changed(case, "buses", "a", zone="west"), "buses", "b", zone="east")
    return ruc.run(changed(case, "buses", "c", zone="east"))


def test_a_limit_s_rent_is_its_shadow_price_times_its_flow_over_the_hours_in_which_it_binds(windy):
    # Two thirds of the farm's output take the direct line, so a MW more of it displaces 1.5 MW at $50.
    (row,) = windy.congestion.to_dict("records")
    assert row == pytest.approx(
        {"stage": "baseline", "line": "ac", "outage": "", "hours": 1, "rent": 75 * 60, "penalty_rent": 0}
        | {"mean_shadow_price": 75, "max_shadow_price": 75}
    )


def test_a_plant_s_account_has_its_curtailment_and_its_co2_with_and_without_switching(windy):
    plants = windy.plants.set_index(["generator", "stage"])
    assert plants.curtailed_mwh.farm.tolist() == pytest.approx([(110 + 10 + 10) / 2, (50 + 10 + 0) / 2])
    assert plants.revenue.farm.tolist() == pytest.approx([0, 50 * 100 / 2])
    assert plants.co2_t.dear.tolist() == pytest.approx([0.4 * (60 + 30) / 2, 0.4 * 20 / 2])
    assert plants.curtailed_mwh.dear.tolist() == [0, 0]
    assert plants.co2_t.farm.isna().all()


def test_a_zone_is_weighted_by_load_or_else_evenly_and_a_hub_by_its_weights(windy):
    first = windy.zone_prices.query("stage == 'baseline' and hour == 1")
    assert dict(zip(first.zone, first.lmp, strict=True)) == pytest.approx(
        {"west": 0, "east": 50, "mid": 37.5}
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_rents_sum_to_what_the_lines_collect_and_the_zones_to_what_load_pays(seed):
    case = random_day(seed, outages=True, stress=0.8)
    result = ruc.run(replace(case, bids=()), actions="lines,splits", max_angle=360)
    settled, zones = result.settlement.groupby("stage").sum(), result.zone_prices
    assert result.imbalance.empty
    rents = result.congestion.groupby("stage").rent.sum().reindex(settled.index, fill_value=0)
    assert rents.tolist() == pytest.approx(settled.congestion_rent.tolist(), abs=1e-3)
    paid = (case.period_h * zones.load_mw * zones.lmp).groupby(zones.stage).sum()
    assert paid.tolist() == pytest.approx(settled.load_payment.tolist())


def test_what_a_penalty_prices_is_marked():
    result = ruc.run(triangle((150.0, 500.0)), method="none")
    assert result.zone_prices.penalty_priced.tolist() == [0, 1, 0, 1]
    dear = result.plants.set_index(["stage", "generator"]).loc["baseline", "dear"]
    assert (dear.revenue, dear.penalty_revenue) == pytest.approx((50 * 60 + 10_000 * 200, 10_000 * 200))


def test_rts_gmlc_s_co2_is_its_heat_input_times_its_rate():
    turbine = ruc.read(hours=1).units[0]
    mmbtu = 8 * 13.114 + 4 * (9.456 + 9.476 + 10.352)
    assert turbine.co2_curve[-1] == pytest.approx((20, mmbtu * 160 / 2204.62262))


@pytest.mark.parametrize(
    ("table", "column"),
    [
        *(
            ("congestion", name)
            for name in ("hours", "rent", "mean_shadow_price", "max_shadow_price", "penalty_rent")
        ),
        *(("plants", name) for name in ("curtailed_mwh", "revenue", "profit", "co2_t", "penalty_revenue")),
        *(("zone_prices", name) for name in ("lmp", "congestion", "load_mw", "penalty_priced")),
    ],
)
def test_verify_finds_a_wrong_cell(windy, table, column):
    assert_among(with_cells(windy, table, "stage == 'baseline'", **{column: 7.0}), column)


def test_verify_finds_a_missing_limit(windy):
    assert_among(with_table(windy, "congestion", windy.congestion[:0]), "one row for each limit")


@pytest.mark.slow
def test_a_week_s_tables_sum_its_days_and_reach_its_page_and_its_workbook(tmp_path):
    folder = tmp_path / "week"
    study = ruc.run_days(make_week(days=3), "2021-03-01..2021-03-02", folder, workers=1)
    days = [ruc.load_result(folder / day) for day in study.summary["days"]]
    limits = pd.concat(day.constraints for day in days).groupby(["stage", "line"]).shadow_price
    listed = study.congestion.set_index(["stage", "line"]).sort_index()
    assert listed.hours.tolist() == (4 * limits.size()).tolist()
    assert np.allclose(listed[["mean_shadow_price", "max_shadow_price"]], limits.agg(["mean", "max"]))
    assert np.allclose(study.plants.revenue, sum(day.unit_settlement.revenue for day in days))
    assert study.zone_prices.day.value_counts().tolist() == [12, 12]
    sheets = openpyxl.load_workbook(study.to_excel(tmp_path / "week.xlsx")).sheetnames
    assert {"congestion", "plants", "zone_prices"} <= set(sheets)
    assert "Which limits cost most?" in (folder / "report.html").read_text(encoding="utf-8")
    assert find_faults_in_days(folder) == []
    study.plants.assign(revenue=1.0).to_csv(folder / "plants.csv", index=False)
    assert find_faults_in_days(folder) == ["plants.csv differs from the days' own tables"]

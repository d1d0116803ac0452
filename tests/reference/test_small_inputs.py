"""Small inputs that are easy to misread or to model too coarsely, with values worked out elsewhere."""

import pytest

import ruc
from ruc.formats.psse import read_psse
from tests.oracle.cases import objective

COSTS = [
    ("others/wide_quadratic.m", {}, 2_160),
    ("others/pandapower_open_grid.mat", {}, 4_080),
    ("others/no_floor.raw", {}, 1_800),
    ("others/version_1_solved.m", {}, 1_000),
    ("others/rts_half_hourly", {}, 28_800),
    ("others/rts_initial_status", {}, 48_000),
    ("others/egret_flow_cost.json", {}, 6_100),
    ("others/ucjl_stop_reserve.json", {}, 400),
    ("others/ucjl_start_ramp.json", {}, 6_800),
    ("own/phantom_losses", {"losses": True}, 10_000),
    ("own/lossy_twins", {"losses": True, "method": "exact"}, 12_072.87),
]


@pytest.fixture
def solve(inputs):
    def run(name, **options):
        units = inputs / "others/raw_units.csv" if name.endswith(".raw") else None
        return ruc.run(ruc.read(inputs / name, units=units), **{"gap": 0, "method": "none"} | options)

    return run


@pytest.mark.parametrize(("name", "options", "cost"), COSTS)
def test_the_cost(solve, name, options, cost):
    result = solve(name, **options)
    assert objective(result, "switched") == pytest.approx(cost, abs=0.01)
    assert result.summary["status"] == "solved"


def test_a_wide_quadratic_sets_the_price_by_its_true_slope(solve):
    assert solve("others/wide_quadratic.m").prices.lmp.to_numpy() == pytest.approx(24, rel=1e-3)


def test_a_grid_connection_with_no_limits_fills_its_line(solve):
    (flow,) = solve("others/pandapower_open_grid.mat").flows.query("stage == 'baseline'").itertuples()
    assert abs(flow.flow_mw) == pytest.approx(flow.limit_mw)


def test_a_minimum_that_is_not_given_has_a_note(solve):
    assert any("-9999 is not given" in note for note in solve("others/no_floor.raw").summary["notes"])


def test_a_dispatchable_load_keeps_its_power_factor(inputs):
    pytest.importorskip("casadi")
    solution = ruc.solve_ac(ruc.read(inputs / "others/dispatchable_load.m"))
    assert solution.cost == pytest.approx(-1_351.18, abs=0.01)


def test_a_correction_table_whose_settings_cannot_be_ratios_goes_by_angle(inputs):
    case = read_psse((inputs / "others/angle_table.raw").read_text(), "angle_table.raw")
    assert case.lines[-1].reactance_pu == pytest.approx(0.2 * 1.5)


def test_one_cost_cell_leaves_the_others(tmp_path):
    (tmp_path / "units.csv").write_text("name,no_load_cost\nGas,200\n")
    result = ruc.run(ruc.read("five-bus", units=tmp_path / "units.csv"), gap=0, method="none")
    assert objective(result) == pytest.approx(317_699, abs=0.01)


def test_a_line_beside_a_slow_ramp_is_worth_the_days_saving(solve):
    switching = solve("own/slow_ramp", method="auto").switching
    assert (switching.worth.sum(), switching.worth_penalty.sum()) == pytest.approx((9_600, 0), abs=0.01)


def test_the_outages_that_do_not_hold_during_a_planned_one_are_listed(solve):
    assert solve("own/planned_outage", security="n-1").skipped_outages.to_numpy().tolist() == [
        [2, "ab", "out_of_service"],
        [2, "bc", "splits_network"],
        [2, "ac", "splits_network"],
    ]


def test_a_new_commitment_removes_no_more_than_all_congestion():
    result = ruc.run(ruc.read("five-bus"), gap=0, switchable=["NC"], recommit=True)
    totals = result.summary["totals"]
    assert totals["uncongested_cost"] <= totals["switched_cost"] + 0.01
    share = totals["saving"] / (totals["baseline_cost"] - totals["uncongested_cost"])
    assert result.summary["congestion_removed_pct"] == pytest.approx(100 * share)

from dataclasses import replace

import pandas as pd
import pytest

import ruc
from ruc import Storage
from ruc.cli import main
from tests.oracle.ac_grids import bypassed

pytest.importorskip("casadi")

FIRST_COLUMNS = (
    "hour baseline_cost switched_cost saving dc_saving baseline_loss_mw switched_loss_mw min_voltage "
    "max_voltage status"
)


def lossy(load_mw):
    """Opening the direct line pays in AC at 400 MW, and not just above the 150 MW that congest it."""
    return bypassed(load_mw, len(load_mw), detour_pu=0.005, dear_price=12.0)


def run(case, **options):
    return ruc.run(case, **{"method": "greedy", "commit": "all-on", "workers": 1} | options)


def opened(result):
    return result.switching.groupby("hour").line.agg(" ".join).to_dict()


@pytest.fixture(scope="module")
def day():
    return run(lossy((100.0, 152.0, 300.0)))


def test_each_switched_hour_is_solved_both_ways(day):
    table = ruc.check_ac(day).ac
    assert " ".join(table.columns[:10]) == FIRST_COLUMNS
    assert table.hour.tolist() == [2, 3]
    # The direct line takes two thirds of the transfer, so DC moves all above 150 MW from $12 to $10.
    assert table.dc_saving.tolist() == pytest.approx([2 * 2, 150 * 2])
    for row in table.itertuples():
        closed, switched = (ruc.solve_ac(day.case, hour=row.hour, open_lines=way) for way in ([], ["direct"]))
        assert (row.baseline_cost, row.switched_cost) == pytest.approx((closed.cost, switched.cost))
        assert (row.saving, row.switched_loss_mw) == pytest.approx(
            (closed.cost - switched.cost, switched.loss_mw), abs=0.01
        )
    assert table.status.tolist() == ["costs_more", "saves"]
    assert table.verdict[0] == f"Opening direct loses ${-table.saving[0]:.2f} in AC."


def sagging():
    """With the direct line open, the detour cannot bring B its reactive load within the voltage limits."""
    case = bypassed()
    a, m, b = case.buses
    buses = (replace(a, max_voltage_pu=1.0), m, replace(b, load_mvar=50.0))
    forced = replace(case.units[0], min_mw=140.0), replace(case.units[1], min_mvar=0.0, max_mvar=0.0)
    lines = (replace(case.lines[0], limit_mw=120.0), *case.lines[1:])
    return replace(case, buses=buses, units=forced, lines=lines)


def test_an_hour_without_a_solution_has_no_cost():
    result = run(sagging())
    (row,) = ruc.check_ac(result).ac.itertuples()
    assert row.status == "switched_not_solved"
    assert row.baseline_cost > 0
    assert pd.isna([row.switched_cost, row.saving, row.min_voltage]).all()
    assert "Ipopt found no solution with it, which does not prove" in row.verdict

    (wider,) = ruc.check_ac(result, voltage_margin=0.1).ac.itertuples()
    assert wider.status == "saves"
    assert wider.max_voltage == pytest.approx(1.1, abs=1e-3)
    assert "widened by 0.1 p.u." in wider.verdict
    assert run(sagging(), ac_check=True).switching.empty


def test_storage_keeps_the_baselines_schedule_both_ways():
    store = Storage(
        name="S", bus="B", max_mwh=20.0, initial_mwh=20.0, max_charge_mw=0.0, max_discharge_mw=20.0
    )
    (row,) = ruc.check_ac(run(replace(bypassed(220.0), storage=(store,)))).ac.itertuples()
    assert row.baseline_cost == pytest.approx(ruc.solve_ac(bypassed(200.0)).cost)
    assert row.switched_cost == pytest.approx(ruc.solve_ac(bypassed(200.0), open_lines="direct").cost)


def test_a_unit_that_is_off_stays_off_and_one_that_starts_keeps_its_limit():
    case = bypassed((0.0, 200.0), periods=2)
    cheap, dear = case.units
    cheap = replace(cheap, in_service=(False, True), startup_limit_mw=180.0)
    idle = replace(dear, name="idle", min_mw=50.0, cost=ruc.Polynomial((9000.0, 1.0)))
    (row,) = ruc.check_ac(run(replace(case, units=(cheap, dear, idle)), commit="optimize")).ac.itertuples()
    assert row.switched_cost == pytest.approx(180 * 10 + (20 + row.switched_loss_mw) * 50)


def test_the_command_adds_the_table_to_the_folder(day, tmp_path, capsys):
    day.save(tmp_path / "day")
    with pytest.raises(SystemExit, match="0"):
        main(["ac", str(tmp_path / "day"), "--quiet"])
    assert "hour 3: Opening direct saves $" in capsys.readouterr().out
    loaded = ruc.load_result(tmp_path / "day")
    assert loaded.ac.status.tolist() == ["costs_more", "saves"]
    assert ruc.find_faults(loaded) == []

    with pytest.raises(SystemExit, match="2"):
        main(["ac", str(tmp_path / "day"), "--load-levels", "0.9"])
    assert "--load-levels is for switching a case" in capsys.readouterr().err


def test_a_damaged_result_is_not_checked(day):
    damaged = replace(day, tables={**day.tables, "dispatch": day.dispatch.iloc[1:]})
    with pytest.raises(ruc.VerificationError, match="cannot be checked in AC"):
        ruc.check_ac(damaged)


def test_a_day_with_no_open_line_has_an_empty_table():
    result = run(bypassed(100.0), ac_check=True)
    assert result.ac.empty
    assert ruc.check_ac(result).ac.columns.tolist() == result.ac.columns.tolist()


def test_only_the_hours_that_save_in_ac_stay_switched(day):
    result = run(day.case, ac_check=True)
    assert opened(result) == {3: "direct"}
    assert result.ac.status.tolist() == ["baseline", "kept"]
    assert result.ac.verdict[0].startswith("Fell back on the baseline: the first choice loses $")
    assert result.ac.dc_saving.tolist() == pytest.approx([0, 300])
    assert result.ac.saving.tolist() == pytest.approx([0, ruc.check_ac(day).ac.saving[1]])
    assert result.ac_trials.kept.tolist() == [0, 1]


def test_falling_back_keeps_each_line_open_long_enough():
    case = lossy((300.0, 152.0, 300.0, 300.0, 100.0))
    assert set(opened(run(case, min_open_hours=2))) >= {1, 2, 3, 4}
    result = run(case, min_open_hours=2, ac_check=True)
    assert set(opened(result)) == {3, 4}
    assert "saves $" in result.ac.verdict[0]
    assert "the day's schedule is better without it" in result.ac.verdict[0]


def twins():
    """Two such networks side by side: opening pays in AC in the first, and only in DC in the second."""
    first, second = lossy((200.0,)), lossy((152.0,))
    buses = tuple(replace(bus, name=bus.name + "2") for bus in second.buses)
    units = tuple(replace(each, name=each.name + "2", bus=each.bus + "2") for each in second.units)
    lines = tuple(
        replace(each, name=each.name + "2", from_bus=each.from_bus + "2", to_bus=each.to_bus + "2")
        for each in second.lines
    )
    # Far more resistance on the second detour, so that its loss outweighs the first's saving.
    lines = (lines[0], *(replace(each, resistance_pu=0.03) for each in lines[1:]))
    return replace(first, buses=first.buses + buses, units=first.units + units, lines=first.lines + lines)


def test_the_next_best_of_the_pool_is_tried_before_the_baseline():
    assert opened(run(twins())) == {1: "direct direct2"}
    result = run(twins(), ac_check=True)
    assert opened(result) == {1: "direct"}
    assert result.ac.status.tolist() == ["next_best"]
    assert result.ac_trials[["lines", "status"]].to_numpy().tolist() == [
        ["direct direct2", "costs_more"],
        ["direct", "saves"],
    ]
    assert ruc.check_ac(result).ac.saving[0] == pytest.approx(result.ac.saving[0])


def test_a_unit_on_its_start_up_curve_gives_that_output():
    case = bypassed((220.0, 200.0), periods=2)
    late = replace(case.units[1], name="late", in_service=(False, True), startup_curve=((1.0, 20.0),))
    table = ruc.check_ac(run(replace(case, units=(*case.units, late)))).ac
    assert table.baseline_cost[0] == pytest.approx(ruc.solve_ac(bypassed(200.0)).cost)


def test_a_topology_is_solved_and_not_kept_where_the_baseline_has_no_solution():
    # The unit at A must give more than the direct line's rating lets through while that line is closed.
    case = bypassed()
    case = replace(case, units=(replace(case.units[0], min_mw=190.0), case.units[1]))
    (row,) = ruc.check_ac(run(case)).ac.itertuples()
    assert (row.status, pd.isna(row.saving)) == ("baseline_not_solved", True)
    assert row.switched_cost == pytest.approx(ruc.solve_ac(case, open_lines="direct").cost)
    assert run(case, ac_check=True).switching.empty

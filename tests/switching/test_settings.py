"""Closings, joins and taps, against the same case with the change typed into its lines."""

from dataclasses import replace

import numpy as np
import pytest

import ruc
from ruc.case.horizon import window
from tests.oracle.substations import settings_of, typed_in, with_standby

SETTINGS = {"actions": "closings,joins,taps", "allow_violations": True, "workers": 1}


def objective(result, stage="switched"):
    totals = result.summary["totals"]
    return totals[f"{stage}_cost"] + totals[f"{stage}_penalty"]


def by_hand(case, settings, opened=(), **options):
    return ruc.run(typed_in(case, settings, opened), method="none", workers=1, **options)


def taken(result, hour=1):
    rows = result.line_settings[result.line_settings.hour == hour]
    return [(row.line, None if np.isnan(row.tap) else row.tap) for row in rows.itertuples()]


@pytest.mark.parametrize("security", ["base", "n-1", "all"])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_best_single_setting_is_that_of_enumeration(seed, security):
    case = with_standby(seed)
    result = ruc.run(case, method="greedy", max_open=1, security=security, switch_cost=0, **SETTINGS)
    costs = [
        objective(by_hand(case, each, security=security))
        for each in ([], *([one] for one in settings_of(case)))
    ]
    assert objective(result) == pytest.approx(min(costs), abs=0.01)


@pytest.mark.parametrize(("seed", "losses"), [(1, False), (2, True), (4, False), (5, True)])
def test_each_hour_of_auto_has_the_cost_and_flows_of_its_typed_case(seed, losses):
    case, options = with_standby(seed, periods=3), {"security": "n-1", "losses": losses}
    result = ruc.run(case, **SETTINGS | {"actions": "all"}, splittable=[], max_open=3, effort=0.1, **options)
    assert len(result.line_settings)
    for hour, row in enumerate(result.hourly_costs.itertuples(), start=1):
        opened = set(result.switching.line[result.switching.hour == hour])
        typed = by_hand(window(case, hour - 1, 1), taken(result, hour), opened, **options)
        assert row.switched_cost + row.switched_penalty == pytest.approx(objective(typed), rel=1e-5)
    assert result.summary["switching_gap"] in (None, 0)


@pytest.mark.parametrize("kind", ["closing", "join", "tap"])
def test_the_screening_of_auto_finds_the_best_of_each_kind(kind):
    options = SETTINGS | {"actions": f"{kind}s", "security": "n-1", "max_open": 1}
    for seed in range(4):
        found, best = (
            ruc.run(with_standby(seed), method=method, effort=0.01, **options)
            for method in ("auto", "greedy")
        )
        assert objective(found) == pytest.approx(objective(best), abs=0.3)


def test_a_line_in_maintenance_is_not_closed():
    case = with_standby(1)
    (name, _), *_ = taken(ruc.run(case, security="n-1", **SETTINGS | {"actions": "closings"}))
    result = ruc.run(ruc.read(case, out_of_service=name), security="n-1", **SETTINGS)
    assert name not in set(result.line_settings.line)


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    plan = ruc.plan(
        with_standby(0, periods=2), security="n-1", ac="none", switch_cost=1, effort=0.1, **SETTINGS
    )
    assert {"closing", "tap"} <= set(plan.line_settings.kind)
    return plan, plan.save(tmp_path_factory.mktemp("settings") / "plan")


@pytest.mark.parametrize("table", ["", "plan.csv", "actions.csv", "line_settings.csv"])
def test_an_evaluation_reads_the_settings_from_any_table(planned, table):
    plan, folder = planned
    again = ruc.evaluate(schedule=folder / table, workers=1)
    assert [taken(again, hour) for hour in (1, 2)] == [taken(plan, hour) for hour in (1, 2)]
    assert objective(again) == pytest.approx(objective(plan))


def test_a_tap_that_the_shifter_lacks_is_refused_with_its_range(tmp_path):
    (path := tmp_path / "schedule.csv").write_text("hour,kind,line,tap\n1,tap,shifter,7\n")
    with pytest.raises(ruc.InputError, match="line shifter has no tap 7; give one of -2 to 2"):
        ruc.evaluate(with_standby(1), path, ac="none")


def test_an_export_has_the_settings_in_its_lines(planned, tmp_path):
    plan, _ = planned
    ruc.export(plan, tmp_path / "hour.m", hour=1)
    again = ruc.run(ruc.read(tmp_path / "hour.m"), method="none", security="base")
    own = plan.flows.query("stage == 'switched' and hour == 1 and flow_mw != 0")
    assert list(again.flows.query("stage == 'switched'").flow_mw) == pytest.approx(
        list(own.flow_mw), abs=1e-3
    )


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda rows: rows[rows.kind != "closing"], "flow_mw"),
        (lambda rows: rows.assign(tap=-rows.tap), "flow_mw"),
        (lambda rows: rows.assign(tap=rows.tap + 9), "no such tap"),
        (
            lambda rows: rows.assign(line=rows.line.where(rows.kind != "closing", "r" + rows.line.str[1])),
            "does not stand open",
        ),
    ],
)
def test_verify_finds_a_changed_setting(planned, change, fault):
    plan, _ = planned
    faults = ruc.find_faults(
        replace(plan, tables=plan.tables | {"line_settings": change(plan.line_settings)})
    )
    assert any(fault in each for each in faults)


@pytest.mark.parametrize("kind", ["closing", "join", "tap"])
def test_a_plan_in_ac_has_the_cost_of_its_typed_case(kind):
    case = with_standby(2)
    plan = ruc.plan(case, security="n-1", ac="intact", switch_cost=1, **SETTINGS | {"actions": f"{kind}s"})
    typed = ruc.plan(typed_in(case, taken(plan)), security="n-1", ac="intact", method="none", workers=1)
    assert set(plan.line_settings.kind) == {kind}
    costs = [each.ac_dispatch.query("stage == 'switched'").cost.sum() for each in (plan, typed)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-4)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_an_outage_is_cured_whenever_some_setting_cures_it(seed):
    case = with_standby(seed)
    held = ruc.run(case, security="base", method="none")
    rows = ruc.remedies(
        held, security="n-1", actions=SETTINGS["actions"], method="greedy", workers=1
    ).remedies
    output_mw = held.dispatch.query("stage == 'switched'").output_mw
    fixed = (replace(unit, min_mw=mw, max_mw=mw) for unit, mw in zip(case.units, output_mw, strict=True))
    free = replace(
        case, units=tuple(fixed), lines=tuple(replace(line, monitored=False) for line in case.lines)
    )
    assert len(rows)
    for row in rows.itertuples():
        others = (each for each in settings_of(case) if each[0] != row.outage)
        flows = (by_hand(free, [each], [row.outage], security="base").flows for each in others)
        least_pct = min(100 * (each.flow_mw.abs() / each.limit_mw).max() for each in flows)
        assert (row.status == "too_late") == (least_pct <= 100)
        assert row.status != "too_late" or row.highest_pct == pytest.approx(least_pct, abs=1e-3)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (lambda case: ruc.run(case, actions="taps", method="cr"), "cr has no closings, joins or taps"),
        (lambda case: ruc.compare(case, ["auto"], actions="all"), "a comparison takes no closings"),
        (lambda case: ruc.sweep(case, 2, 1, actions="joins"), "a sweep takes no closings"),
        (
            lambda case: ruc.read(replace(case, shifter_taps=case.shifter_taps[:2])),
            "tap_position must be one of them",
        ),
    ],
)
def test_what_cannot_take_settings_says_so(study, message):
    with pytest.raises(ruc.InputError, match=message):
        study(with_standby(1))


def test_all_has_shunts_only_for_remedies_in_ac():
    assert ruc.Options(actions="all").actions == "closings,joins,lines,splits,taps"
    assert "shunts" in ruc.Options(actions="ALL", corrective=1, ac="n-1").actions

"""A plan's remedies in AC, against PYPOWER's power flows in both states."""

import pytest

import ruc
from tests.oracle.ac_grids import three_paths, with_ac_data
from tests.oracle.cases import changed
from tests.oracle.draw import Draw
from tests.oracle.remedies import bypass, in_ac_after, meshed, reactor, steps_of

pytest.importorskip("casadi")
pytest.importorskip("lightsim2grid")

AFTER_ONLY = {"max_open": 0, "corrective": 1, "short_term": 1.3, "workers": 1}


@pytest.mark.parametrize(("seed", "actions"), [(0, "splits"), (14, "splits"), (39, "splits"), (14, "lines")])
def test_both_states_have_the_loadings_that_pypower_finds(seed, actions):
    result = ruc.plan(with_ac_data(meshed(seed)[0], Draw(seed)), actions=actions, **AFTER_ONLY)
    assert result.summary["totals"]["ac_saving"] > 0
    for row in result.remedies.itertuples():
        line = row.relieves.split()[1]
        before, _ = in_ac_after(result, 1, row.outage)
        after, _ = in_ac_after(result, 1, row.outage, steps_of(result.remedies)[row.outage])
        expected = before[line], after[line], max(after.values())
        assert (row.ac_before_pct, row.ac_after_pct, row.ac_highest_pct) == pytest.approx(expected, abs=0.01)


def test_the_saving_in_ac_is_that_of_the_short_term_rating():
    """The weak line carries half of what is sent, and the losses are slight."""
    result = ruc.plan(bypass(), **AFTER_ONLY)
    assert result.summary["totals"]["ac_saving"] == pytest.approx(2 * 60 * 0.3 * 40, rel=0.02)
    assert result.remedies.saving.sum() == pytest.approx(result.summary["totals"]["ac_saving"])
    assert (len(result.plan), list(result.ac.hour)) == (0, [1])


def test_a_remedy_that_dc_likes_is_not_armed_if_the_voltage_would_collapse_after_it():
    """Opening the direct line would leave B on one long line, with next to no reactive power."""
    case = changed(three_paths(most_mvar=5.0), "lines", "direct", emergency_limit_mw=70.0, limit_mw=200.0)
    options = AFTER_ONLY | {"short_term": 2}
    assert list(ruc.plan(case, ac="none", **options).remedies.element) == ["direct"]
    assert ruc.plan(case, **options).remedies.empty


def test_with_shunts_a_plan_lists_the_cures_of_its_baseline_s_violations():
    result = ruc.plan(reactor(), actions="lines,shunts", **AFTER_ONLY)
    assert result.remedies[["operation", "element", "status", "armed"]].to_numpy().tolist() == [
        ["shunt_off", "B", "cured", 0]
    ]
    assert result.summary["totals"]["ac_saving"] == 0


def test_a_plan_s_own_schedule_is_approved_with_its_remedies():
    planned = ruc.plan(bypass((200.0, 100.0)), **AFTER_ONLY)
    again = ruc.evaluate(schedule=planned)
    assert list(again.verdicts.verdict) == ["approve"] * 2
    assert again.summary["totals"]["ac_saving"] == pytest.approx(
        planned.summary["totals"]["ac_saving"], abs=0.05
    )


def test_the_check_with_hard_limits_refuses_a_result_with_remedies():
    with pytest.raises(ruc.InputError, match="ruc evaluate"):
        ruc.check_ac(ruc.run(bypass(), **AFTER_ONLY))

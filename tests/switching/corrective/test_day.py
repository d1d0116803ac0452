"""A day's remedies in DC, on a grid whose costs follow by hand."""

from dataclasses import replace

import pytest

import ruc
from tests.oracle.cases import changed, objective, random_network, unit
from tests.oracle.remedies import bypass, bypass_cost, steps_of

AFTER_ONLY = {"max_open": 0, "corrective": 1, "workers": 1}
pytestmark = pytest.mark.usefixtures("blank_reports")


def test_a_remedy_lets_the_dispatch_use_the_short_term_rating_with_no_operation():
    result = ruc.run(bypass((200.0, 100.0, 130.0)), short_term=1.25, **AFTER_ONLY)
    assert list(result.hourly_costs.switched_cost) == pytest.approx([bypass_cost(150), 1000, 1300])
    assert result.summary["totals"]["switchings"] == 0
    rows = result.remedies
    assert rows[["hour", "outage", "step", "operation", "element", "status"]].to_numpy().tolist() == [
        [hour, "storm", 1, "open", "weak", "cured"] for hour in (1, 3)
    ]
    assert set(rows.relieves) == {"line weak after outage storm"}
    assert list(rows.before_pct) == pytest.approx([125, 100 * 65 / 60])
    assert list(rows.highest_pct) == pytest.approx([100 * 150 / 500, 100 * 130 / 500])
    assert list(rows.saving) == pytest.approx([30 * 40, 10 * 40])
    assert "1.25 times the emergency one, for 3 lines" in " ".join(result.summary["notes"])


@pytest.mark.parametrize(
    ("spare_mw", "limit"), [(500, ["weak", 75, 80, "before"]), (140, ["spare", 140, 40, "after"])]
)
def test_a_limit_binds_before_or_after_the_remedy(spare_mw, limit):
    """A further MW on the weak line lets two come from A, at $40 less each."""
    result = ruc.run(changed(bypass(), "lines", "spare", limit_mw=spare_mw), short_term=1.25, **AFTER_ONLY)
    baseline, switched = (
        result.constraints[["line", "limit_mw", "shadow_price", "remedy"]].to_numpy().tolist()
    )
    assert (baseline, switched) == (pytest.approx(["weak", 60, 80, ""]), pytest.approx(limit))


def test_a_line_s_own_short_term_rating_goes_before_the_multiple():
    result = ruc.run(bypass((200.0, 200.0), short_term_mw=(70.0, 50.0)), short_term=1.25, **AFTER_ONLY)
    assert list(result.hourly_costs.switched_cost) == pytest.approx([bypass_cost(140), bypass_cost(120)])
    assert "line weak: the short-term limit is below the emergency one" in " ".join(result.summary["notes"])


def test_with_no_short_term_rating_a_remedy_gains_nothing_and_a_note_says_why():
    result = ruc.run(bypass(), **AFTER_ONLY)
    assert (result.summary["totals"]["saving"], len(result.remedies)) == (0, 0)
    assert "no line has a short-term rating above its emergency one" in result.summary["notes"][-1]


def test_without_the_option_a_result_has_no_trace_of_remedies():
    result = ruc.run(bypass(short_term_mw=80.0), max_open=0)
    assert objective(result, "switched") == pytest.approx(bypass_cost(120))
    assert "remedies" not in result.tables
    assert "remedy" not in result.constraints


def test_a_remedy_cuts_off_no_load():
    """Only the weak line is left, and opening it would shed B."""
    case = bypass()
    alone = replace(case, lines=(case.lines[0], case.lines[2]))
    assert ruc.run(alone, short_term=1.25, **AFTER_ONLY).remedies.empty


@pytest.mark.parametrize(
    "options", [{"keep_closed": ["weak"]}, {"switchable": ["spare"]}, {"method": "none"}]
)
def test_the_options_on_what_may_switch_hold_for_remedies(options):
    assert ruc.run(bypass(), short_term=1.25, **AFTER_ONLY, **options).remedies.empty


def test_a_cure_that_comes_too_late_lowers_no_penalty():
    """A must send 170 MW, so the weak line carries 85 MW until the remedy acts."""
    case = changed(bypass(), "units", "dear", max_mw=30)
    late, in_time = (ruc.run(case, short_term=multiple, **AFTER_ONLY) for multiple in (1.25, 1.5))
    assert late.remedies.empty
    assert late.summary["totals"]["switched_penalty"] == pytest.approx(25 * case.penalties.overload_price)
    assert in_time.summary["totals"]["switched_penalty"] == 0


@pytest.mark.parametrize(("switch_cost", "opened"), [(100, ["weak"]), (2_500, [])])
def test_a_remedy_replaces_an_action_that_is_not_worth_its_operation(switch_cost, opened):
    """Opening the weak line beforehand saves $3,200, which is $2,000 more than the remedy does."""
    result = ruc.run(bypass(), corrective=1, short_term=1.25, switch_cost=switch_cost, workers=1)
    assert list(result.switching.line) == opened
    assert len(result.remedies) == 1 - len(opened)


def test_a_new_commitment_does_without_the_unit_that_the_remedy_makes_needless():
    case = bypass((145.0,) * 2)
    turbine = unit("dear", 50, 300, "B", no_load=400.0, min_mw=20.0, committable=True, initial_h=-5.0)
    case = replace(case, units=(case.units[0], turbine))
    same, again = (ruc.run(case, short_term=1.25, recommit=each, **AFTER_ONLY) for each in (False, True))
    assert objective(same, "switched") == pytest.approx(2 * (400 + bypass_cost(125, 145)))
    assert objective(again, "switched") == pytest.approx(2 * 10 * 145)


def test_the_rankings_are_compared_on_their_remedies():
    """The ranking that leads with the overloaded line finds the cure with one candidate."""
    result = ruc.compare(bypass(), ["cr", "lodf", "greedy"], candidates=1, short_term=1.25, **AFTER_ONLY)
    assert list(result.methods.remedies) == [0, 1, 1, 1]
    assert list(result.methods.saving) == pytest.approx([0, 1200, 1200, 1200])


def test_a_user_s_ranking_sees_the_network_after_the_outage():
    seen = []

    def nosy(hour):
        seen.append(hour)
        return []

    ruc.run(bypass(), method=nosy, short_term=1.25, **AFTER_ONLY)
    assert list(seen[0].susceptance > 0) == [False, True, True]
    assert list(seen[0].flow_mw) == pytest.approx([0, 75, 75])
    assert list(seen[0].violation_mw) == pytest.approx([0, 0, 15])


@pytest.mark.parametrize("seed", [0, 14])
def test_an_outage_keeps_few_remedies_all_day_and_each_is_needed(seed):
    case = random_network(seed, 7, 13, 8, outages=True)
    result = ruc.run(case, actions="lines,splits", short_term=1.3, **AFTER_ONLY)
    hourly = [steps_of(rows) for _, rows in result.remedies.groupby("hour")]
    assert 0 < len({each for steps in hourly for each in steps.items()}) < sum(map(len, hourly))
    assert (result.remedies.before_pct > 100).all()
    assert result.remedies[["saving", "penalty_avoided"]].sum().sum() == pytest.approx(
        objective(result) - objective(result, "switched"), abs=0.01
    )


def test_two_workers_give_the_same_remedies():
    case = random_network(5, 9, 18, 10, outages=True)
    one, two = (ruc.run(case, short_term=1.3, **AFTER_ONLY | {"workers": each}) for each in (1, 2))
    assert len(one.remedies) > 0
    assert one.remedies.equals(two.remedies)


def test_a_study_of_days_lists_each_day_s_remedies_and_shares_its_saving(tmp_path):
    from ruc.results.tableset import find_faults_in_days

    case = bypass((200.0, 100.0, 130.0, 200.0), day="2021-03-01", period_min=720.0)
    study = ruc.run_days(case, "2021-03-01..2021-03-02", tmp_path / "days", short_term=1.25, **AFTER_ONLY)
    assert list(study.remedies.saving) == pytest.approx([12 * 1200, 12 * 400, 12 * 1200])
    assert find_faults_in_days(tmp_path / "days") == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"short_term": 0.9}, "at least 1"),
        ({"short_term": 115}, "at most 10"),
        ({"corrective": -1}, "at least 0"),
        ({"corrective": 1, "actions": "lines,shunts"}, "only after an outage and in AC"),
        ({"corrective": 1, "ac_check": True}, "use --ac n-1"),
    ],
)
def test_options_that_cannot_hold_are_refused(options, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.run(bypass(), **options)


@pytest.mark.slow
def test_the_default_day_s_remedies_reach_the_bound_of_its_commitment():
    """Six outages leave a bus or a pocket on one line, which no switching relieves. The rest are relaxed."""
    case = ruc.read()
    result = ruc.run(case, actions="lines,splits", max_open=0, corrective=1, short_term=1.15)
    radial = {"A11", "AB1", "A30", "A34", "B12-1", "B13-2"}
    lines = (
        line if line.name in radial else replace(line, emergency_limit_mw=1.15 * line.emergency_limit_mw)
        for line in case.lines
    )
    bound = ruc.run(replace(case, lines=tuple(lines)), method="none", commitment=result, commit="fixed")
    assert objective(result, "switched") == pytest.approx(objective(bound), abs=20)
    assert len(result.remedies.drop_duplicates(["outage", "element", "detail"])) <= 12

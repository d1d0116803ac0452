from dataclasses import replace

import pytest

import ruc
from ruc.commitment.paired import is_too_large_for_local_search
from ruc.report.pages import page_of
from ruc.runtime.executor import Serial
from ruc.runtime.options import Options
from ruc.schema.wording import maintenance as wording
from ruc.solver.outcome import Outcome, Status
from ruc.studies.prepare import prepare
from ruc.tabulate.maintenance import maintenance_table
from tests.oracle.cases import changed, random_commitment, triangle
from tests.oracle.enumeration import best_commitment_cost

THREE_DAYS = replace(triangle((150.0, 150.0, 50.0, 70.0, 150.0, 80.0)), day="2021-03-01", period_min=720.0)
DAYS = "2021-03-01..2021-03-03"


def maintenance(case, *arguments, **options):
    return ruc.maintenance(case, *arguments, workers=1, **options)


def test_the_days_are_ranked_by_what_the_outage_costs():
    study = maintenance(THREE_DAYS, "ab@12:00-24:00", DAYS)
    rows = study.maintenance
    assert rows.day.tolist() == ["2021-03-02", "2021-03-03", "2021-03-01"]
    # Without ab, a sends 60 MW in place of up to 90, and the rest costs $40 more for 12 hours.
    for name in ("cost", "cost_low", "cost_high", "relaxed_cost"):
        assert rows[name].tolist() == pytest.approx([480 * 10, 480 * 20, 480 * 30])
    # The outage also keeps ac from opening, which would let all 150 MW through.
    assert rows.offset.tolist() == pytest.approx([0, 0, -480 * 60])
    assert rows[["load_at_risk_mw", "at_risk_line"]].to_numpy().tolist() == [[0, ""]] * 3
    assert page_of(study).headline == "2021-03-02 is the cheapest day: the outage costs about $4,800"


def test_load_that_is_left_on_one_line_is_named():
    study = maintenance(changed(triangle((50.0, 50.0)), "buses", "b", load_mw=(30.0, 40.0)), "ab@1")
    assert study.maintenance[["load_at_risk_mw", "at_risk_line"]].to_numpy().tolist() == [[30, "bc"]]
    assert "the loss of line bc would cut off up to 30 MW" in page_of(study).badges[0].detail


def test_a_penalty_stands_beside_the_cost_and_counts_in_the_ranking():
    case = changed(triangle((50.0, 150.0)), "units", "dear", max_mw=60.0)
    study = maintenance(replace(case, day="2021-03-01", period_min=1440.0), "cheap", "2021-03-01..2021-03-02")
    rows = study.maintenance
    assert rows.cost.tolist() == pytest.approx([24 * 50 * 40, -24 * 90 * 10])
    assert rows.penalty.tolist() == pytest.approx([0, 24 * 90 * 10_000])
    assert rows.cost_low.tolist() == pytest.approx(rows.cost.tolist())


def test_days_that_cost_the_same_are_a_tie():
    study = maintenance(THREE_DAYS, "ab@1", DAYS)
    assert study.maintenance.tie.tolist() == [0, 0, 0]
    study = maintenance(THREE_DAYS, "ab@1", "2021-03-01,2021-03-03")
    assert wording.headline(study) == "All 2 days are a tie"
    assert (
        wording.ranking_sentences(study)
        == "The outage costs the same, $14,400, on 2021-03-01 and 2021-03-03."
    )


def test_days_whose_proven_ranges_overlap_are_a_tie():
    ranges = {"mon": (0, 5, 10), "tue": (9, 12, 20), "wed": (11, 11.5, 30)}
    rows = [
        dict(zip(("cost_low", "cost", "cost_high"), own, strict=True))
        | {"day": day, "penalty": 0, "relaxed_cost": -own[0]}
        for day, own in ranges.items()
    ]
    study = replace(maintenance(triangle(), "ab"), tables={"maintenance": maintenance_table(rows)})
    assert dict(study.maintenance[["day", "tie"]].to_numpy()) == {"mon": 1, "wed": 0, "tue": 1}
    assert wording.headline(study) == "2 of the 3 days are a tie"
    assert "favour mon, at $5.00, but the LP relaxations favour tue" in wording.ranking_sentences(study)


def test_the_range_that_is_called_proven_includes_the_penalty():
    row = {"day": "", "cost_low": -100, "cost": 200, "cost_high": 300, "penalty": 5000, "relaxed_cost": 0}
    study = replace(maintenance(triangle(), "ab"), tables={"maintenance": maintenance_table([row])})
    assert wording.ranking_sentences(study).startswith(
        "Its cost plus penalty is proven to lie between $4,900 and $5,300."
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_proven_range_holds_the_difference_of_two_enumerations(seed):
    case = random_commitment(seed)
    name = next(each.name for each in case.units if each.committable) if seed in (1, 3) else "L0"
    out_of_service = f"{name}@3"
    exact = best_commitment_cost(ruc.read(case, out_of_service=out_of_service)) - best_commitment_cost(case)
    (row,) = maintenance(case, out_of_service, method="none", gap=0.05).maintenance.itertuples()
    assert row.cost_low - 0.5 <= exact - row.penalty <= row.cost_high + 0.5
    assert row.cost + row.penalty == pytest.approx(exact, abs=0.5)


@pytest.mark.parametrize("seed", range(3))
def test_the_range_holds_on_a_case_that_is_too_large_for_local_search(seed, monkeypatch):
    monkeypatch.setattr("ruc.commitment.tuning.PAIRED_MOST_CHOICES", 0)
    case = random_commitment(seed)
    exact = best_commitment_cost(ruc.read(case, out_of_service="L0@3")) - best_commitment_cost(case)
    (row,) = maintenance(case, "L0@3", method="none", gap=0.05).maintenance.itertuples()
    assert row.cost_low - 0.5 <= exact - row.penalty <= row.cost_high + 0.5


@pytest.mark.slow
def test_only_the_units_with_a_choice_make_a_case_large():
    # RTS-GMLC commits 73 of its 156 units: 1,752 statuses in a day, and twice as many in two.
    for hours, is_large in ((24, False), (48, True)):
        formulation, _ = prepare(ruc.read("rts-gmlc", hours=hours), Options(security="base"), Serial())
        assert is_too_large_for_local_search(formulation) is is_large


def test_relaxations_that_the_time_limit_stopped_are_left_out(monkeypatch, tmp_path):
    monkeypatch.setattr("ruc.commitment.paired.relax", lambda *_, **__: Outcome(Status.TIME_LIMIT))
    study = maintenance(THREE_DAYS, "ab@1", "2021-03-01,2021-03-03")
    assert study.maintenance.relaxed_cost.isna().all()
    assert "nan" not in (study.save(tmp_path / "out") / "maintenance.csv").read_text("utf-8")
    wide = replace(study, tables={"maintenance": study.maintenance.assign(cost_high=20_000.0)})
    assert "favour 2021-03-01, at $14,400. A smaller" in wording.ranking_sentences(wide)


def test_a_study_is_saved_and_read_again(tmp_path):
    study = maintenance(THREE_DAYS, "ab@2", DAYS)
    stored = ruc.load_result(study.save(tmp_path / "out"))
    assert stored.maintenance.cost.tolist() == pytest.approx(study.maintenance.cost.tolist())
    assert "line ab is out of service in period 2" in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert len(stored.plot.cost_by_day().data[0].x) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"out_of_service": None}, "name the outage"),
        (
            {"out_of_service": "ab@2021-03-01", "days": DAYS},
            "takes out nothing that is in service on 2021-03-02",
        ),
        ({"out_of_service": "ab", "days": DAYS, "hours": 12}, "cannot go with --hours"),
        ({"out_of_service": "ab", "ac": "n-1"}, "does not take ac"),
    ],
)
def test_a_study_that_cannot_be_made_is_refused(arguments, message):
    with pytest.raises(ruc.InputError, match=message):
        maintenance(THREE_DAYS, **arguments)

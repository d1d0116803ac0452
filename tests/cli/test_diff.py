from dataclasses import replace
from pathlib import Path

import pytest

import ruc
from tests.oracle.cases import changed, one_bus, triangle, unit

STORED = Path(__file__).parents[1] / "stored" / "v1"


def test_a_diff_has_the_inputs_costs_units_limits_prices_and_actions_that_changed():
    a = ruc.run(triangle((150.0, 50.0)), method="none")
    b = ruc.run(changed(triangle((150.0, 70.0)), "lines", "ab", limit_mw=210.0))
    found = ruc.diff(a, b)
    assert found.inputs.to_numpy().tolist() == [
        ["options", "", "--method", "none", "auto"],
        ["buses", "c", "load_mw", "50 in hour 2", "70 in hour 2"],
        ["lines", "ab", "limit_mw", "200", "210"],
    ]
    change = found.costs.set_index("item").change
    assert (change.baseline_cost, change.switched_cost) == pytest.approx((200, 200 - 2400))
    units = found.units.query("stage == 'switched'")
    assert dict(zip(units.generator, units.energy_mwh_change, strict=True)) == pytest.approx(
        {"cheap": 80, "dear": -60}
    )
    assert found.limits[["stage", "line", "rent_change"]].to_numpy().tolist() == [
        ["switched", "ac", pytest.approx(-3600)]
    ]
    assert found.prices.lmp_change[0] == pytest.approx(10 - (150 * 50 + 50 * 10) / 200)
    assert found.actions.element.tolist() == ["ac"]


@pytest.mark.parametrize(
    ("gap_a", "gap_b", "verdict"),
    [(0, 150, "lies within the commitments' gaps"), (150, 50, "is beyond the commitments' gaps")],
)
def test_only_the_dearer_side_s_gap_can_explain_a_difference(cli, gap_a, gap_b, verdict):
    case = one_bus(50.0, unit("one", 10, no_load=1, min_up_h=1), unit("other", 12, no_load=1))
    for name, own, gap in (("a", case, gap_a), ("b", changed(case, "units", "one", in_service=False), gap_b)):
        result = ruc.run(own)
        result.summary["commitment"]["bound"] -= gap
        result.save(name)
    done = cli("diff", "a", "b")
    assert "B costs $100 more than A" in done.out
    assert verdict in done.out


def test_one_commitment_leaves_no_doubt_and_names_stay_text(cli):
    case = changed(triangle(), "units", "cheap", name="<b>\x1b=cheap")
    ruc.run(case, method="none").save("a")
    ruc.run(replace(case, units=(*case.units, unit("idle", 99, in_service=False)))).save("b")
    done = cli("diff", "a", "b", "--out", "changes", "--xlsx", "changes.xlsx")
    assert "The commitments are the same" in done.out
    assert "\x1b" not in done.out
    assert "&lt;b&gt;" in Path("changes/report.html").read_text(encoding="utf-8")
    assert ["units", "idle", "", "absent", "present"] in ruc.load_result("changes").inputs.to_numpy().tolist()
    assert cli("report", "changes").code == 0


def test_studies_and_results_of_the_first_release_are_compared_too(cli):
    assert "The options and the cases are the same." in cli("diff", STORED / "days", STORED / "days").out
    assert "so their totals do not compare" in cli("diff", STORED / "days", STORED / "compared").out


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ([STORED / "swept"], "give a result, or a study of many days"),
        (["nowhere"], "there is no such folder"),
        ([STORED / "days", "--out", STORED / "days"], "which is an input"),
    ],
)
def test_what_cannot_be_compared_is_refused(cli, arguments, fault):
    done = cli("diff", STORED / "compared", *arguments)
    assert (done.code, fault in done.err) == (2, True)

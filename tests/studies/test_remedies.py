"""``remedies`` at a held dispatch, and remedies in a schedule that is evaluated."""

from dataclasses import replace

import pytest

import ruc
from ruc.schema.wording.remedies import cures_sentences
from tests.oracle.ac_grids import with_ac_data
from tests.oracle.cases import changed, column, objective
from tests.oracle.draw import Draw
from tests.oracle.remedies import (
    bypass,
    bypass_cost,
    in_ac_after,
    loadings_pct,
    meshed,
    possible_remedies,
    reactor,
    steps_of,
)
from tests.oracle.splits import arrangements

IN_DC = {"ac": "none", "workers": 1}
ARMED = {"max_open": 0, "corrective": 1, "short_term": 1.25, "workers": 1}
pytestmark = pytest.mark.usefixtures("blank_reports")


@pytest.mark.parametrize(
    ("short_term", "spare_mw", "status", "element", "highest_pct"),
    [
        (1.6, 500, "cured", "weak", 36),
        (1.25, 500, "too_late", "weak", 36),
        (None, 500, "too_late", "weak", 36),
        (1.6, 170, "none", "", 150),
    ],
)
def test_a_case_is_dispatched_with_no_outage_and_then_held(
    short_term, spare_mw, status, element, highest_pct
):
    """A sends 180 MW, of which the weak line then carries 90. Opening it must not overload the spare one."""
    case = changed(bypass(), "lines", "spare", limit_mw=spare_mw)
    (row,) = ruc.remedies(case, short_term=short_term, **IN_DC).remedies.itertuples()
    assert (row.status, row.element, row.step, row.armed) == (status, element, int(bool(element)), 0)
    assert (row.before_pct, row.highest_pct) == pytest.approx((150, highest_pct))


@pytest.mark.parametrize("seed", [0, 5, 6, 9, 14, 23, 36, 43])
def test_an_outage_is_cured_whenever_some_action_cures_it(seed):
    case, bus = meshed(seed)
    held = ruc.run(case, security="base", method="none")
    found = ruc.remedies(held, security="n-1", method="greedy", splittable=[bus], max_angle=360, workers=1)
    rows, output_mw = found.remedies.set_index("outage"), column(held, "dispatch", "output_mw")[0]
    actions, broken = [*case.line_index, *arrangements(case, bus)], 0
    intact_pct = loadings_pct(case, output_mw, ruc.Outage(name="none"))

    def highest_pct(outage, steps):
        """A line that is overloaded with no outage counts only once it is 3 points worse."""
        after = loadings_pct(case, output_mw, outage, steps).items()
        return max(pct for line, pct in after if intact_pct[line] < 100.01 or pct > intact_pct[line] + 3)

    for outage in (ruc.Outage(name=name, lines=(name,)) for name in case.line_index):
        highest = [highest_pct(outage, steps) for steps in possible_remedies(case, outage, actions, 1)]
        assert (outage.name in rows.index) == (highest[0] > 100.001)
        if outage.name in rows.index:
            row, broken = rows.loc[outage.name], broken + 1
            own = highest_pct(outage, steps_of(found.remedies).get(outage.name, ()))
            assert (row.before_pct, row.highest_pct) == pytest.approx((highest[0], own))
            assert (row.status == "too_late") == (min(highest) <= 100.001)
    assert broken


def test_a_result_keeps_its_armed_remedies_beside_the_new_ones(tmp_path):
    folder = ruc.run(bypass(), **ARMED).save(tmp_path / "day")
    rows = ruc.remedies(folder, security="n-1").remedies
    assert set(zip(rows.outage, rows.armed, rows.status, strict=True)) >= {("spare", 0, "cured")}


def test_an_outage_that_the_result_s_own_switching_lets_cut_the_network_is_noted():
    case = bypass()
    opened = ruc.evaluate(replace(case, lines=case.lines[1:], outages=()), open="weak", **IN_DC)
    found = ruc.remedies(opened, security="n-1")
    assert found.remedies.empty
    assert "lets them split the network (1): spare" in " ".join(found.summary["notes"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_open": 2}, "does not take --max-open"),
        ({"gap": 0.1}, "--gap cannot change a result's dispatch"),
        ({"security": "base"}, "a remedy is an action after an outage"),
        ({"keep_closed": ["wek"]}, "did you mean weak"),
    ],
)
def test_options_that_a_held_dispatch_cannot_take_are_refused(options, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.remedies(ruc.run(bypass(), method="none"), **options)


class TestInAc:
    @pytest.fixture(autouse=True)
    def needs_ac(self):
        pytest.importorskip("casadi")
        pytest.importorskip("lightsim2grid")

    def test_the_reactor_that_a_lost_cable_leaves_behind_is_switched_off(self):
        planned = ruc.plan(reactor(), workers=1)
        (row,) = ruc.remedies(planned).remedies.itertuples()
        assert (row.operation, row.element, row.detail) == ("shunt_off", "B", "reactor of 80 MVAr")
        assert (row.relieves, row.status) == ("the voltage at bus B after outage cable", "cured")
        before, after = (in_ac_after(planned, 1, "cable", shunts=off)[1]["B", 1] for off in ((), ["B"]))
        assert (row.before_pu, row.after_pu) == pytest.approx((before, after), abs=1e-5)
        assert before < 0.9 < after
        assert list(ruc.remedies(planned, actions="lines").remedies.status) == ["none"]

    def test_a_result_in_dc_stays_in_dc_unless_ac_is_asked_for(self):
        result = ruc.run(reactor(), workers=1)
        assert ruc.remedies(result).remedies.empty
        assert list(ruc.remedies(result, ac="n-1").remedies.operation) == ["shunt_off"]

    def test_armed_remedies_that_ac_has_not_checked_are_said_to_be_in_dc(self):
        options = {"max_open": 0, "corrective": 1, "short_term": 1.25, "workers": 1}
        in_dc, in_ac = (ruc.remedies(study(bypass(), **options), ac="n-1") for study in (ruc.run, ruc.plan))
        assert "those remedies are in DC" in cures_sentences(in_dc)
        assert "in DC" not in cures_sentences(in_ac)

    @pytest.mark.parametrize("seed", [5, 14, 39])
    def test_each_loading_is_that_of_pypower_at_the_plan_s_set_points(self, seed):
        case = with_ac_data(meshed(seed)[0], Draw(seed))
        planned = ruc.plan(case, security="base", max_open=1, workers=1)
        found = ruc.remedies(planned, security="n-1", actions="splits", workers=1).remedies
        outages = tuple(ruc.Outage(name=name, lines=(name,)) for name in case.line_index)
        planned = replace(planned, case=replace(planned.case, outages=outages))
        assert "split" in set(found.operation)
        for row in found[found.highest_pct.notna()].itertuples():
            loadings, _ = in_ac_after(planned, 1, row.outage, steps_of(found).get(row.outage, ()))
            assert row.highest_pct == pytest.approx(max(loadings.values()), abs=0.01)


class TestEvaluated:
    def test_a_result_s_remedies_come_with_its_schedule_unless_they_are_turned_off(self):
        result = ruc.run(bypass((200.0, 100.0)), **ARMED)
        with_them, without = (
            ruc.evaluate(schedule=result, **IN_DC, **more) for more in ({}, {"corrective": 0})
        )
        assert list(with_them.verdicts.saving) == pytest.approx([1200, 0])
        assert list(without.verdicts.saving) == [0, 0]

    @pytest.mark.parametrize("table", ["remedies.csv", "plan.csv"])
    def test_a_table_of_a_plan_brings_its_remedies(self, table, tmp_path):
        folder = ruc.plan(bypass(), ac="none", **ARMED).save(tmp_path / "plan")
        assert objective(ruc.evaluate(schedule=folder / table), "switched") == pytest.approx(bypass_cost(150))

    @pytest.mark.parametrize(
        "text",
        [
            "outage,operation,element\nstorm,open,weak\n",
            "Remedies\n\nHour;Outage;Operation;Line\n1;STORM;Open;Weak\n2;storm;open;weak\n",
            "outage,operation,element,first_hour,last_hour\nstorm,open,weak,1,2\n",
            "hour,outage,operation,element,armed\n1,storm,open,weak,1\n2,storm,open,weak,1\n2,storm,open,spare,0\n",
        ],
    )
    def test_a_typed_table_with_an_outage_beside_each_operation_is_of_remedies(self, text, tmp_path):
        (tmp_path / "list.csv").write_text(text)
        result = ruc.evaluate(bypass((200.0, 200.0)), tmp_path / "list.csv", short_term=1.25, **IN_DC)
        assert list(result.verdicts.saving) == pytest.approx([1200, 1200])
        assert result.summary["totals"]["switchings"] == 0

    @pytest.mark.parametrize(
        ("rows", "options", "reason"),
        [
            ("storm,open,weak\nstorm,open,spare", {}, "its remedy for outage storm cuts off bus B"),
            ("storm,open,main", {}, "opens a line that is open by then"),
            ("storm,open,weak", {"keep_closed": ["weak"]}, "line weak may not open"),
            ("storm,open,spare", {}, "its cost plus penalty is"),
        ],
    )
    def test_a_remedy_that_cannot_act_or_does_harm_is_rejected(self, rows, options, reason, tmp_path):
        (tmp_path / "list.csv").write_text(f"outage,operation,element\n{rows}\n")
        result = ruc.evaluate(bypass(), tmp_path / "list.csv", short_term=1.25, **IN_DC, **options)
        assert result.verdicts.verdict.item() == "reject"
        assert reason in result.verdicts.reason.item()

    @pytest.mark.parametrize(
        ("row", "message"),
        [("strom,open,weak", "no outage strom to remedy.*storm"), ("storm,close,weak", "must open or split")],
    )
    def test_a_faulty_row_names_its_place_and_its_remedy(self, row, message, tmp_path):
        (tmp_path / "list.csv").write_text(f"outage,operation,element\n{row}\n")
        with pytest.raises(ruc.InputError, match=f"(?s)list.csv.*2.*{message}"):
            ruc.evaluate(bypass(), tmp_path / "list.csv", **IN_DC)

    def test_a_schedule_with_no_remedies_gets_some_when_they_are_asked_for(self):
        result = ruc.evaluate(bypass((200.0, 200.0)), open="weak@2", corrective=1, short_term=1.25, **IN_DC)
        assert list(result.verdicts.saving) == pytest.approx([1200, 3200])
        assert list(result.remedies.hour) == [1]

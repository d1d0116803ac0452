"""In AC too, a switched hour breaks no limit by more than its baseline does."""

from dataclasses import replace

import pytest

import ruc
from ruc import Outage, Reserve
from tests.oracle.ac_grids import bypassed, line
from tests.oracle.cases import changed
from tests.verify.corrupt import assert_among, with_summary

pytest.importorskip("lightsim2grid")


def in_ac(result, kind):
    rows = result.ac_violations
    return rows[(rows.stage == "switched") & (rows.kind == kind)]


def test_a_topology_that_sheds_load_in_ac_is_refused_by_the_plan_and_by_verify(inputs):
    case = ruc.read(inputs / "own" / "shed_in_ac")
    refused = ruc.plan(case)
    assert (len(refused.plan), refused.ac_trials.status.tolist()) == (0, ["sheds_load"])
    assert "at bus B, where the baseline sheds none" in refused.ac_trials.reason.item()

    traded = ruc.plan(case, allow_violations=True)
    # The unit has 2 MW for the losses of the detour.
    assert in_ac(traded, "unserved").value.item() == pytest.approx(
        traded.ac.switched_loss_mw.item() - 2, abs=1e-3
    )
    assert_among(
        with_summary(traded, "options", allow_violations=False),
        "in AC, switched, hour 1, bus B: unserved_mw is 4.77",
    )
    del traded.summary["options"]["allow_violations"]
    assert_among(traded, "in AC, switched, hour 1: unserved_mw is 4.77")


def test_set_points_that_keep_the_load_are_found_before_a_topology_is_refused():
    # Shedding at $40 beats the unit at B, which only runs for the losses of the detour.
    case = changed(bypassed(detour_pu=0.01), "units", "cheap", max_mw=202.0)
    case = changed(
        replace(case, penalties=replace(case.penalties, unserved_price=40)),
        "lines",
        "direct",
        overload_price=40,
    )
    case = changed(case, "lines", "direct", limit_mw=110.0)
    traded, kept = (ruc.plan(case, allow_violations=allowed, switch_cost=0) for allowed in (True, False))
    assert (len(traded.plan), len(in_ac(traded, "unserved"))) == (1, 1)
    assert (len(kept.plan), len(in_ac(kept, "unserved"))) == (1, 0)
    output_mw = kept.ac_dispatch.query("stage == 'switched'").output_mw
    assert output_mw.tolist() == pytest.approx([202, kept.ac.switched_loss_mw.item() - 2], abs=1e-2)


def test_a_shortfall_may_not_move_to_a_reserve_that_the_baseline_holds():
    # In the baseline the unit at B runs, and lacks reserve. Switching would move that to the unit at A.
    reserves = tuple(
        Reserve(name=name, kind="spinning", requirement_mw=mw, units=(name,), shortfall_price=1)
        for name, mw in (("cheap", 20), ("dear", 100))
    )
    case = changed(changed(bypassed(), "units", "cheap", max_mw=200.0), "units", "dear", max_mw=100.0)
    result = ruc.plan(replace(case, reserves=reserves), switch_cost=0)
    assert len(result.plan) == 1
    assert in_ac(result, "shortfall").element.tolist() == ["dear"]
    assert result.ac_dispatch.query(
        "stage == 'switched' and generator == 'cheap'"
    ).output_mw.item() == pytest.approx(180, abs=1e-2)


def overloaded_after_an_outage_in_ac():
    """With ``direct`` open, the loss of AM2 loads AM to its limit in DC, and past it in AC."""
    case = bypassed(detour_pu=0.01)
    twin = line("AM2", "A", "M", resistance_pu=0.01, switchable=False)
    case = replace(case, lines=(*case.lines, twin), outages=(Outage(name="twin", lines=("AM2",)),))
    case = changed(case, "lines", "AM", limit_mw=400.0, emergency_limit_mw=200.5, overload_price=10.0)
    return case


@pytest.mark.parametrize("check", [{"ac": "intact"}, {"ac_check": True}])
def test_no_overload_after_an_outage_is_traded_in_ac(check):
    case = overloaded_after_an_outage_in_ac()
    traded, kept = (ruc.run(case, allow_violations=allowed, **check) for allowed in (True, False))
    assert traded.ac.switched_penalty.item() > traded.ac.baseline_penalty.item() == 0
    assert kept.ac.switched_penalty.item() == 0


def test_switching_on_the_ac_model_adds_no_overload():
    case = overloaded_after_an_outage_in_ac()
    traded, kept = (
        ruc.switch_ac(case, allow_violations=allowed).query("model == 'ac'") for allowed in (True, False)
    )
    assert (traded.penalty.max() > 0, (kept.penalty > 0).any()) == (True, False)

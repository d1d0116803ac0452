"""AC power flows after outages, beside PYPOWER's, and the rules that judge them."""

from dataclasses import replace

import pytest

import ruc
from ruc.ac import validator
from tests.oracle.ac_grids import three_paths, weak_paths, with_ac_data
from tests.oracle.cases import changed, random_network
from tests.oracle.draw import Draw

pytest.importorskip("pypower")
from tests.oracle.power_flows import find_violations, is_no_worse, listed_violations


def assert_pypower_agrees(result, hours):
    for hour in hours:
        before = find_violations(result, "baseline", hour)
        after = find_violations(result, "switched", hour) if hour in set(result.ac.hour) else before
        for stage, theirs in (("baseline", before), ("switched", after)):
            ours = listed_violations(result, stage, hour)
            assert ours == {name: own and pytest.approx(own, rel=1e-4) for name, own in theirs.items()}
        assert [
            name for name in before if not is_no_worse(result.case, hour, before[name], after[name])
        ] == []


@pytest.mark.slow
def test_pypower_agrees_on_every_outage_of_three_hours_of_rts_gmlc():
    result = ruc.plan(
        ruc.read(hours=3), method="cr", splittable=["309", "318"], candidates=3, effort=0.1, workers=1
    )
    assert len(result.ac) > 0
    assert {"no_solution", "voltage", "overload"} <= set(result.ac_violations.kind)
    assert_pypower_agrees(result, (1, 2, 3))


@pytest.mark.parametrize("seed", range(4))
def test_pypower_agrees_with_taps_shifters_shunts_and_a_shared_slack(seed):
    case = with_ac_data(random_network(seed, 7, 12, outages=True, odd=True), Draw(seed))
    case = replace(case, units=tuple(replace(each, committable=True, max_mvar=200) for each in case.units))
    # With so narrow a band, nearly every voltage is listed, and so compared.
    band = {"outage_min_voltage": 1.0, "outage_max_voltage": 1.0}
    result = ruc.run(case, method="none", ac="n-1", commit="all-on", workers=1, **band)
    assert len(result.ac_violations) > 20
    assert_pypower_agrees(result, [1])


def test_what_fails_after_an_outage_is_refused_with_the_reason():
    result = ruc.plan(weak_paths(), workers=1)
    (trial,) = result.ac_trials.itertuples()
    assert (trial.lines, trial.outage, trial.status, trial.kept) == (
        "direct",
        "storm",
        "outage_not_solved",
        0,
    )
    assert result.plan.empty

    intact = ruc.plan(weak_paths(), ac="intact", workers=1)
    assert intact.plan.element.tolist() == ["direct"]
    assert find_violations(intact, "switched", 1) == {"storm": None}


def test_the_band_of_voltages_is_an_option():
    result = ruc.plan(weak_paths(), outage_min_voltage=0.7, workers=1)
    assert result.plan.element.tolist() == ["direct"]
    assert 0.7 < find_violations(replace_band(result), "switched", 1)["storm"]["voltage", "B", 1] < 0.9


def replace_band(result):
    options = result.summary["options"] | {"outage_min_voltage": 0.9}
    return replace(result, summary=result.summary | {"options": options})


def test_set_points_are_moved_to_withstand_an_outage_at_a_price():
    case = three_paths(most_mvar=30.0)
    intact, secure = (ruc.plan(case, ac=level, workers=1) for level in ("intact", "n-1"))
    assert find_violations(intact, "switched", 1)["storm"] != {}
    assert find_violations(secure, "switched", 1)["storm"] == {}
    assert 0 < secure.summary["totals"]["ac_saving"] < intact.summary["totals"]["ac_saving"] - 100


def test_a_large_grid_tightens_its_voltage_limits_to_withstand_an_outage(monkeypatch):
    monkeypatch.setattr(validator, "MOST_BUSES_TO_ENFORCE", 0)
    # B's capacitor lifts its voltage once it hangs on one line.
    case = changed(
        three_paths(most_mvar=1.0), "buses", "B", load_mvar=0.0, shunt_mvar=70.0, max_voltage_pu=1.1
    )
    case = changed(case, "buses", "A", max_voltage_pu=1.1)
    intact, secure = (ruc.plan(case, ac=level, workers=1) for level in ("intact", "n-1"))
    assert find_violations(intact, "switched", 1)["storm"]["voltage", "B", 1] > 1.1
    assert secure.plan.element.tolist() == ["direct"]
    assert find_violations(secure, "switched", 1)["storm"] == {}

from dataclasses import replace
from math import radians

import pytest

import ruc
from ruc import Bus, Case, Line, Polynomial, Unit

SHIFTS_DEG = (0.0, 2.0, -1.0)


def shifted_pair(shift_deg=SHIFTS_DEG, periods=3, **others):
    """Two lines of 1,000 MW a radian, from power at $10 to a load of 200 MW that can also buy at $50."""
    plain = Line(name="plain", from_bus="a", to_bus="b", reactance_pu=0.1, resistance_pu=0.01)
    return Case(
        periods=periods,
        buses=(Bus(name="a", base_kv=220), Bus(name="b", base_kv=220, load_mw=200.0, load_mvar=20.0)),
        lines=(plain, replace(plain, name="shifter", shift_deg=shift_deg, **others)),
        units=tuple(
            Unit(name=name, bus=bus, max_mw=300.0, cost=Polynomial((0.0, price)), min_mvar=-99, max_mvar=99)
            for name, bus, price in (("cheap", "a", 10.0), ("dear", "b", 50.0))
        ),
    )


def cost_with(sent_mw):
    return 10 * sent_mw + 50 * (200 - sent_mw)


def test_a_phase_shift_moves_flow_in_its_own_hour(tmp_path):
    ruc.write_case(shifted_pair(limit_mw=50.0), tmp_path / "case")
    result = ruc.run(ruc.read(tmp_path / "case"), method="exact", workers=1)
    expected = [cost_with(2 * 50 + 1000 * radians(shift)) for shift in SHIFTS_DEG]
    assert result.hourly_costs.baseline_cost.tolist() == pytest.approx(expected)
    assert result.hourly_costs.switched_cost.tolist() == pytest.approx([cost_with(200)] * 3)


def test_an_angle_limit_counts_the_shift_of_its_hour():
    result = ruc.run(shifted_pair(max_angle_deg=3.0), method="none", workers=1)
    expected = [cost_with(1000 * radians(2 * 3 - shift)) for shift in SHIFTS_DEG]
    assert result.hourly_costs.baseline_cost.tolist() == pytest.approx(expected)


def test_each_hour_has_its_own_shift_in_ac():
    pytest.importorskip("casadi")
    pytest.importorskip("lightsim2grid")
    case = shifted_pair(limit_mw=50.0)
    alone = [ruc.solve_ac(shifted_pair(shift, 1, limit_mw=50.0)).cost for shift in SHIFTS_DEG]
    assert [ruc.solve_ac(case, hour=hour).cost for hour in (1, 2, 3)] == pytest.approx(alone)
    planned = ruc.plan(case, workers=1)
    assert planned.summary["verified"]
    assert set(planned.switching.line) == {"shifter"}

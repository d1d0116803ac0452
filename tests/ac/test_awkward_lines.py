from dataclasses import replace

import pytest

import ruc
from tests.oracle.cases import changed

pytest.importorskip("lightsim2grid")


def voltages(result):
    return result.ac_buses.voltage_pu.tolist()


@pytest.mark.parametrize("shift_deg", [150, -90, 330])
def test_a_phase_shift_that_only_turns_the_angles_changes_nothing(inputs, shift_deg):
    given = ruc.read(inputs / "own" / "shift_150")
    shifted, plain = (
        replace(
            given, lines=tuple(replace(each, shift_deg=by * bool(each.shift_deg)) for each in given.lines)
        )
        for by in (shift_deg, 0)
    )
    result = ruc.plan(shifted, security="n-1")
    assert result.ac_violations.empty
    assert voltages(result) == pytest.approx(voltages(ruc.plan(plain, security="n-1")), abs=1e-5)
    assert ruc.solve_ac(shifted).cost == pytest.approx(ruc.solve_ac(plain).cost, abs=1e-3)


@pytest.mark.parametrize(
    "impedance",
    [{"reactance_pu": 1e-10}, {"reactance_pu": -1e-15}, {"reactance_pu": 0, "resistance_pu": 1e-11}],
)
def test_a_line_of_almost_no_impedance_joins_its_buses_and_is_named(inputs, impedance):
    case = changed(ruc.read(inputs / "own" / "tiny_reactance"), "lines", "CB", **impedance)
    result = ruc.plan(case, security="n-1")
    # AB and AC are alike, so each carries half of the 160 MW, and C keeps 10.
    assert result.flows.flow_mw.tolist() == pytest.approx([80, 80, 70] * 2, abs=1e-3)
    assert result.ac_violations.empty
    assert any(note.startswith("line CB: too small a reactance") for note in result.summary["notes"])

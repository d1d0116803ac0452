"""``--redispatch-price`` and ``--derate`` on files that ruc parses itself."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ruc
from ruc.case.own_dispatch import Slack

SNAPSHOT = """
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 2 150 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 {} 0 50 -50 1.02 100 1 300 0; 2 {} 0 50 -50 1.01 100 1 100 0];
mpc.branch = [1 2 0.01 0.1 0 100 0 0 0 0 1];
"""


@pytest.fixture(params=[".m", ".raw"])
def snapshot(request, tmp_path):
    """A writer of a file with no costs, whose two units have some outputs."""

    def write(*output_mw):
        (path := tmp_path / "grid.m").write_text(SNAPSHOT.format(*output_mw))
        if request.param == ".m":
            return path
        ruc.write_case(ruc.read(path, redispatch_price=1), raw := tmp_path / "grid.raw")
        rows = raw.read_text().splitlines()
        first = next(at for at, row in enumerate(rows) if "END OF FIXED" in row.upper()) + 1
        for at, mw in enumerate(output_mw, start=first):
            cells = rows[at].split(",")
            rows[at] = ",".join([*cells[:2], str(mw), *cells[3:]])
        raw.write_text("\n".join(rows))
        return raw

    return write


@pytest.mark.parametrize(("derate", "moved_mw"), [(None, 20), (0.9, 30), (1.5, 0)])
def test_each_mwh_that_is_moved_costs_the_price_up_and_down(snapshot, derate, moved_mw):
    result = ruc.run(ruc.read(snapshot(120, 30), redispatch_price=50, derate=derate), security="base")
    assert result.summary["totals"]["baseline_cost"] == pytest.approx(2 * 50 * moved_mw, abs=1e-6)


def test_the_losses_in_a_dispatch_are_shared_out_by_size_at_no_cost(snapshot):
    case = ruc.read(snapshot(93, 61), redispatch_price=50)
    assert [unit.dispatch_mw for unit in case.units] == pytest.approx([90, 60])


def test_with_no_price_the_error_offers_both_remedies(snapshot):
    with pytest.raises(ruc.InputError, match=r"--units, or .* --redispatch-price 50"):
        ruc.read(snapshot(120, 30))


def test_a_table_of_costs_leaves_no_trace_of_the_dispatch(snapshot, tmp_path):
    path = snapshot(120, 30)
    names = [unit.name for unit in ruc.read(path, redispatch_price=1).units]
    (tmp_path / "units.csv").write_text("name,price\n" + "".join(f"{name},10\n" for name in names))
    assert {unit.dispatch_mw for unit in ruc.read(path, units=tmp_path / "units.csv").units} == {None}


def test_a_unit_s_own_price_replaces_that_of_redispatch(snapshot, tmp_path):
    path = snapshot(120, 30)
    (units := tmp_path / "units.csv").write_text(
        f"name,price\n{ruc.read(path, redispatch_price=1).units[0].name},10\n"
    )
    result = ruc.run(ruc.read(path, units=units, redispatch_price=50), security="base")
    assert result.summary["totals"]["baseline_cost"] == pytest.approx(10 * 100 + 50 * 20)


def test_a_unit_that_would_move_for_free_gets_a_note(snapshot):
    case = ruc.read(snapshot(120, 30), redispatch_price=50)
    free = replace(case.units[1], cost=ruc.Polynomial())
    notes = ruc.read(replace(case, units=(case.units[0], free))).notes
    assert any(note.startswith(f"unit {free.name}: with no cost") for note in notes)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"redispatch_price": 50}, "has costs of its own"),
        ({"redispatch_price": float("nan")}, "must be a number above 0"),
        ({"derate": 95}, "at most 10"),
        ({"derate": 0}, "above 0"),
    ],
)
def test_a_bad_price_or_factor_is_refused(given, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.read("five-bus", **given)


@given(st.integers(0, 10_000), st.floats(-0.99, 0.99))
def test_the_slack_is_in_proportion_to_the_weights_of_the_units_with_room(seed, share):
    rng = np.random.default_rng(seed)
    most_mw, weight_mw = rng.uniform(10, 100, (2, 6))
    output_mw = most_mw * rng.uniform(0.1, 1, 6)
    amount_mw = share * (most_mw - output_mw if share > 0 else output_mw).sum()
    after = Slack(output_mw, weight_mw, 0 * most_mw, most_mw).sharing(
        np.array([amount_mw]), np.zeros(6, dtype=int)
    )
    per_weight = (after.output_mw - output_mw) / weight_mw
    level = per_weight[np.abs(per_weight).argmax()]
    assert after.output_mw.sum() == pytest.approx(output_mw.sum() + amount_mw)
    assert after.output_mw == pytest.approx(np.clip(output_mw + level * weight_mw, 0, most_mw))

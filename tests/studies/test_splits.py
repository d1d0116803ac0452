"""Splits in the other studies: comparisons, sweeps, many days and AC."""

import json
from dataclasses import replace

import pytest

import ruc
from ruc.results.tableset import find_faults_in_days
from ruc.verify.seams import find_seam_faults
from tests.oracle.cases import changed, objective
from tests.oracle.splits import HUB_COSTS, HUB_SPLIT, hub, split, typed_in
from tests.verify.corrupt import with_case, with_summary

pytestmark = pytest.mark.usefixtures("blank_reports")

SAVING = HUB_COSTS[0] - HUB_COSTS[1]
DAYS = "2021-03-01..2021-03-02"


def two_days(**more):
    return hub((200.0,) * 4, day="2021-03-01", period_min=720.0, **more)


def test_a_comparison_and_a_sweep_count_the_splits():
    methods = ruc.compare(hub(), actions="splits").methods
    assert methods.saving.tolist() == pytest.approx([0] + [SAVING] * 4)
    assert (methods.buses_split.tolist(), methods.lines_open.sum()) == ([0, 1, 1, 1, 1], 0)
    swept = ruc.sweep(hub(), 5, [0, 1], actions="splits").sweep
    assert swept[["saving", "buses_split", "switchings"]].to_numpy().ravel() == pytest.approx(
        [0, 0, 0, SAVING, 1, 1]
    )


def test_a_study_that_cannot_split_says_so():
    with pytest.raises(ruc.InputError, match="line_profit cannot split buses"):
        ruc.compare(hub(), ["cr", "line_profit"], actions="splits")
    with pytest.raises(ruc.InputError, match="a sample takes no actions"):
        ruc.sample(hub(), actions="splits")


def test_a_new_commitment_drops_the_unit_that_a_split_makes_idle():
    case = changed(hub((135.0,)), "units", "dear", min_mw=50)
    kept, again = (
        ruc.run(case, actions="splits", commit="optimize", recommit=flag) for flag in (False, True)
    )
    assert objective(kept, "switched") == pytest.approx(85 * 10 + 50 * 50)
    assert objective(again, "switched") == pytest.approx(135 * 10)


@pytest.mark.slow
def test_a_split_is_carried_over_midnight(tmp_path):
    study = ruc.run_days(two_days(), DAYS, tmp_path / "out", actions="splits", switch_cost=100, lookahead=12)
    assert study.summary["totals"]["switchings"] == 1
    assert study.split_buses.to_numpy().tolist() == [
        ["H", "line weak, line long", 48, 2, pytest.approx(48 * SAVING)]
    ]
    assert find_faults_in_days(tmp_path / "out") == []

    first, second = (ruc.load_result(tmp_path / "out" / day) for day in DAYS.split(".."))
    assert second.case.initial_splits == (replace(HUB_SPLIT, name="H"),)
    assert find_seam_faults(first, with_case(second, initial_splits=())) == [
        "bus H: initial_splits does not have it as the day before left it"
    ]
    table = tmp_path / "out" / "split_buses.csv"
    table.write_text(table.read_text().replace(",48.0,", ",47.0,"))
    assert find_faults_in_days(tmp_path / "out") == [
        "split_buses.csv differs from the days' own tables in hours_split"
    ]


def test_a_split_must_last_across_the_seam(tmp_path):
    case = changed(two_days(), "lines", "strong", limit_mw=(500, 500, 40, 40))
    ruc.run_days(case, DAYS, tmp_path / "out", actions="splits", lookahead=0)
    first, second = (ruc.load_result(tmp_path / "out" / day) for day in DAYS.split(".."))
    assert find_seam_faults(first, with_summary(second, "options", min_open_hours=30)) == [
        "bus H: is joined 6 h before min_open_hours is over"
    ]


def test_independent_days_split_too(tmp_path):
    study = ruc.compare_days(
        two_days(),
        DAYS,
        tmp_path / "out",
        ["cr"],
        actions="lines,splits",
        switchable=[],
        independent_days=True,
    )
    assert study.methods.buses_split.tolist() == [0, 1]
    assert find_faults_in_days(tmp_path / "out") == []


def test_a_study_does_not_go_on_with_other_actions_or_other_splits(tmp_path):
    ruc.run_days(two_days(), "2021-03-01", tmp_path / "out")
    with pytest.raises(ruc.InputError, match="solved from other input"):
        ruc.run_days(two_days(splits=(HUB_SPLIT,)), DAYS, tmp_path / "out")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    del summary["options"]["actions"]
    (tmp_path / "out" / "summary.json").write_text(json.dumps(summary))
    with pytest.raises(ruc.InputError, match="was begun with --actions lines, not splits"):
        ruc.run_days(two_days(), DAYS, tmp_path / "out", actions="splits")


class TestInAc:
    @pytest.fixture(autouse=True)
    def _casadi(self):
        pytest.importorskip("casadi")

    @staticmethod
    def typed_cost(case, arrangement):
        """With an extra bus and no coupler at all."""
        typed, _ = typed_in(case, [arrangement])
        return ruc.solve_ac(replace(typed, lines=typed.lines[:-1]))

    def test_a_split_equals_an_extra_bus(self):
        case = changed(hub(), "buses", "H", load_mw=10.0, load_mvar=5.0, shunt_mvar=8.0)
        arrangement = split("H", "weak", "long", "load", name="apart")
        found, typed = (
            ruc.solve_ac(replace(case, splits=(arrangement,)), splits="apart"),
            self.typed_cost(case, arrangement),
        )
        assert found.cost == pytest.approx(typed.cost, rel=1e-6)
        assert found.buses[["bus", "bar"]].to_numpy().tolist()[-2:] == [["B", 1], ["H", 2]]
        assert found.buses.lmp.tolist() == pytest.approx(typed.buses.lmp.tolist(), rel=1e-4)
        assert found.flows.from_mw.tolist() == pytest.approx(typed.flows.from_mw.tolist(), abs=1e-3)

    def test_the_angle_between_the_bars_holds(self):
        angles = ruc.solve_ac(hub(), splits=HUB_SPLIT, max_angle=2).buses.angle_deg
        assert angles[3] - angles[1] == pytest.approx(2, abs=1e-4)

    @pytest.mark.parametrize(
        ("splits", "message"),
        [
            ("apart", "has no split apart"),
            ([HUB_SPLIT, split("H", "weak", "short")], "two of the splits are at one bus"),
            (split("H", "short", "long"), r"splitting bus H \(line short, line long\) would split hub"),
            (split("A", "long"), "bus A has no line long"),
        ],
    )
    def test_a_wrong_split_is_refused(self, splits, message):
        with pytest.raises(ruc.InputError, match=message):
            ruc.solve_ac(hub(), splits=splits)

    def test_an_hour_alone_keeps_a_split_without_its_store(self):
        store = ruc.Storage(name="s", bus="H", max_mwh=1, max_charge_mw=1, max_discharge_mw=1)
        case = hub(
            (200.0, 100.0), storage=(store,), splits=(split("H", "weak", "long", ("storage", "s"), name="x"),)
        )
        assert ruc.switch_ac(case, actions="splits").splits.tolist() == ["", "bus H (x)", "bus H (x)"]

    def test_each_check_prices_the_split(self, tmp_path):
        expected = self.typed_cost(hub(), HUB_SPLIT).cost
        stored = ruc.load_result(ruc.run(hub(), actions="splits").save(tmp_path / "out"))
        for table in (ruc.check_ac(stored).ac, ruc.run(hub(), actions="splits", ac_check=True).ac):
            (row,) = table.itertuples()
            assert (row.switched_cost, row.lines, row.splits) == (
                pytest.approx(expected),
                "",
                "bus H (line weak, line long)",
            )
            assert "plitting bus H (line weak, line long) saves" in row.verdict
        steps = ruc.switch_ac(hub(), actions="splits")
        assert steps.model.tolist() == ["baseline", "ac", "dc"]
        assert steps.cost[1:].tolist() == pytest.approx([expected] * 2)

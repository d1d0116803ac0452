"""``ruc plan`` on the 15th of each month of 2020, a day of Korea and an hour of Texas. Arguments: rows."""

import sys
import tempfile

import pandas as pd

import ruc
from benchmarks.harness import choose, print_heading, print_row, watch
from benchmarks.jobs import source_of

ROWS = {f"2020-{month:02}-15": ["--day", f"2020-{month:02}-15"] for month in range(1, 13)} | {
    "power factor": ["--renewable-power-factor", "0.95"],
    "recommit": ["--renewable-power-factor", "0.95", "--recommit"],
    "commit in DC": ["--no-ac-commit"],
    "korea": [],
    "intact": ["--ac", "intact"],
    "texas": ["--security", "n-1"],
}


def main(*rows: str) -> None:
    print_heading(
        *("plan", "outages", "unit-hours added", "baseline in AC $", "MVAr", "MW", "no power flow"),
        *("operations", "saving in DC $", "in AC $"),
        *("trials", "refused", "s", "MB"),
    )
    for row in choose(rows, ROWS):
        if source := source_of(row) if row in ("texas", "korea") else "rts-gmlc":
            print_row(row, *_cells([source, *ROWS[row]]))


def _cells(arguments: list[str]) -> list[str]:
    command = [sys.executable, "-m", "ruc"]
    with tempfile.TemporaryDirectory() as out:
        run = watch([*command, "plan", *arguments, "--quiet", "--out", out])
        if failure := run.failure or watch([*command, "verify", out]).failure:
            return [failure]
        result = ruc.load_result(out)
    totals, trials, violations = result.summary["totals"], result.ac_trials, result.ac_violations
    figures = [
        len(result.case.outages),
        len(result.tables.get("ac_added", ())),
        result.ac_dispatch.query("stage == 'baseline'").cost.sum(),
        *(_worst_hour(violations, kinds) for kinds in (["support"], ["unserved", "shortfall", "ramp"])),
        len(violations.query("stage == 'baseline' and kind == 'no_solution'")),
        *(totals[name] for name in ("switchings", "saving", "ac_saving")),
        *(len(trials), (trials.status != "saves").sum(), run.seconds, run.peak_mb),
    ]
    return [f"{round(figure):,}" for figure in figures]


def _worst_hour(violations: pd.DataFrame, kinds: list[str]) -> float:
    """The largest sum of some kinds in any hour of either stage."""
    rows = violations[violations.kind.isin(kinds)]
    return max(rows.value.abs().groupby([rows.stage, rows.hour]).sum(), default=0.0)

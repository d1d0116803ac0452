"""``ruc plan`` on the 15th of each month of 2020, and on one hour of Texas. Arguments: the rows."""

import sys
import tempfile

import ruc
from benchmarks.harness import choose, print_heading, print_row, watch
from benchmarks.jobs import source_of

ROWS = {f"2020-{month:02}-15": ["--day", f"2020-{month:02}-15"] for month in range(1, 13)} | {
    "intact": ["--ac", "intact"],
    "texas": ["--security", "n-1"],
}


def main(*rows: str) -> None:
    print_heading(
        *("plan", "outages", "operations", "saving in DC $", "in AC $", "AC penalty avoided $"),
        *("trials", "refused", "s", "MB"),
    )
    for row in choose(rows, ROWS):
        if source := source_of(row) if row == "texas" else "rts-gmlc":
            print_row(row, *_cells([source, *ROWS[row]]))


def _cells(arguments: list[str]) -> list[str]:
    command = [sys.executable, "-m", "ruc"]
    with tempfile.TemporaryDirectory() as out:
        run = watch([*command, "plan", *arguments, "--quiet", "--out", out])
        if failure := run.failure or watch([*command, "verify", out]).failure:
            return [failure]
        result = ruc.load_result(out)
    totals, trials = result.summary["totals"], result.ac_trials
    figures = [
        len(result.case.outages),
        *(totals[name] for name in ("switchings", "saving", "ac_saving", "ac_penalty_avoided")),
        *(len(trials), (trials.status != "saves").sum(), run.seconds, run.peak_mb),
    ]
    return [f"{round(figure):,}" for figure in figures]

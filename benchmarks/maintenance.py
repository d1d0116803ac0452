"""The cost of taking line C12-1 out from 08:00 to 17:00, by seed and gap, and for a week. Arguments: rows."""

import sys
import tempfile

import ruc
from benchmarks.harness import choose, print_heading, print_row, watch

ROWS = {
    "default": [],
    "seed 1": ["--seed", "1"],
    "seed 2": ["--seed", "2"],
    "gap 0.7%": ["--gap", "0.007"],
    "gap 0.5%": ["--gap", "0.005"],
    "week": ["--days", "2020-07-13..2020-07-19"],
}
COLUMNS = ("cost", "cost_low", "cost_high", "relaxed_cost", "offset", "load_at_risk_mw")


def main(*rows: str) -> None:
    print_heading("run", "day", *COLUMNS, "s", "MB")
    command = [sys.executable, "-m", "ruc", "maintenance", "--out-of-service", "C12-1@9-17", "--quiet"]
    for row in choose(rows, ROWS):
        with tempfile.TemporaryDirectory() as out:
            run = watch([*command, *ROWS[row], "--out", out])
            if run.failure:
                sys.exit(run.failure)
            for day in ruc.load_result(out).maintenance.to_dict("records"):
                figures = [*(day[column] for column in COLUMNS), run.seconds, run.peak_mb]
                print_row(row, day["day"], *(f"{round(figure):,}" for figure in figures))

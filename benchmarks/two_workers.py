"""Independent days of RTS-GMLC on one worker and on two. Arguments: those of ``ruc run``."""

import sys
import tempfile
from pathlib import Path

from benchmarks.harness import print_heading, print_row, watch

DAYS = "2020-07-13..2020-07-20"
"""Days differ in length, so with fewer the ratio is mostly the wait for the last one."""


def main(*arguments: str) -> None:
    study = ["run", "--days", DAYS, "--independent-days", "--quiet", *arguments]
    command = [sys.executable, "-m", "ruc", *study]
    print_heading("workers", "s", "MB", "speed over one worker", "same costs")
    with tempfile.TemporaryDirectory() as folder:
        runs, costs = [], []
        for workers in ("1", "2"):
            out = Path(folder) / workers
            runs.append(run := watch([*command, "--workers", workers, "--out", str(out)]))
            if not run.finished:
                sys.exit(run.failure)
            costs.append((out / "hourly_costs.csv").read_bytes())
            speed, same = runs[0].seconds / run.seconds, "yes" if costs[-1] == costs[0] else "no"
            print_row(
                workers, run.time_cell(), f"{run.peak_mb:,.0f}", f"{speed:.2f}", same if runs[1:] else ""
            )

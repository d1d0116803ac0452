"""The command ``ruc run`` from start to finish, then ``ruc verify``. Arguments: those of ``ruc run``."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import ruc
from benchmarks.harness import print_heading, print_row, watch
from benchmarks.jobs import figures_of


def main(*arguments: str) -> None:
    command = [sys.executable, "-m", "ruc"]
    with tempfile.TemporaryDirectory() as folder:
        out = str(Path(folder) / "result")
        run = watch([*command, "run", *arguments, "--quiet", "--out", out])
        if run.finished:
            failure = watch([*command, "verify", out]).failure
            run = replace(run, failure=failure, answer=figures_of(ruc.load_result(out)))
    print_heading("command", "cost $", "s", "MB", "saving $", "congestion removed %", "gap", "s by step")
    cells = [
        run.cell("saving"),
        run.cell("removed_pct", ".1f"),
        run.cell("gap", ".2%"),
        run.cell("steps", ""),
    ]
    print_row(" ".join(["ruc run", *arguments]), *run.cells(), *cells)

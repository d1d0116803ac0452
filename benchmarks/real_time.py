"""What the 15th of each month's switching saves on the forecast, and in real time. Arguments: days."""

import numpy as np

import ruc
from benchmarks.harness import choose, print_heading, print_row

DAYS = [f"2020-{month:02}-15" for month in range(1, 13)]
WITH_SPLITS = {"actions": "lines,splits", "max_open": 3, "switch_cost": 100}
FIGURES = ("forecast $", "real time $", "penalty added $", "hours rejected")


def main(*days: str) -> None:
    print_heading("day", "lines: operations", *FIGURES, "with splits: operations", *FIGURES)
    rows = []
    for day in choose(days, DAYS):
        forecast = ruc.read("rts-gmlc", day=day)
        lines, real_time = ruc.run(forecast), ruc.read(forecast, real_time=True)
        splits = ruc.run(forecast, commitment=lines, commit="fixed", **WITH_SPLITS)
        rows.append([*_figures(lines, real_time), *_figures(splits, real_time)])
        print_row(day, *(f"{round(figure):,}" for figure in rows[-1]))
    print_row("total", *(f"{round(figure):,}" for figure in np.sum(rows, axis=0)))


def _figures(planned: ruc.Result, real_time: ruc.Case) -> list[float]:
    result = ruc.evaluate(real_time, planned, ac="none")
    before, after = planned.summary["totals"], result.summary["totals"]
    added = after["switched_penalty"] - after["baseline_penalty"]
    rejected = (result.verdicts.verdict == "reject").sum()
    return [before["switchings"], before["saving"], after["saving"], added, rejected]

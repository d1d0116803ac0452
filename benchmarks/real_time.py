"""What the 15th of each month's switching saves on the forecast, and in real time. Arguments: days."""

import numpy as np

import ruc
from benchmarks.harness import choose, print_heading, print_row

DAYS = [f"2020-{month:02}-15" for month in range(1, 13)]
SCHEDULES = {"lines": {}, "with splits": {"actions": "lines,splits", "max_open": 3, "switch_cost": 100}}
FIGURES = ("operations", "forecast $", "real time $", "penalty added $", "hours rejected")


def main(*days: str) -> None:
    print_heading("day", *(cell for name in SCHEDULES for cell in (f"{name}: {FIGURES[0]}", *FIGURES[1:])))
    rows = []
    for day in choose(days, DAYS):
        forecast = ruc.read("rts-gmlc", day=day)
        real_time, committed = ruc.read(forecast, real_time=True), ruc.run(forecast, method="none")
        planned = [
            ruc.run(forecast, commitment=committed, commit="fixed", **each) for each in SCHEDULES.values()
        ]
        rows.append([figure for each in planned for figure in _figures(each, real_time)])
        print_row(day, *(f"{round(figure):,}" for figure in rows[-1]))
    print_row("total", *(f"{round(figure):,}" for figure in np.sum(rows, axis=0)))


def _figures(planned: ruc.Result, real_time: ruc.Case) -> list[float]:
    result = ruc.evaluate(real_time, planned, ac="none")
    before, after = planned.summary["totals"], result.summary["totals"]
    added = after["switched_penalty"] - after["baseline_penalty"]
    rejected = (result.verdicts.verdict == "reject").sum()
    return [before["switchings"], before["saving"], after["saving"], added, rejected]

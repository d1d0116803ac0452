"""Memory and time outside the solver for ten times the work. Arguments: buses, hours, outages."""

import time
from dataclasses import replace
from typing import Any

import ruc
from benchmarks.harness import Measured, choose, clock, measure, print_heading, print_row

SIZES: dict[str, list[dict[str, Any]]] = {
    "buses": [{"name": "1354_pegase"}, {"name": "13659_pegase"}],
    "hours": [{"name": "300_ieee", "days": 1}, {"name": "300_ieee", "days": 10}],
    "outages": [{"name": "1354_pegase", "outage_step": 10}, {"name": "1354_pegase", "outage_step": 1}],
}
OPTIONS: dict[str, Any] = {"method": "line_profit", "iterations": 5, "commit": "all-on", "workers": 1}
"""The same few trials in each hour, so that the size of the case alone sets the work."""


def run_sized(name: str, days: int = 0, outage_step: int = 0) -> dict[str, Any]:
    case, run, in_solver = _sized_case(name, days, outage_step), ruc.run, _time_highs()
    with clock():
        solved = run(case, **OPTIONS).case
    sizes = {"buses": len(solved.buses), "hours": solved.periods, "outages": len(solved.outages)}
    return sizes | {"solver_s": sum(in_solver)}


def _sized_case(name: str, days: int, outage_step: int) -> "ruc.Case":
    case = ruc.read(f"pglib:{name}", profile="market-day" if days else None)
    if days:
        buses = (
            replace(
                bus,
                load_mw=bus.load_mw * days if isinstance(bus.load_mw, tuple) else bus.load_mw,
                load_mvar=0.0,
            )
            for bus in case.buses
        )
        case = replace(case, buses=tuple(buses), periods=days * case.periods)
    lost = case.lines[::outage_step] if outage_step else ()
    return replace(case, outages=tuple(ruc.Outage(name=line.name, lines=(line.name,)) for line in lost))


def _time_highs() -> list[float]:
    """A list that gets the seconds of each solve from now on."""
    import highspy

    seconds, run = [], highspy.Highs.run

    def timed_run(highs: Any) -> Any:
        began = time.perf_counter()
        status = run(highs)
        seconds.append(time.perf_counter() - began)
        return status

    highspy.Highs.run = timed_run  # type: ignore[assignment, method-assign]
    return seconds


def _growth(small: float, large: float, form: str) -> str:
    return f"{small:{form}} to {large:{form}}" + (f" ({large / small:.1f} times)" if small > 0 else "")


def _cells(what: str, runs: list[Measured], idle_mb: float) -> list[str]:
    if not all(run.finished for run in runs):
        return [run.failure for run in runs]
    figures = [
        (
            run.answer[what],
            run.peak_mb - idle_mb,
            run.seconds - run.answer["solver_s"],
            run.answer["solver_s"],
        )
        for run in runs
    ]
    return list(map(_growth, *figures, (",", ",.0f", ".2f", ".2f")))


def main(*arguments: str) -> None:
    rows = choose(arguments, SIZES)
    idle_mb = measure(run_sized, "5_pjm").peak_mb
    print_heading("of", "size", f"MB above a five-bus run's {idle_mb:.0f}", "s outside HiGHS", "s in HiGHS")
    for what in rows:
        print_row(what, *_cells(what, [measure(run_sized, **size) for size in SIZES[what]], idle_mb))

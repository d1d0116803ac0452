"""Bus splits beside open lines. Arguments: single, operations, days, large."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import ruc
from benchmarks.harness import Measured, choose, measure, print_heading, print_row
from benchmarks.jobs import run_ruc, source_of

ACTIONS = ("lines", "splits", "lines,splits")
TUNED_CASES = ("blumsack", "57_ieee__api", "118_ieee__api", "162_ieee_dtc", "300_ieee")
UNTUNED_CASES = (
    "24_ieee_rts__sad",
    "30_as__api",
    "39_epri",
    "60_c__sad",
    "162_ieee_dtc__api",
)
CURVE_CASES = ("blumsack", "1354_pegase")
CURVE_OPERATIONS = (1, 2, 3, 5, 10)
DAY_SETTINGS = ((1, 1000.0), (2, 1000.0), (3, 100.0), (10, 0.25))
"""``max_open`` and ``switch_cost``."""
FEW_OPERATIONS = {"max_open": 3, "switch_cost": 100.0}
ONE_SPLIT: dict[str, Any] = {"actions": "splits", "max_open": 1, "allow_violations": True}
"""The enumeration has no rule against a new violation."""


def enumerate_splits(source: str) -> dict[str, Any]:
    """Every arrangement typed as an extra bus, in the tests' textbook model. It shares no code with ruc."""
    from tests.oracle.splits import arrangements, cost_with

    case = ruc.read(source)
    topologies = [[], *([split] for bus in case.bus_index for split in arrangements(case, bus))]
    with ProcessPoolExecutor() as pool:
        costs = list(pool.map(partial(cost_with, case), topologies, chunksize=100))
    return {"count": len(costs) - 1, "cost": min(cost for cost in costs if cost is not None)}


def print_single() -> None:
    print("The best single split of one hour, with no outages.\n")
    print_heading("case", "baseline $", "arrangements", "enumeration $", "s", "auto $", "s", "lodf $", "s")
    for name in (*TUNED_CASES, *UNTUNED_CASES):
        if source := source_of(name):
            every = measure(enumerate_splits, source)
            runs = [measure(run_ruc, source, method=method, **ONE_SPLIT) for method in ("auto", "lodf")]
            cells = (cell for run in (every, *runs) for cell in run.cells()[:2])
            print_row(name, runs[0].cell("baseline_cost"), every.cell("count", ","), *cells)


def switch_day(actions: str) -> dict[str, Any]:
    """On one commitment, each verified."""
    from ruc.studies.study import open_study
    from ruc.studies.verified_result import verified_result

    with open_study(ruc.read(), ruc.Options(actions=actions)) as study:
        days = (study.switch(max_open=most, switch_cost=cost) for most, cost in DAY_SETTINGS)
        return {"totals": [verified_result(study, day, worth=False).summary["totals"] for day in days]}


def sweep_hour(source: str, actions: str) -> dict[str, Any]:
    rows = ruc.sweep(ruc.read(source), 20, CURVE_OPERATIONS, method="auto", actions=actions).sweep
    return {"totals": rows.to_dict("records")}


def _print_curve(first: str, settings: list[str], runs: list[Measured]) -> None:
    print_heading(first, *(cell for actions in ACTIONS for cell in (f"{actions}: saving $", "operations")))
    for row, setting in enumerate(settings):
        totals = (run.answer["totals"][row] for run in runs)
        print_row(setting, *(f"{each[name]:,.0f}" for each in totals for name in ("saving", "switchings")))
    print()


def print_operations() -> None:
    settings = [f"{most}, {cost:g}" for most, cost in DAY_SETTINGS]
    _print_curve(
        "default day: max open, switch cost", settings, [measure(switch_day, each) for each in ACTIONS]
    )
    for name in CURVE_CASES:
        if source := source_of(name):
            runs = [measure(sweep_hour, source, actions) for actions in ACTIONS]
            _print_curve(f"{name}: max open", list(map(str, CURVE_OPERATIONS)), runs)


def print_days() -> None:
    print("RTS-GMLC with its outages, and 3 actions an hour. Net counts operations at $100, and penalties.\n")
    print_heading("day", "lines: net $", "operations", "s", "lines,splits: net $", "operations", "s")
    for day in (f"2020-{month:02}-15" for month in range(1, 13)):
        runs = [
            measure(run_ruc, "rts-gmlc", {"day": day}, actions=each, **FEW_OPERATIONS)
            for each in ACTIONS[::2]
        ]
        print_row(
            day,
            *(
                cell
                for run in runs
                for cell in (run.cell("net", ",.0f"), run.cell("operations", ""), run.time_cell())
            ),
        )


def print_large() -> None:
    print("One hour of 13659_pegase, with no outages and at most 10 actions. Net counts penalties too.\n")
    print_heading("actions", "saving $", "net $", "congestion removed %", "s", "MB")
    for actions in ACTIONS:
        run = measure(run_ruc, "pglib:13659_pegase", actions=actions)
        print_row(actions, run.cell("saving", ",.0f"), run.cell("net", ",.0f"), *run.cells("removed_pct"))


PARTS: dict[str, Callable[[], None]] = {
    "single": print_single,
    "operations": print_operations,
    "days": print_days,
    "large": print_large,
}


def main(*parts: str) -> None:
    for part in choose(parts, PARTS):
        PARTS[part]()
        print()

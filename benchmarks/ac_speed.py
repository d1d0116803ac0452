"""One AC OPF beside PYPOWER's, and the best single line of a 118-bus case by enumeration."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import ruc
from benchmarks.harness import print_heading, print_row

CASES = ("pglib:30_ieee", "pglib:118_ieee", "pglib:118_ieee__api", "pglib:300_ieee")
ENUMERATED = ("pglib:118_ieee", "pglib:118_ieee__api")
REPEATS = 3


def as_pypower(case: ruc.Case) -> dict[str, Any]:
    """A one-hour case with quadratic costs, its buses numbered from 1."""
    number = {bus.name: index + 1 for index, bus in enumerate(case.buses)}
    with_units = {unit.bus for unit in case.units}
    buses, units, costs, lines = [], [], [], []
    for bus in case.buses:
        kind = 3 if bus.reference else 2 if bus.name in with_units else 1
        drawn = [bus.load_mw, bus.load_mvar, bus.shunt_mw, bus.shunt_mvar]
        buses.append([number[bus.name], kind, *drawn, 1, 1, 0, 1, 1, bus.max_voltage_pu, bus.min_voltage_pu])
    for unit in case.units:
        limits = [unit.max_mvar, unit.min_mvar, 1, case.base_mva, 1, unit.max_mw, unit.min_mw]
        units.append([number[unit.bus], 0, 0, *limits, *[0] * 11])
        costs.append([2, 0, 0, 3, *[*unit.cost.coefficients, 0, 0, 0][2::-1]])
    for line in case.lines:
        ends, pi = [number[line.from_bus], number[line.to_bus]], [line.reactance_pu, line.charging_pu]
        settings = [line.tap, line.shift_deg, 1, line.min_angle_deg, line.max_angle_deg]
        lines.append([*ends, line.resistance_pu, *pi, line.limit_mw, 0, 0, *settings])
    tables = {"bus": buses, "gen": units, "gencost": costs, "branch": lines}
    return {"version": "2", "baseMVA": case.base_mva} | {
        name: np.array(rows, dtype=float) for name, rows in tables.items()
    }


def best_time(work: Callable[[Any], Any], given: Any) -> tuple[Any, float]:
    seconds = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        answer = work(given)
        seconds.append(time.perf_counter() - began)
    return answer, min(seconds)


def main() -> None:
    from pypower.api import ppoption, runopf

    print(f"An OPF's seconds are the best of {REPEATS}, building the model included.\n")
    print_heading("case", "ruc $/h", "s", "PYPOWER $/h", "s")
    for name in CASES:
        case = ruc.read(name)
        ours, our_s = best_time(ruc.solve_ac, case)
        theirs, their_s = best_time(lambda ppc: runopf(ppc, ppoption(VERBOSE=0, OUT_ALL=0)), as_pypower(case))
        their_cost = f"{theirs['f']:,.2f}" if theirs["success"] else "no solution"
        print_row(f"`{name}`", f"{ours.cost:,.2f}", f"{our_s:.2f}", their_cost, f"{their_s:.2f}")

    print()
    print_heading(
        "case", "best line in AC", "its AC saving", "best line in DC", "its AC saving", "s for both"
    )
    for name in ENUMERATED:
        began = time.perf_counter()
        table = ruc.switch_ac(ruc.read(name), "greedy", max_open=1).set_index("model")
        seconds = time.perf_counter() - began
        print_row(f"`{name}`", *_choice(table, "ac"), *_choice(table, "dc"), f"{seconds:.1f}")


def _choice(table: pd.DataFrame, model: str) -> tuple[str, str]:
    if model not in table.index:
        return "none", ""
    row = table.loc[model]
    return row.lines, "no solution" if np.isnan(row.saving_pct) else f"{row.saving_pct:.2f}%"

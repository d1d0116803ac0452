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


def best_time(work: Callable[[Any], Any], given: Any) -> tuple[Any, float]:
    seconds = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        answer = work(given)
        seconds.append(time.perf_counter() - began)
    return answer, min(seconds)


def main() -> None:
    from pypower.api import ppoption, runopf

    from tests.oracle.power_flows import as_pypower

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

"""Every switching method: congestion removed and seconds. Arguments: cases, methods, day."""

from typing import Any

import ruc
from benchmarks.harness import Measured, measure, print_heading, print_row
from benchmarks.jobs import SWITCHING_CASES, run_ruc, source_of

CAP_S = 300.0
"""For one method on one hour."""


def switch_day(methods: list[str], source: str = "rts-gmlc") -> dict[str, Any]:
    """Each method's row of a comparison on one commitment, with each method's day verified."""
    from ruc.studies.compare import method_row
    from ruc.studies.study import open_study

    rows = {}
    with open_study(ruc.read(source), ruc.Options()) as study:
        for method in methods:
            day = study.switch(method=method)
            study.result(day)
            rows[method] = method_row(study, day)
    return rows


def print_hours(names: list[str], methods: list[str]) -> None:
    sources = {name: source for name in names if (source := source_of(name))}
    print("Congestion cost removed in %, and the seconds of switching, for one hour with no outages.\n")
    print_heading("method", *sources)
    for method in methods:
        runs = [measure(run_ruc, source, method=method, cap_s=CAP_S) for source in sources.values()]
        print_row(f"`{method}`", *map(_hour_cell, runs))
    print()


def _hour_cell(run: Measured) -> str:
    if not run.finished:
        return run.failure or f"stopped after {CAP_S:.0f} s"
    return f"{run.answer['removed_pct']:.1f} ({run.answer['switch_s']:.1f} s)"


def print_day(methods: list[str], source: str = "rts-gmlc") -> None:
    run = measure(switch_day, methods, source)
    print(f"One commitment of {source}. {run.failure}\n")
    print_heading(
        "method", "saving $", "penalty $", "congestion removed %", "lines", "switchings", "solves", "s"
    )
    forms = {"saving": ",.0f", "penalty": ",.0f", "congestion_removed_pct": ".1f"}
    forms |= {"lines_open": "", "switchings": "", "solves": ",", "seconds": ".1f"}
    for method, row in run.answer.items():
        print_row(f"`{method}`", *(format(row[name], form) for name, form in forms.items()))


def main(*arguments: str) -> None:
    """``exact`` runs only where it is named, since it takes minutes on the smallest of these cases."""
    from ruc.switching.methods import describe_methods

    known = [name for name, _, _ in describe_methods()]
    usual = [name for name in known if name not in ("exact", "none")]
    methods = [word for word in arguments if word in known] or usual
    subjects = [word for word in arguments if word not in known] or [*SWITCHING_CASES, "day"]
    if names := [name for name in subjects if name != "day"]:
        print_hours(names, methods)
    if "day" in subjects:
        print_day(methods)

"""Every switching method: congestion removed and seconds. Arguments: cases, methods, day, scigrid."""

from typing import Any

import ruc
from benchmarks.harness import Measured, measure, print_heading, print_row
from benchmarks.jobs import SWITCHING_CASES, run_ruc, source_of
from candidate_screening import RANKINGS

CAP_S = 300.0
"""For one method on one hour."""


def switch_day(methods: list[str], source: str = "rts-gmlc", **options: Any) -> dict[str, Any]:
    """Each method's row of a comparison on one commitment, with each method's day verified."""
    from ruc.studies.compare import method_row
    from ruc.studies.study import open_study
    from ruc.studies.verified_result import verified_result

    rows = {}
    with open_study(ruc.read(source), ruc.Options(**options)) as study:
        for method in methods:
            day = study.switch(method=method)
            verified_result(study, day)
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


def print_scigrid(methods: list[str]) -> None:
    """With Cheung and Wu's 10 candidates, and with the default 20."""
    if not (source := source_of("scigrid")):
        return
    runs = {count: measure(switch_day, methods, source, candidates=count) for count in (10, 20)}
    print(f"The day of SciGRID-DE, with no outages. {' '.join(run.failure for run in runs.values())}\n")
    print_heading("method", *(each for n in runs for each in (f"{n} candidates: saving $", "%", "s")))
    forms = {"saving": ",.0f", "saving_pct": ".2f", "seconds": ".1f"}
    for method in methods:
        rows = [run.answer[method] for run in runs.values() if run.finished]
        print_row(f"`{method}`", *(format(row[name], form) for row in rows for name, form in forms.items()))
    print()


def main(*arguments: str) -> None:
    """``exact`` runs only where it is named, since it takes minutes on the smallest of these cases."""
    from ruc.switching.hour.methods import describe_methods

    known = [name for name, _, _ in describe_methods()]
    usual = [name for name in known if name not in ("exact", "none")]
    methods = [word for word in arguments if word in known] or usual
    subjects = [word for word in arguments if word not in known] or [*SWITCHING_CASES, "day", "scigrid"]
    if names := [name for name in subjects if name not in ("day", "scigrid")]:
        print_hours(names, methods)
    if "day" in subjects:
        print_day(methods)
    if "scigrid" in subjects:
        print_scigrid([word for word in arguments if word in known] or [*RANKINGS, "auto"])

"""Corrective switching beside preventive. Arguments: cases, bounds, days, planned, texas."""

from dataclasses import replace
from math import inf

import ruc
from benchmarks.harness import Measured, choose, print_heading, print_row
from benchmarks.jobs import run_command, source_of

SPLITS, ASSUMED = ("--actions", "lines,splits"), ("--short-term", "1.15")
AFTER = ("--max-open", "0", "--corrective", "1")
WAYS = {
    "before: lines": (),
    "before: lines and splits": SPLITS,
    "after: lines": AFTER,
    "after: lines and splits": (*SPLITS, *AFTER),
    "both, with `--corrective 2`": (*SPLITS, "--corrective", "2"),
    "before, with `--recommit`": (*SPLITS, "--recommit"),
    "after, with `--recommit`": (*SPLITS, *AFTER, "--recommit"),
    "both, with `--recommit`": (*SPLITS, "--corrective", "2", "--recommit"),
}
RADIAL = ("A11", "AB1", "A30", "A34", "B12-1", "B13-2")
"""RTS-GMLC's lines that, once their twin is lost, are the only way to a bus or a pocket."""


def main(*arguments: str) -> None:
    parts = {"cases": cases, "bounds": bounds, "days": days, "planned": planned, "texas": texas}
    for name in choose(arguments, parts):
        parts[name]()
        print()


def _cell(run: Measured, saving: str = "saving") -> str:
    counts = f"{run.cell('operations', ',')} + {run.cell('remedies', ',')}"
    return f"{run.cell(saving, ',.0f')} ({counts}), {run.time_cell()} s"


def cases() -> None:
    settings = {"default day": ASSUMED, "its own three ratings": ("--emergency-rating", "long")}
    if source := source_of("tx_123bt"):
        settings["TX-123BT"] = (source, "--security", "n-1", *ASSUMED)
    print_heading("switching", *settings)
    for way, options in WAYS.items():
        runs = [run_command(*setting, *options) for setting in settings.values()]
        print_row(way, *map(_cell, runs))
    print_row("baseline cost $", *(run.cell("baseline_cost", ",.0f") for run in runs))


def bounds() -> None:
    """Relaxations of the default day on its own commitment, which no switching can beat."""
    case = ruc.read()
    baseline = ruc.run(case, method="none")

    def saving(relaxed: ruc.Case) -> str:
        costs = (baseline, ruc.run(relaxed, method="none", commitment=baseline, commit="fixed"))
        before, after = (each.summary["totals"]["baseline_cost"] for each in costs)
        return f"{before - after:,.0f}"

    def with_others(**limits: float) -> tuple[ruc.Line, ...]:
        return tuple(
            line
            if line.name in RADIAL
            else replace(line, **{key: share * getattr(line, key) for key, share in limits.items()})
            for line in case.lines
        )

    # After the loss of C7, bus 303 has two lines left, of 220 MW each.
    at_303 = tuple(
        (line.name, 1 - 2 * (line.to_bus == "303"))
        for line in case.lines
        if "303" in (line.from_bus, line.to_bus)
    )
    cuts_alone = replace(
        case,
        lines=with_others(limit_mw=inf, emergency_limit_mw=inf),
        outages=tuple(outage for outage in case.outages if outage.name in RADIAL),
        interfaces=(ruc.Interface(name="bus 303", lines=at_303, max_mw=440.0),),
    )
    print_heading("switching", "most saving $")
    print_row("after an outage only", saving(replace(case, lines=with_others(emergency_limit_mw=1.15))))
    print_row("any", saving(cuts_alone))


def days() -> None:
    ways = {way: WAYS[way] for way in ("before: lines and splits", "after: lines and splits")}
    print_heading("day", *ways)
    for month in range(1, 13, 2):
        day = f"2020-{month:02}-01"
        print_row(day, *(_cell(run_command("--day", day, *ASSUMED, *options)) for options in ways.values()))


def planned() -> None:
    settings = {"the data as it is": (), "wind and solar at 0.95": ("--renewable-power-factor", "0.95")}
    print_heading("plan", *settings)
    for way, options in {"before": (), "after": AFTER, "both": ("--corrective", "1")}.items():
        runs = (run_command(*setting, *ASSUMED, *options, study="plan") for setting in settings.values())
        print_row(way, *(_cell(run, "ac_saving") for run in runs))


def texas() -> None:
    case, outages, load = (source_of(name) for name in ("texas", "texas_outages", "texas_load"))
    if case and outages and load:
        day = (case, "--outages", outages, "--load", load, "--day", "2016-08-11", *ASSUMED)
        print_heading("options", "without remedies", "with `--corrective 1`", "ratio of the times")
        for options in ((), SPLITS, (*SPLITS, "--max-open", "0")):
            without, with_them = (run_command(*day, *options, "--corrective", steps) for steps in "01")
            ratio = f"{with_them.seconds / without.seconds:.2f}"
            print_row(" ".join(options) or "none", _cell(without), _cell(with_them), ratio)

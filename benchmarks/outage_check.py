"""Every flow after every outage, for one dispatch of a large grid. Arguments: pglib cases."""

from dataclasses import replace
from typing import Any

import ruc
from benchmarks.harness import clock, measure, print_heading, print_row


def check_outages(source: str) -> dict[str, Any]:
    """Times the factorisation and the check. The dispatch, made without outages, is verified first."""
    from ruc.network.contingencies import find_overloads
    from ruc.network.grid import grids_by_hour
    from ruc.network.ratings import ratings_by_hour
    from ruc.network.switched import SwitchedGrid
    from ruc.studies.study import open_study
    from ruc.studies.verified_result import verified_result

    case = ruc.read(source)
    with open_study(case, ruc.Options(method="none", workers=1)) as study:
        verified_result(study, study.switch())
    (hour,) = study.baseline.solution.hours
    case = replace(case, outages=tuple(ruc.Outage(name=line.name, lines=(line.name,)) for line in case.lines))
    with clock():
        (grid,) = grids_by_hour(case)
        (ratings,) = ratings_by_hour(case, [grid], ruc.Options.max_angle)
        found = find_overloads(SwitchedGrid(grid), ratings, hour.injection_mw, hour.control_mw, hour.limits)
    if any(limit.is_intact for limit in found):
        raise SystemExit("a new overload with no outage ended the check early")
    return {"outages": sum(map(bool, grid.outages)), "lines": len(case.lines), "found": len(found)}


def main(*names: str) -> None:
    print_heading("case", "lines", "outages", "worst overloads returned", "s", "MB")
    for name in names or ["13659_pegase"]:
        run = measure(check_outages, f"pglib:{name}")
        counts = [run.cell(count, ",") for count in ("lines", "outages", "found")]
        print_row(name, *counts, run.time_cell(), f"{run.peak_mb:,.0f}")

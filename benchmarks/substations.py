"""Grids with real switches, judged by pypowsybl. Arguments: flows, remedies, planned."""

import re
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

import ruc
from benchmarks.harness import choose, measure, print_heading, print_row, watch
from benchmarks.jobs import source_of

FRANCE = ("france_january", "france_november")
OTHERS = ("svedala", "microgrid", "ucte", "raw_35")
DERATE, TOLERANCE_PCT = 0.95, 2
RUC = (sys.executable, "-m", "ruc")


def main(*arguments: str) -> None:
    parts = {"flows": flows, "remedies": remedies, "planned": planned}
    for name in choose(arguments, parts):
        parts[name]()
        print()


def _sources(*names: str) -> dict[str, str]:
    return {name: source for name in names if (source := source_of(name))}


def flows() -> None:
    import pypowsybl

    from tests.oracle.powsybl import dc_flows_mw

    print_heading("grid", "buses", "switches", "DC flows: most MW apart")
    for name, source in _sources(*FRANCE, *OTHERS).items():
        case, network = ruc.read(source, redispatch_price=50), pypowsybl.network.load(source)
        unlimited = replace(case, lines=tuple(replace(line, monitored=False) for line in case.lines))
        own = ruc.run(unlimited, method="none", security="base", workers=1).flows
        apart_mw = (own[own.stage == "baseline"].set_index("line").flow_mw - dc_flows_mw(network)).abs()
        print_row(name, len(case.buses), len(case.substation_switches), f"{apart_mw.max():.0e}")


def outages_alone(grid: str, outages: list[str]) -> dict[str, int]:
    """pypowsybl's AC contingency analysis, which seeks no remedy."""
    import pypowsybl

    from tests.oracle.powsybl import FROM_DC

    analysis = pypowsybl.security.create_analysis()
    analysis.add_single_element_contingencies(outages)
    found = analysis.run_ac(pypowsybl.network.load(grid), pypowsybl.loadflow.Parameters(**FROM_DC))
    return {"outages": len(found.post_contingency_results)}


def remedies() -> None:
    import pypowsybl

    from tests.oracle.powsybl import cured

    options = f"--corrective 3 --actions all --derate {DERATE} --loading-tolerance {TOLERANCE_PCT}".split()
    columns = "outages", "cured", "claimed", "confirmed", "loadings: mean points apart", "most", "past 1"
    print_heading("grid", *columns, "s", "MB", "over pypowsybl's time")
    for name, grid in _sources(*FRANCE).items():
        listed = grid.replace(".xiidm.gz", "-outages.csv")
        outages = list(pd.read_csv(listed).line)
        with tempfile.TemporaryDirectory() as folder:
            run = watch([*RUC, "remedies", grid, "--outages", listed, *options, "--out", f"{folder}/cures"])
            study = ruc.load_result(f"{folder}/cures")
        ratio = run.seconds / measure(outages_alone, grid, outages).seconds
        claimed = set(study.remedies.outage[study.remedies.status.isin(["cured", "too_late"])])
        network = pypowsybl.network.load(grid)
        found = cured(network, outages, study.switch_orders, 100 * DERATE, TOLERANCE_PCT)
        counts, apart = map(len, (outages, found, claimed, claimed & found)), _points_apart(network, study)
        loadings = f"{apart.mean():.2f}", f"{apart.max():.1f}", f"{(apart > 1).sum()} of {len(apart)}"
        print_row(name, *counts, *loadings, run.time_cell(), f"{run.peak_mb:,.0f}", f"{ratio:.1f}")


def _points_apart(network: Any, study: Any) -> pd.Series:
    """By outage: the gap between ruc's loading and pypowsybl's, on the line that it loads most."""
    from tests.oracle.powsybl import after_remedy

    rows, apart = study.remedies.drop_duplicates("outage").dropna(subset="before_pct"), {}
    for row in rows[rows.relieves.str.startswith("line ")].itertuples():
        if (other_pct := after_remedy(network, row.outage, study.switch_orders[:0])[0]) is not None:
            line = re.split(" after outage | and the ", row.relieves.removeprefix("line "))[0]
            apart[row.outage] = abs(DERATE * row.before_pct - other_pct[line])
    return pd.Series(apart)


def planned() -> None:
    import pypowsybl

    from tests.oracle.powsybl import ac_loadings_pct

    options = "--redispatch-price", "50", "--security", "n-1"
    columns = "operations", "saving $", "penalty avoided $", "baseline's penalty in DC $", "s", "MB"
    print_heading("grid", *columns, "export in AC: mean MW apart", "most")
    for name, grid in _sources(*FRANCE).items():
        with tempfile.TemporaryDirectory() as folder:
            out, file = Path(folder) / "plan", Path(folder) / "hour.xiidm"
            run = watch([*RUC, "plan", grid, *options, "--out", str(out)])
            ruc.export(plan := ruc.load_result(out), file)
            ac_loadings_pct(network := pypowsybl.network.load(file))
        own_mw = plan.ac_flows[plan.ac_flows.stage == "switched"].set_index("line").from_mw
        apart_mw, totals = (own_mw - network.get_branches().p1).abs(), plan.summary["totals"]
        money = (f"{totals[key]:,.0f}" for key in ("ac_saving", "ac_penalty_avoided", "baseline_penalty"))
        apart = f"{apart_mw.mean():.3f}", f"{apart_mw.max():.2f}"
        print_row(name, totals["switchings"], *money, run.time_cell(), f"{run.peak_mb:,.0f}", *apart)

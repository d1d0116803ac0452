"""How much of the default day's DC saving survives in AC, as it is switched and with --ac-check."""

import time

import pandas as pd

import ruc
from benchmarks.harness import print_heading, print_row
from ruc.dispatch.sced import Dispatch
from ruc.runtime.clock import NEVER
from ruc.runtime.options import Options
from ruc.runtime.step_options import AcOptions
from ruc.studies.study import open_study
from ruc.studies.verified_result import verified_result
from ruc.switching.ac.check import keep_what_saves_in_ac
from ruc.tabulate.ac_check import ac_check_tables
from ruc.tabulate.stage import Stage

MARGINS_PU = (0.0, 0.05)


def main(hours: str = "24") -> None:
    """One commitment and one search serve every row, since voltage limits do not bear on the DC model."""
    print_heading(
        *("voltage limits", "topologies", "hours switched", "solved both ways", "better in AC"),
        *("DC saving of the day $", "of the hours solved $", "their AC saving $", "AC penalty added $", "s"),
    )
    with open_study(ruc.read(hours=int(hours)), Options()) as study:
        switched = study.switch()
        result = verified_result(study, switched)
        for margin_pu in MARGINS_PU:
            limits = f"{margin_pu:g} p.u. wider" if margin_pu else "the case's"
            began = time.perf_counter()
            table = ruc.check_ac(result, voltage_margin=margin_pu).ac
            print_row(limits, "as switched", *_cells(table, study.baseline, switched.dispatch, began))

            began = time.perf_counter()
            options = AcOptions.of(Options(ac_check=True, voltage_margin=margin_pu))
            checked = keep_what_saves_in_ac(switched.job, switched.dispatch, options, NEVER)
            table = ac_check_tables(checked, study.baseline, switched.dispatch, margin_pu)["ac"]
            table = table[table.status != "baseline"]
            print_row(limits, "`--ac-check`", *_cells(table, study.baseline, checked.kept, began))


def _cells(table: pd.DataFrame, baseline: Dispatch, day: Dispatch, began: float) -> list[object]:
    seconds, solved = time.perf_counter() - began, table[table.saving.notna()]
    dollars = (
        Stage(baseline).cost_and_penalty[0] - Stage(day).cost_and_penalty[0],
        solved.dc_saving,
        solved.saving,
        solved.switched_penalty - solved.baseline_penalty,
    )
    better = solved.status.isin(["saves", "kept", "next_best"]).sum()
    return [len(table), len(solved), better, *(f"{each.sum():,.0f}" for each in dollars), f"{seconds:.0f}"]

"""The outages that a study must withstand, and those that hold in some hours and not in others."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ruc.case import Case, Outage
from ruc.case.outages import names_of_losses
from ruc.dispatch.sced import Dispatch
from ruc.network.grid import Grid
from ruc.network.islanding import cut_off_mw
from ruc.runtime.words import names_in_a_cell, period_word, spans
from ruc.schema.columns import ISLANDING_OUTAGES, OUT_OF_SERVICE, SKIPPED_OUTAGES, SPLITS, STAGES
from ruc.schema.contents import ResultTables
from ruc.schema.frames import typed_table, with_stages
from ruc.schema.security import unreplaced_mw
from ruc.tabulate.stage import Stage

MOST_NAMES_SHOWN = 10
LEAST_AT_RISK_MW = 1e-5


def outages_to_withstand(case: Case, security: str) -> tuple[Outage, ...]:
    """``n-1`` puts each line in place of the case's outages of one line, and ``all`` each unit too."""
    if security in ("case", "base"):
        return case.outages if security == "case" else ()
    alone = [Outage(name=line.name, lines=(line.name,)) for line in case.lines]
    if security == "all":
        alone += [Outage(name=name, units=(unit,)) for unit, name in names_of_losses(case).items()]
    replaced = {(outage.lines, outage.units) for outage in alone}
    kept = [outage for outage in case.outages if (outage.lines, outage.units) not in replaced]
    taken = {outage.name for outage in kept}
    return (
        *(replace(each, name=f"{each.name} alone") if each.name in taken else each for each in alone),
        *kept,
    )


def skipped_outages(case: Case, grids: Sequence[Grid]) -> pd.DataFrame:
    """A row for each hour and each outage that does not hold in it."""
    rows = []
    for hour, grid in enumerate(grids, start=1):
        for number, outage in enumerate(case.outages):
            if not grid.holds(number):
                takes_a_line = any(grid.in_service[case.line_index[name]] for name in outage.lines)
                rows.append((hour, outage.name, SPLITS if takes_a_line else OUT_OF_SERVICE))
    return pd.DataFrame(rows, columns=list(SKIPPED_OUTAGES))


def islanding_outages(
    case: Case, outages: Sequence[Outage], grids: Sequence[Grid], flows: pd.DataFrame
) -> pd.DataFrame:
    """A row for each hour and each of some outages that would cut off load in it, and so is left out."""
    lines = [[case.line_index[name] for name in outage.lines] for outage in outages]
    has_unit = np.zeros(len(case.buses))
    has_unit[[case.bus_index[unit.bus] for unit in case.units if np.max(unit.max_mw) > 0]] = 1
    flows_mw = flows.flow_mw[flows.stage == "switched"].to_numpy().reshape(case.periods, -1)
    load_mw, found_mw = np.maximum(case.load_mw, 0), np.zeros((2, case.periods, len(outages)))
    for grid in set(grids) if any(lines) else ():
        hours = [hour for hour, own in enumerate(grids) if own is grid]
        found_mw[:, hours] = cut_off_mw(grid, lines, load_mw[hours], flows_mw[hours], has_unit)
    rows = [
        (hour + 1, outages[number].name, names_in_a_cell(outages[number].lines), *found_mw[:, hour, number])
        for hour, number in np.argwhere(found_mw[0] > LEAST_AT_RISK_MW).tolist()
    ]
    return typed_table(rows, ISLANDING_OUTAGES)


def replaces_lost_units(day: Dispatch, baseline: Dispatch) -> bool:
    """Whether a day can replace each lost unit as far as the baseline can. The model does not ask for it."""
    case = day.frozen.formulation.case
    if not any(outage.units for outage in case.outages):
        return True
    both = ResultTables(case, {}, with_stages([Stage(baseline).tables(), Stage(day).tables()]))
    before_mw, after_mw = (unreplaced_mw(both, stage) for stage in STAGES)
    return bool((after_mw <= before_mw + LEAST_AT_RISK_MW).all())


def notes_on_skipped(case: Case, skipped: pd.DataFrame) -> list[str]:
    """One for all the hours that skip the same outages for the same reason."""
    alike: dict[tuple[str, tuple[str, ...]], list[int]] = defaultdict(list)
    for (hour, reason), names in skipped.groupby(["hour", "reason"]).outage:
        alike[reason, tuple(names)].append(hour)
    notes, day = [], f" of {case.day}" if case.day else ""
    for (reason, names), hours in alike.items():
        when = f"{period_word(case.period_min)}{'s' if len(hours) > 1 else ''} {spans(hours, dash='-')}{day}"
        why = "would split the network" if reason == SPLITS else "take nothing in service"
        notes.append(f"outages left out in {when}, which {why} ({len(names)}): {some_names(names)}")
    return notes


def some_names(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_NAMES_SHOWN]) + (", ..." if len(names) > MOST_NAMES_SHOWN else "")

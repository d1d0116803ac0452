"""The tables of the outages that are not enforced in some hours, and of the load that they put at risk."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ruc.case import Case, Outage
from ruc.network.grid import Grid
from ruc.network.islanding import cut_off_mw
from ruc.runtime.words import hours_in_words, names_in_a_cell, some_names
from ruc.schema.columns import ISLANDING_OUTAGES, OUT_OF_SERVICE, SKIPPED_OUTAGES, SPLITS
from ruc.schema.frames import typed_table

LEAST_AT_RISK_MW = 1e-5


def skipped_outages(case: Case, grids: Sequence[Grid]) -> pd.DataFrame:
    """A row for each hour and each outage that is not enforced in that hour, with the reason."""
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
    """A row for each hour and each of ``outages`` that would cut off load then, and so is not enforced."""
    lines = [[case.line_index[name] for name in outage.lines] for outage in outages]
    flows_mw = flows.flow_mw[flows.stage == "switched"].to_numpy().reshape(case.periods, -1)
    found_mw = cut_off_by_hour(case, lines, grids, flows_mw)
    rows = [
        (hour + 1, outages[number].name, names_in_a_cell(outages[number].lines), *found_mw[:, hour, number])
        for hour, number in np.argwhere(found_mw[0] > LEAST_AT_RISK_MW).tolist()
    ]
    return typed_table(rows, ISLANDING_OUTAGES)


def cut_off_by_hour(
    case: Case, outages: list[list[int]], grids: Sequence[Grid], flows_mw: np.ndarray
) -> np.ndarray:
    """The load and the net load that each list of lines would cut off: 2 by hours by outages."""
    has_unit = np.zeros(len(case.buses))
    has_unit[[case.bus_index[unit.bus] for unit in case.units if np.max(unit.max_mw) > 0]] = 1
    load_mw, found_mw = np.maximum(case.load_mw, 0), np.zeros((2, case.periods, len(outages)))
    for grid in set(grids) if any(outages) else ():
        hours = [hour for hour, own in enumerate(grids) if own is grid]
        found_mw[:, hours] = cut_off_mw(grid, outages, load_mw[hours], flows_mw[hours], has_unit)
    return found_mw


def notes_on_skipped(case: Case, skipped: pd.DataFrame) -> list[str]:
    """One note for each set of hours that skip the same outages for the same reason."""
    alike: dict[tuple[str, tuple[str, ...]], list[int]] = defaultdict(list)
    for (hour, reason), names in skipped.groupby(["hour", "reason"]).outage:
        alike[reason, tuple(names)].append(hour)
    notes, day = [], f" of {case.day}" if case.day else ""
    for (reason, names), hours in alike.items():
        when = hours_in_words(hours, case.period_min, dash="-") + day
        why = "would split the network" if reason == SPLITS else "take nothing in service"
        notes.append(f"outages left out in {when}, which {why} ({len(names)}): {some_names(names)}")
    return notes

"""The check of ``unmonitored_overloads``: each such line's largest flow, intact and after any outage."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ruc.schema.columns import BEFORE_REMEDY, STAGES, UNMONITORED_OVERLOADS
from ruc.verify.network.bounds import ratings_mw
from ruc.verify.network.grid import Grid
from ruc.verify.network.outages import LostUnits
from ruc.verify.network.states import Rating, states_of
from ruc.verify.reading.record import STAGE, Record, axis, hour_axis
from ruc.verify.reading.rows import whole_tables

NAME = "unmonitored_overloads"


def check_unmonitored(
    record: Record,
    grid: Grid,
    flow_mw: np.ndarray,
    frames: Mapping[str, pd.DataFrame],
    of_remedies: Iterable[tuple[Rating, int, np.ndarray]],
) -> None:
    """``of_remedies`` has the rating, the period and the lines' flows of each state of a remedy."""
    case = record.case
    lines = np.flatnonzero(~record.monitored)
    if not len(lines) or not (tables := whole_tables(frames, {NAME: UNMONITORED_OVERLOADS}, record.faults)):
        return
    parts = [case.lines[line] for line in lines]
    largest_mw = _largest_mw(record, grid, flow_mw, lines)
    for rating, period, own_mw in of_remedies:
        largest_mw[rating, 1, period] = np.maximum(largest_mw[rating, 1, period], np.abs(own_mw[lines]))
    true_mw = np.maximum(largest_mw - ratings_mw(record, parts)[:, None], 0) * record.closed[..., lines]

    table, listed_mw = tables[NAME], np.zeros(true_mw.shape)
    after_outage = table.find("outage", ["", *(outage.name for outage in case.outages)]) > 0
    keys = [table.find("stage", STAGES), table.find(*hour_axis(case)), table.find(*axis("line", parts))]
    amounts = table.numbers(["hour"])
    waits = table.cells("remedy") == BEFORE_REMEDY if "remedy" in table.frame else False
    np.add.at(
        listed_mw,
        (np.where(waits, Rating.SHORT_TERM, after_outage), *keys),
        np.abs(amounts["flow_mw"]) - amounts["limit_mw"],
    )
    states = ("stage", ["intact", "after the worst outage", "before a remedy"])
    scope = record.faults.along(states, STAGE, hour_axis(case), axis("line", parts))
    scope.equal(f"the overload in {NAME}", listed_mw, true_mw, 1e-4 + record.tolerance_mw)


def _largest_mw(record: Record, grid: Grid, flow_mw: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """The largest flow in any state: ratings by stages by periods by lines."""
    largest_mw, lost_units = np.zeros((len(Rating), *flow_mw.shape[:2], len(lines))), LostUnits(record)
    for topology in grid:
        for states in states_of(topology):
            factors = states.factors(lines)
            for moment in topology.moments:
                before_mw = np.broadcast_to(flow_mw[moment], (len(states.outages), len(topology.closed)))
                if states.takes_units:
                    before_mw = before_mw + lost_units.change_mw(states, moment)
                lost_mw = np.take_along_axis(before_mw, states.lost, axis=1)
                after_mw = np.abs(before_mw[:, lines] + np.einsum("os,osl->ol", lost_mw, factors))
                after_mw[record.armed[moment][states.outages]] = 0
                own = largest_mw[(states.rating, *moment)]
                np.maximum(own, after_mw.max(axis=0), out=own)
    return largest_mw

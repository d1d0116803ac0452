"""The load that the outages which are left out would cut off."""

import csv
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ruc.tables.columns import ISLANDING_OUTAGES
from ruc.verify.grid import Grid, Topology
from ruc.verify.record import Record, hour_axis
from ruc.verify.tables import Table, has_columns

NAME = "islanding_outages"


def check_islanding_outages(record: Record, grid: Grid, tables: Mapping[str, pd.DataFrame]) -> None:
    """Of the case's outages, and of those that the table lists, which the case may no longer have."""
    case, lines_of = record.case, {outage.name: list(outage.lines) for outage in record.case.outages}
    frame = tables.get(NAME, pd.DataFrame(columns=list(ISLANDING_OUTAGES)))
    if record.has_earlier_rules or not has_columns({NAME: frame}, NAME, ISLANDING_OUTAGES, record.faults):
        return
    for outage, cell in frame[["outage", "lines"]].drop_duplicates().astype(str).to_numpy():
        lines_of.setdefault(outage, next(csv.reader([cell], delimiter=" "), []))
    keys = {"hour": hour_axis(case), "outage": ("outage", list(lines_of))}
    listed_mw = Table(NAME, frame, ISLANDING_OUTAGES, record.faults).spread(keys, complete=False)[
        "load_at_risk_mw"
    ]
    outages = [
        [case.line_index[name] for name in lines if name in case.line_index] for lines in lines_of.values()
    ]
    true_mw = np.zeros(listed_mw.shape)
    for topology in (each for each in grid if each.baseline is None):
        periods = sorted({period for _, period in topology.moments})
        suspects = [number for number in range(len(outages)) if number not in topology.outages[0]]
        if suspects:
            true_mw[np.ix_(periods, suspects)] = _cut_off_mw(
                record, topology, periods, [outages[n] for n in suspects]
            )
    record.faults.along(*keys.values()).equal("load_at_risk_mw", listed_mw, true_mw, record.tolerance_mw)


def _cut_off_mw(
    record: Record, topology: Topology, periods: list[int], outages: list[list[int]]
) -> np.ndarray:
    """Periods by outages: the load outside the largest part that has a unit."""
    case, wiring = record.case, topology.wiring
    amounts = np.zeros((2 + len(periods), len(topology.island)))
    amounts[0, record.buses_of([unit for unit in case.units if np.max(unit.max_mw) > 0])] = 1
    amounts[1, : len(case.buses)] = 1
    amounts[2:, : len(case.buses)] = np.maximum(case.load_mw[periods], 0)
    beyond = np.abs(topology.angles_across(amounts) * wiring.susceptance)
    by_island, cut_off_mw = _summed(amounts, topology.island), np.zeros((len(periods), len(outages)))
    for number, listed in enumerate(outages):
        lines = [line for line in listed if topology.closed[line]]
        if len(lines) == 1 and topology.labels[lines[0]] == 0:
            whole = by_island[:, topology.island[wiring.from_bus[lines[0]]]]
            cut_off_mw[:, number] = _lost_mw(np.c_[beyond[:, lines[0]], whole - beyond[:, lines[0]]])
        elif len(lines) > 1:
            left = np.setdiff1d(np.flatnonzero(topology.closed), lines)
            links = (np.ones(len(left)), (wiring.from_bus[left], wiring.to_bus[left]))
            part = connected_components(
                sparse.csr_matrix(links, (len(topology.island),) * 2), directed=False
            )[1]
            for island in set(topology.island[wiring.from_bus[lines]]):
                cut_off_mw[:, number] += _lost_mw(_summed(amounts * (topology.island == island), part))
    return cut_off_mw


def _summed(amounts: np.ndarray, part: np.ndarray) -> np.ndarray:
    return np.array([np.bincount(part, row) for row in amounts])


def _lost_mw(by_part: np.ndarray) -> np.ndarray:
    """The rows are the units, the buses and each period's load. Of parts as large, the most loaded stays."""
    ranks = [(round(units) > 0, round(buses)) for units, buses in by_part[:2].T]
    return by_part[2:].sum(axis=1) - by_part[2:, [rank == max(ranks) for rank in ranks]].max(axis=1)

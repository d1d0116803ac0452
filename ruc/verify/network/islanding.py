"""The check of the load that is cut off by the outages that split the network, and so are left out."""

import csv
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ruc.schema.columns import ISLANDING_OUTAGES
from ruc.verify.network.grid import Grid, Topology
from ruc.verify.reading.record import Record, hour_axis
from ruc.verify.reading.rows import Table, has_columns

NAME = "islanding_outages"


def check_islanding_outages(record: Record, grid: Grid, tables: Mapping[str, pd.DataFrame]) -> None:
    """Check the case's outages, and also those that the table lists and the case may no longer have."""
    case, lines_of = record.case, {outage.name: list(outage.lines) for outage in record.case.outages}
    frame = tables.get(NAME, pd.DataFrame(columns=list(ISLANDING_OUTAGES)))
    if record.has_earlier_rules or not has_columns({NAME: frame}, NAME, ISLANDING_OUTAGES, record.faults):
        return
    for outage, cell in frame[["outage", "lines"]].drop_duplicates().astype(str).to_numpy():
        lines_of.setdefault(outage, next(csv.reader([cell], delimiter=" "), []))
    keys = {"hour": hour_axis(case), "outage": ("outage", list(lines_of))}
    listed = Table(NAME, frame, ISLANDING_OUTAGES, record.faults).spread(keys, complete=False)
    outages = [
        [case.line_index[name] for name in own if name in case.line_index] for own in lines_of.values()
    ]
    true_mw = np.zeros((2, case.periods, len(outages)))
    for topology in (each for each in grid if each.baseline is None):
        periods = [period for stage, period in topology.moments if stage == 0]
        left_out = {
            number: own for number, own in enumerate(outages) if number not in topology.outages.enforced
        }
        for number, by_part in (
            _parts(topology, _by_bus(record, periods), left_out) if left_out and periods else ()
        ):
            true_mw[:, periods, number] += _outside_main_part_mw(by_part)
    scope = record.faults.along(*keys.values())
    scope.equal("load_at_risk_mw", listed["load_at_risk_mw"], true_mw[0], record.tolerance_mw)
    scope.equal("net_load_mw", listed["net_load_mw"], true_mw[1] * listed["listed"], record.tolerance_mw)


def _by_bus(record: Record, periods: list[int]) -> np.ndarray:
    """Rows by bus: whether it has a unit, a 1, each period's load, and each period's net inflow."""
    case, flow_mw = record.case, record["flows"]["flow_mw"][1, periods]
    amounts = np.zeros((2 + 2 * len(periods), len(record.bar_names)))
    amounts[0, record.buses_of([unit for unit in case.units if np.max(unit.max_mw) > 0])] = 1
    amounts[1, : len(case.buses)] = 1
    amounts[2 : -len(periods), : len(case.buses)] = np.maximum(case.load_mw[periods], 0)
    for end, sign in (("from_bus", -1), ("to_bus", 1)):
        np.add.at(amounts[-len(periods) :].T, record.buses_of(case.lines, end), sign * flow_mw.T)
    return amounts


def _parts(
    topology: Topology, by_bus: np.ndarray, outages: Mapping[int, list[int]]
) -> Iterator[tuple[int, np.ndarray]]:
    """For each outage and each island that it splits, the amounts summed over each part."""
    wiring, by_island = topology.wiring, _summed(by_bus, topology.island)
    flows = topology.angles_across(by_bus) * wiring.susceptance
    for number, listed in outages.items():
        lines = [line for line in listed if topology.closed[line]]
        islands = topology.island[wiring.from_bus[lines]]
        if len(lines) == 1 and topology.labels[lines[0]] == 0:
            beyond = flows[:, lines[0]] * np.sign(flows[1, lines[0]])
            yield number, np.c_[beyond, by_island[:, islands[0]] - beyond]
        elif len(lines) > 1:
            _, part = wiring.islands(np.setdiff1d(np.flatnonzero(topology.closed), lines))
            yield from ((number, _summed(by_bus * (topology.island == each), part)) for each in set(islands))


def _summed(by_bus: np.ndarray, part: np.ndarray) -> np.ndarray:
    return np.array([np.bincount(part, row) for row in by_bus])


def _outside_main_part_mw(by_part: np.ndarray) -> np.ndarray:
    """Load and net load outside the main part, which has a unit, then most buses, then most load."""
    ranks = [(round(units) > 0, round(buses)) for units, buses in by_part[:2].T]
    amounts_mw = by_part[2:].reshape(2, -1, len(ranks))
    main = np.where([rank == max(ranks) for rank in ranks], amounts_mw[0].round(6), -np.inf).argmax(axis=1)
    return amounts_mw.sum(axis=2) - amounts_mw[:, np.arange(len(main)), main]

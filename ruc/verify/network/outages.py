"""Outages: the list of those that are not enforced in some hour, and the make-up of a lost unit."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ruc.schema.columns import SKIPPED_OUTAGES
from ruc.verify.network.balance import losable
from ruc.verify.network.grid import Grid, island_shares, moments
from ruc.verify.network.states import States
from ruc.verify.reading.record import Record, axis, hour_axis
from ruc.verify.reading.rows import Table, has_columns

NAME = "skipped_outages"


def check_skipped_outages(record: Record, grid: Grid, tables: Mapping[str, pd.DataFrame]) -> None:
    """Check ``skipped_outages``. A stored result may lack the table, but not some of its rows."""
    case, faults = record.case, record.faults
    if NAME not in tables or not has_columns(tables, NAME, SKIPPED_OUTAGES, faults):
        return
    keys = {"hour": hour_axis(case), "outage": axis("outage", case.outages)}
    listed = Table(NAME, tables[NAME], SKIPPED_OUTAGES, faults).spread(keys, complete=False)["listed"] > 0
    holds = np.zeros(listed.shape, dtype=bool)
    for (stage, period), topology in moments(grid):
        if stage == 0:
            holds[period, list(topology.outages.enforced)] = True
    outages = faults.along(*keys.values())
    outages.forbid(listed & holds, f"holds, but {NAME} lists it")
    outages.forbid(~listed & ~holds, f"does not hold, but {NAME} has no row for it")


class LostUnits:
    """The make-up of a lost injection by its island's buses: by participation, by load, or else evenly."""

    def __init__(self, record: Record) -> None:
        case, self._record = record.case, record
        sources = list(losable(record))
        self.ends = [(part, each.end) for each in sources for part in each.parts]
        self.bars = np.concatenate([record.bars_of(each.parts, each.end) for each in sources], axis=2)
        self.amounts_mw = np.concatenate([each.amounts_mw for each in sources], axis=2)
        self._weights = (record.with_load(record.series(case.buses, "participation")), record.load_mw)

    def change_mw(self, states: States, moment: tuple[int, int]) -> np.ndarray:
        """Outages by lines: the change in the flows from the lost units alone, before any line is lost."""
        topology, output_mw = states.topology, self.amounts_mw[moment]
        island = topology.island
        shares = island_shares(self._record, island, *(weights[moment] for weights in self._weights))
        injection_mw = np.zeros((len(states.outages), len(island)))
        for row, outage in zip(injection_mw, states.outages, strict=True):
            for unit in topology.wiring.lost_units[outage]:
                bar = self.bars[moment][unit]
                row += output_mw[unit] * shares * (island == island[bar])
                row[bar] -= output_mw[unit]
        return topology.angles_across(injection_mw) * topology.wiring.susceptance

"""A remedy's effect at a held dispatch: the limit that it relieves, the loadings, and its status."""

from math import nan
from typing import NamedTuple

import numpy as np

from ruc.network.state_flows import StateFlows
from ruc.network.states import State
from ruc.network.topology import UNSWITCHED, Remedy
from ruc.schema.columns import CURED, NO_REMEDY, RELIEVED, TOO_LATE
from ruc.switching.corrective.held import HeldHour

NONE = -1


class Effect(NamedTuple):
    """Loadings are in percent of the emergency ratings."""

    status: str
    monitor: int = NONE
    """The line or the interface that the outage loads most. An outage may break only a bus's voltage."""
    before_pct: float = nan
    after_pct: float = nan
    highest_pct: float = nan
    """The highest loading of any line or interface after the remedy, but for those that are excused."""
    bus: int = NONE
    before_pu: float = nan
    after_pu: float = nan


def status_of(remedy: Remedy, *, cures: bool, in_time: bool) -> str:
    return NO_REMEDY if not remedy.steps else RELIEVED if not cures else CURED if in_time else TOO_LATE


def loadings_pct(hour: HeldHour, before: np.ndarray, after: np.ndarray) -> tuple[int, float, float, float]:
    """The monitor and the three loadings of an ``Effect``, from each monitor's share of its limit."""
    monitor = int(hour.counted(before).round(6).argmax())
    return monitor, 100 * before[monitor], 100 * after[monitor], 100 * hour.counted(after).max()


def effect_in_dc(hour: HeldHour, remedy: Remedy) -> Effect:
    before, after = hour.after(Remedy(remedy.outage, UNSWITCHED)), hour.after(remedy)
    waiting = StateFlows(hour.loading, State.of(hour.topology, remedy.outage, waits=True))
    # The angle across an open line or coupler is no rating, and so sets no time.
    in_time = all(limit.monitor in waiting.switched.opened for limit in hour.broken_mw(waiting))
    return Effect(
        status_of(remedy, cures=not hour.broken_mw(after), in_time=in_time),
        *loadings_pct(hour, before.loadings, after.loadings),
    )

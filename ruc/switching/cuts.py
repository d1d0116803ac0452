"""An inadmissible topology in words: the buses that it cuts off, at once or after an outage."""

import numpy as np

from ruc.case import Case
from ruc.case.graph import find_islands
from ruc.network.grid import Grid
from ruc.network.states import NO_OUTAGE
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Remedy, Topology
from ruc.runtime.words import named

UNDEFINED = "leaves reactances that cancel, so that the flows are undefined"


def cut_in_words(case: Case, grid: Grid, topology: Topology) -> str | None:
    """A predicate such as ``cuts off bus 207``, or ``None`` if the topology is admissible."""
    if (switched := SwitchedGrid(grid, topology)).admissible:
        return None
    for outage in (NO_OUTAGE, *(outage for outage, lines in enumerate(grid.outages) if lines)):
        closed = switched.closed.copy()
        closed[switched.lost_in(outage)] = False
        part = find_islands(grid.bus_count, *switched.ends[:, closed])
        if part.max() >= len(grid.references):
            what = _outside_main_parts(case, switched, part)
            return (
                f"cuts off {what}"
                if outage == NO_OUTAGE
                else f"lets outage {case.outages[outage].name} cut off {what}"
            )
    return UNDEFINED


def remedy_fault_in_words(case: Case, switched: SwitchedGrid, remedy: Remedy) -> str | None:
    """The reason that a remedy cannot act in a network, or ``None`` if it can."""
    if switched.can_take(remedy):
        return None
    whose = f"its remedy for outage {case.outages[remedy.outage].name}"
    if not switched.has_closed(remedy):
        return f"{whose} opens a line that is open by then, or splits a bus that is split"
    after = SwitchedGrid(switched.grid, switched.topology.after(remedy.outage)).having_lost(remedy.outage)
    return f"{whose} {cut_in_words(case, after.grid, after.topology) or UNDEFINED}"


def _outside_main_parts(case: Case, switched: SwitchedGrid, part: np.ndarray) -> str:
    grid = switched.grid
    sizes = np.bincount(part[: grid.own_buses], minlength=part.max() + 1)
    main = [max(np.unique(part[grid.island == island]), key=sizes.__getitem__) for island in set(grid.island)]
    is_cut = ~np.isin(part, main)
    if buses := [case.buses[bus].name for bus in np.flatnonzero(is_cut[: grid.own_buses])]:
        return named("bus", buses)
    bars = [split.bus(case) for split in switched.splits if is_cut[grid.to_bus[split.coupler]]]
    return f"the second bar of {named('bus', bars)}"

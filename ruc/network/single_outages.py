"""Flows after the outage of one line or one unit, for the lines that such an outage could overload.

Either kind of outage is a transfer: across the lost line, or from the buses that make up the output to the
lost unit. Under a topology, a transfer's effect is its effect on the unswitched grid plus a low-rank update.
Both parts are bounded.
"""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ruc.network.largest_factors import LargestFactors
from ruc.network.state_flows import Loading, StateGroup
from ruc.network.states import Rating

LEAST_BOUNDED = 50_000
"""Below this many flows, lines times outages, computing them all is faster than bounding them."""
ROUNDING_MW = 1e-7


class SingleOutages(StateGroup):
    """The states of one hour after the outages of one kind."""

    def __init__(self, hour: Loading, outages: np.ndarray, rating: Rating, lost_mw: np.ndarray) -> None:
        """``lost_mw`` is the power that each outage takes away: a line's flow, or a unit's output."""
        super().__init__(hour, outages, rating)
        self.lost_mw = lost_mw

    @abstractmethod
    def _unswitched_reach_mw(self, limited: np.ndarray) -> np.ndarray:
        """Directions by lines: the most that any outage changes a flow, without the low-rank update."""

    @abstractmethod
    def _cancelled_mw(self) -> np.ndarray:
        """Actions by outages: the further flow that each action must cancel."""

    def holds(self, outage: int) -> bool:
        return self.switched.can_happen(outage) and outage not in self.switched.armed

    def at_risk(self, bounds_mw: np.ndarray) -> np.ndarray:
        """The lines that an outage might take past their bounds. ``bounds_mw`` is directions by monitors."""
        switched, flows_mw = self.switched, self.hour.flows_mw
        bounds_mw = bounds_mw[:, : len(flows_mw)]
        limited = np.flatnonzero(bounds_mw.min(axis=0) < np.inf)
        if len(limited) * len(self.outages) < LEAST_BOUNDED:
            return limited
        reach_mw = self._unswitched_reach_mw(limited) + ROUNDING_MW
        if switched.is_switched:
            reach_mw += np.abs(self._cancelled_mw()).max(axis=1) @ np.abs(switched.response)
        return np.flatnonzero(
            (flows_mw + reach_mw[0] > bounds_mw[0]) | (reach_mw[1] - flows_mw > bounds_mw[1])
        )


class LineOutages(SingleOutages):
    def flows_after(self, lines: np.ndarray) -> np.ndarray:
        flows_mw = self.switched.lodf(lines)
        flows_mw *= self.lost_mw
        flows_mw += self.hour.flows_mw[lines, None]
        return flows_mw

    @cached_property
    def _sent_mw(self) -> np.ndarray:
        return self.lost_mw * self.switched.transfer_per_mw

    def _cancelled_mw(self) -> np.ndarray:
        return self.switched.actions_by_outage * self._sent_mw

    def _unswitched_reach_mw(self, limited: np.ndarray) -> np.ndarray:
        grid = self.switched.grid

        def blocks() -> Iterator[tuple[np.ndarray, np.ndarray]]:
            # No outage moves the flow on a bridge, and a line's own outage leaves it no flow.
            for lines, angles in grid.angle_blocks(limited[grid.labels[limited] != 0]):
                rows = grid.susceptance[lines, None] * grid.across_outages(angles)
                rows[lines[:, None] == grid.single_lines] = 0
                yield lines, rows

        def make() -> LargestFactors:
            return LargestFactors(blocks(), _usual_mw(self.lost_mw) / np.abs(1 - grid.outage_self_ptdfs()))

        def columns(outages: np.ndarray) -> np.ndarray:
            factors = grid.transfer_ptdf(lost := grid.single_lines[outages])
            factors[range(len(lost)), lost] = 0
            return factors

        largest = grid.made_once("largest_lodfs", make)
        reach_mw = np.tile(np.where(grid.labels == 0, 0, np.inf), (2, 1))
        reach_mw[:, largest.lines] = largest.reach_mw(self._sent_mw, columns)
        return reach_mw


class UnitOutages(SingleOutages):
    def flows_after(self, lines: np.ndarray) -> np.ndarray:
        factors = self._on_grid(lines)
        if self.switched.is_switched:
            factors += self.switched.response[:, lines].T @ self._by_action
        return self.hour.flows_mw[lines, None] + factors * self.lost_mw

    def _on_grid(self, lines: np.ndarray) -> np.ndarray:
        grid = self.switched.grid
        return grid.unit_ptdf(lines, grid.single_units, grid.as_set(self.hour.ratings.make_up_flows))

    @cached_property
    def _by_action(self) -> np.ndarray:
        return self.switched.actions_by_transfer(self._on_grid)

    def _cancelled_mw(self) -> np.ndarray:
        return self._by_action * self.lost_mw

    def _unswitched_reach_mw(self, limited: np.ndarray) -> np.ndarray:
        grid = self.switched.grid
        own_flows = grid.as_set(self.hour.ratings.make_up_flows)
        units, buses = grid.single_units, grid.unit_bus[grid.single_units]

        def blocks() -> Iterator[tuple[np.ndarray, np.ndarray]]:
            for lines, angles in grid.angle_blocks(limited):
                ptdf = grid.susceptance[lines, None] * angles[:, buses]
                yield lines, grid.made_up(lines, units, own_flows) - ptdf

        def make() -> tuple[LargestFactors, np.ndarray]:
            return LargestFactors(blocks(), _usual_mw(self.lost_mw)), own_flows

        largest, usual_flows = grid.made_once("largest_unit_factors", make)

        def columns(outages: np.ndarray) -> np.ndarray:
            made_up = grid.made_up(np.arange(grid.line_count), units[outages], usual_flows).T
            return made_up - np.array([grid.bus_ptdf(bus) for bus in buses[outages].tolist()])

        reach_mw = np.full((2, grid.line_count), np.inf)
        reach_mw[:, largest.lines] = largest.reach_mw(self.lost_mw, columns)
        # Shares of the load differ from hour to hour.
        return reach_mw + np.abs(own_flows - usual_flows) * np.abs(self.lost_mw).max()


def single_outages(hour: Loading, rating: Rating) -> list[SingleOutages]:
    """The states after the loss of one line, and those after the loss of one unit, if the grid has any."""
    grid = hour.switched.grid
    kinds = [
        LineOutages(hour, grid.single_outages, rating, hour.flows_mw[grid.single_lines]),
        UnitOutages(hour, grid.unit_outages, rating, hour.control_mw[grid.single_units]),
    ]
    return [kind for kind in kinds if len(kind.outages)]


def _usual_mw(lost_mw: np.ndarray) -> np.ndarray:
    """A typical size for each outage. It has a floor, since a flow that is near zero now may grow."""
    return np.abs(lost_mw) + max(np.abs(lost_mw).mean() / 2, 1.0)

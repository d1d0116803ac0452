"""Flows after each outage of one line or one unit, for the lines that any of them could overload.

Either kind is a transfer: across the lost line, or from the buses that make up the output to the lost unit.
Its effect under a topology is that on the unswitched grid, plus a low-rank update. Both parts are bounded.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruc.network.largest_factors import LargestFactors
from ruc.network.ratings import Ratings
from ruc.network.switched import SwitchedGrid

LEAST_BOUNDED = 50_000
"""Lines times outages. Fewer are computed sooner than bounded."""
ROUNDING_MW = 1e-7


@dataclass(frozen=True, eq=False)
class SingleOutages(ABC):
    """Those of one kind, in one hour."""

    switched: SwitchedGrid
    ratings: Ratings
    flows_mw: np.ndarray
    outages: np.ndarray
    lost_mw: np.ndarray
    """What each takes away: a line's flow, or a unit's output."""

    @abstractmethod
    def flows_after(self, lines: np.ndarray) -> np.ndarray:
        """Lines by outages."""

    @abstractmethod
    def _unswitched_reach_mw(self, limited: np.ndarray) -> np.ndarray:
        """Each way, the most that any outage changes each line's flow, but for the low-rank update."""

    @abstractmethod
    def _cancelled_mw(self) -> np.ndarray:
        """Actions by outages: the further flow that each must cancel."""

    def at_risk(self, bounds_mw: np.ndarray) -> np.ndarray:
        """The lines that are not sure to stay within their bounds, of which each direction has a row."""
        switched, bounds_mw = self.switched, bounds_mw[:, : len(self.flows_mw)]
        limited = np.flatnonzero(bounds_mw.min(axis=0) < np.inf)
        if len(limited) * len(self.outages) < LEAST_BOUNDED:
            return limited
        reach_mw = self._unswitched_reach_mw(limited) + ROUNDING_MW
        if switched.topology:
            reach_mw += np.abs(self._cancelled_mw()).max(axis=1) @ np.abs(switched.response)
        return np.flatnonzero(
            (self.flows_mw + reach_mw[0] > bounds_mw[0]) | (reach_mw[1] - self.flows_mw > bounds_mw[1])
        )


class LineOutages(SingleOutages):
    def flows_after(self, lines: np.ndarray) -> np.ndarray:
        flows_mw = self.switched.lodf(lines)
        flows_mw *= self.lost_mw
        flows_mw += self.flows_mw[lines, None]
        return flows_mw

    @cached_property
    def _sent_mw(self) -> np.ndarray:
        return self.lost_mw * self.switched.transfer_per_mw

    def _cancelled_mw(self) -> np.ndarray:
        return self.switched.actions_by_outage * self._sent_mw

    def _unswitched_reach_mw(self, limited: np.ndarray) -> np.ndarray:
        grid = self.switched.grid

        def blocks() -> Iterator[tuple[np.ndarray, np.ndarray]]:
            # No outage moves the flow on a bridge, and a line's own leaves it none.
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
        if self.switched.topology:
            factors += self.switched.response[:, lines].T @ self._by_action
        return self.flows_mw[lines, None] + factors * self.lost_mw

    def _on_grid(self, lines: np.ndarray) -> np.ndarray:
        grid = self.switched.grid
        return grid.unit_ptdf(lines, grid.single_units, self.ratings.make_up_flows)

    @cached_property
    def _by_action(self) -> np.ndarray:
        return self.switched.actions_by_transfer(self._on_grid)

    def _cancelled_mw(self) -> np.ndarray:
        return self._by_action * self.lost_mw

    def _unswitched_reach_mw(self, limited: np.ndarray) -> np.ndarray:
        grid, own_flows = self.switched.grid, self.ratings.make_up_flows
        units, buses = grid.single_units, grid.unit_bus[grid.single_units]

        def make() -> tuple[LargestFactors, np.ndarray]:
            blocks = (
                (
                    lines,
                    grid.made_up(lines, units, own_flows) - grid.susceptance[lines, None] * angles[:, buses],
                )
                for lines, angles in grid.angle_blocks(limited)
            )
            return LargestFactors(blocks, _usual_mw(self.lost_mw)), own_flows

        largest, usual_flows = grid.made_once("largest_unit_factors", make)

        def columns(outages: np.ndarray) -> np.ndarray:
            made_up = grid.made_up(np.arange(grid.line_count), units[outages], usual_flows).T
            return made_up - np.array([grid.bus_ptdf(bus) for bus in buses[outages].tolist()])

        reach_mw = np.full((2, grid.line_count), np.inf)
        reach_mw[:, largest.lines] = largest.reach_mw(self.lost_mw, columns)
        # Shares of the load differ from hour to hour.
        return reach_mw + np.abs(own_flows - usual_flows) * np.abs(self.lost_mw).max()


def single_outages(
    switched: SwitchedGrid, ratings: Ratings, flows_mw: np.ndarray, output_mw: np.ndarray
) -> list[SingleOutages]:
    """Each kind that the grid has."""
    grid, hour = switched.grid, (switched, ratings, flows_mw)
    kinds = [
        LineOutages(*hour, grid.single_outages, flows_mw[grid.single_lines]),
        UnitOutages(*hour, grid.unit_outages, output_mw[grid.single_units]),
    ]
    return [kind for kind in kinds if len(kind.outages)]


def _usual_mw(lost_mw: np.ndarray) -> np.ndarray:
    """What is near zero now need not stay so."""
    return np.abs(lost_mw) + max(np.abs(lost_mw).mean() / 2, 1.0)

"""LODFs (line outage distribution factors), and a grid under a topology, by low-rank updates.

A line that is open or lost is a flow-cancelling transaction: a pair of injections at its ends that carries
its flow. So one factorisation serves every topology and every contingency, of one line or of several (Guo et
al., 2009, doi:10.1109/TPWRS.2009.2023273).

A split is the opening of a coupler of zero impedance, and of rank one too. The angle between the bars acts as
a phase shift on each line of the second, and takes the value that cancels the coupler's flow.

An open line's or coupler's "flow" here is its susceptance times the angle across it. Only ``flows`` gives it
as zero.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from ruc.network.connectivity import SwitchedGraph
from ruc.network.grid import SINGULAR, Grid
from ruc.network.hours import Ratings

NO_OUTAGE = -1


class Limit(NamedTuple):
    """One direction of a monitored element, after one outage or none. Interfaces are numbered after lines."""

    monitor: int
    outage: int
    direction: int


def as_arrays(limits: Sequence[Limit]) -> np.ndarray:
    """The monitors, the outages and the directions of some limits."""
    return np.fromiter(chain.from_iterable(limits), dtype=int).reshape(-1, 3).T


class FlowSums(NamedTuple):
    """Weighted sums of some lines' flows on the unswitched grid, a row of weights each."""

    lines: np.ndarray
    weights: np.ndarray

    def price_effects(self, grid: Grid, shadow_prices: np.ndarray) -> np.ndarray:
        """The congestion component of each bus's LMP, from the shadow prices of limits on these sums."""
        if not shadow_prices.any():
            return np.zeros(grid.bus_count)
        total = np.zeros(grid.line_count)
        total[self.lines] = shadow_prices @ self.weights
        return -grid.sensitivity(total)


class SwitchedGrid(SwitchedGraph):
    @cached_property
    def admissible(self) -> bool:
        # With negative reactances, a network that is whole can still be singular.
        return self.is_whole and bool(np.abs(self._cancelling).max(initial=0) < 1 / SINGULAR)

    @cached_property
    def _involved(self) -> np.ndarray:
        """What is open, and then the other lines on second bars."""
        if not self.splits:
            return self.opened
        moved = (line for split in self.splits for line in split.moved)
        return np.fromiter(dict.fromkeys([*self.opened.tolist(), *moved]), dtype=int)

    @cached_property
    def _signs(self) -> np.ndarray:
        """Actions by involved lines: the flow that each cancels. A coupler's is all that leaves its bar."""
        grid, signs = self.grid, np.eye(len(self.opened), len(self._involved))
        place = {line: index for index, line in enumerate(self._involved.tolist())}
        for row, (coupler, moved) in enumerate(self.splits, start=len(self.open_lines)):
            for line in moved:
                signs[row, place[line]] = 1 if grid.from_bus[line] == grid.from_bus[coupler] else -1
        return signs

    @cached_property
    def _shares(self) -> np.ndarray:
        """Actions by involved lines: the transactions that stand for one MW of each action's "flow"."""
        susceptance = self.grid.susceptance
        return self._signs * susceptance[self._involved] / susceptance[self.opened, None]

    def _cancelled(self, by_involved: np.ndarray) -> np.ndarray:
        return by_involved @ self._signs.T if self.splits else by_involved

    def _effects(self, lines: np.ndarray | None = None) -> np.ndarray:
        """Each action's effect on the flows of ``lines``, which begin with the involved ones, or of all."""
        grid, involved = self.grid, self._involved
        if not self.splits:
            return grid.transfer_ptdf(involved, lines)
        if lines is None:
            effects, own = grid.joint_transfer_ptdf(involved, self._shares), involved
        else:
            effects, own = self._shares @ grid.transfer_ptdf(involved, lines), np.arange(len(involved))
        # A phase shift is a transaction that its own line does not carry.
        shifts = self._shares - np.eye(*self._shares.shape)
        effects[:, own] -= shifts
        return effects

    @cached_property
    def _cancelling(self) -> np.ndarray:
        """Turns the flows to cancel, as the unswitched grid has them, into the size of each action."""
        own = self._signs[:, : len(self.opened)]
        return _inverse(own - self._cancelled(self._effects(self._involved)).T)

    @cached_property
    def _response(self) -> np.ndarray:
        """Change in every flow per MW that each action cancels, a row each."""
        return self._cancelling.T @ self._effects()

    def redistribute(self, grid_flows: np.ndarray) -> np.ndarray:
        """Flows on the unswitched grid, lines last, as they become under this topology."""
        if not self.topology:
            return grid_flows
        return grid_flows + self._cancelled(grid_flows[..., self._involved]) @ self._response

    def _transfers(
        self, factors: np.ndarray, across: np.ndarray, involved: np.ndarray, response: np.ndarray
    ) -> np.ndarray:
        """PTDFs for transfers across some lines, as they become here. A transfer follows a moved end."""
        by_involved = factors[:, involved]
        if self.splits:
            by_involved = by_involved - (across[:, None] == self._involved)
        return factors + self._cancelled(by_involved) @ response

    def transfer_ptdf(self, across: np.ndarray, lines: np.ndarray) -> np.ndarray:
        """As that of ``Grid``."""
        count, lines = len(self._involved), np.r_[self._involved, lines]
        factors, response = self.grid.transfer_ptdf(across, lines), self._cancelling.T @ self._effects(lines)
        return self._transfers(factors, across, np.arange(count), response)[:, count:]

    def _across(self, factors: np.ndarray, lines: np.ndarray) -> np.ndarray:
        return self._transfers(factors, lines, self._involved, self._response) if self.topology else factors

    def self_ptdf_rise(self) -> np.ndarray:
        """How much each line's PTDF for a transfer between its own ends has risen by switching."""
        grid = self.grid
        across = self._effects() * grid.susceptance[self.opened, None]
        return np.sum(across * self._response, axis=0) / np.where(grid.in_service, grid.susceptance, 1)

    def flows(self, injection_mw: np.ndarray) -> np.ndarray:
        return self.redistribute(self.grid.flows(injection_mw)) * self.closed

    def grid_weights(self, weights: np.ndarray) -> np.ndarray:
        """A weighted sum of all flows here, as one of the flows on the unswitched grid."""
        weights = weights * self.closed
        weights[self._involved] += self._response @ weights @ self._signs
        return weights

    def lodf_blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Blocks of one-line outages: their numbers, their lines, and a row of LODFs for each."""
        grid = self.grid
        for part, block in grid.outage_ptdf_blocks():
            lines, rows = grid.single_lines[part], np.arange(len(block))
            live = self.closed[lines]
            factors = self._across(block, lines)
            left = 1 - factors[rows, lines]
            factors = factors * (1 / np.where(np.abs(left) < SINGULAR, SINGULAR, left))[:, None]
            factors[rows, lines] = -1
            if live.all():
                yield grid.single_outages[part], lines, factors
            elif live.any():
                yield grid.single_outages[part][live], lines[live], factors[live]

    def after_outage(self, flows: np.ndarray, outage: int) -> np.ndarray:
        """The flows once all the lines of an outage are lost."""
        lost = np.array(self.lost_in(outage), dtype=int)
        factors = self._across(self.grid.transfer_ptdf(lost), lost)
        flows = flows + _inverse(np.eye(len(lost)) - factors[:, lost].T) @ flows[lost] @ factors
        flows[lost] = 0
        return flows

    def terms(self, limit: Limit) -> list[tuple[int, float]]:
        """The lines whose flows a limit sums, with their signed weights."""
        monitor, outage, direction = limit
        lost = [] if outage == NO_OUTAGE else self.lost_in(outage)
        if monitor < self.grid.line_count:
            return [] if monitor in lost else [(monitor, direction)]
        lines = self.grid.interfaces[monitor - self.grid.line_count]
        return [
            (line, direction * weight) for line, weight in lines if self.closed[line] and line not in lost
        ]

    def combine(self, limits: Sequence[Limit]) -> "FlowSums":
        """Each limit's flow as a sum of flows on the unswitched grid."""
        place = {line: index for index, line in enumerate(self._involved.tolist())}
        losses = {c: self.lost_in(c) for c in {limit.outage for limit in limits} - {NO_OUTAGE}}
        for outage in sorted(losses):
            for line in losses[outage]:
                place.setdefault(line, len(place))
        involved, removed_count = np.arange(len(self._involved)), len(place)
        rows, columns, signs = [], [], []
        for row, limit in enumerate(limits):
            plain = limit.monitor < self.grid.line_count and limit.monitor not in losses.get(limit.outage, ())
            for line, weight in ((limit.monitor, limit.direction),) if plain else self.terms(limit):
                rows.append(row)
                columns.append(place.setdefault(line, len(place)))
                signs.append(weight)
        lines = np.fromiter(place, dtype=int, count=len(place))
        weights = np.zeros((len(limits), len(lines)))
        np.add.at(weights, (rows, columns), signs)

        response = self._cancelling.T @ self._effects(lines)
        if losses:
            lost = [[place[line] for line in losses.get(limit.outage, ())] for limit in limits]
            factors = self.grid.transfer_ptdf(lines[:removed_count], lines)
            _cancel_outages(
                weights, lost, self._transfers(factors, lines[:removed_count], involved, response)
            )
        through_actions = weights @ response.T @ self._signs
        # What a second bar injects leaves by its lines, and none of it by the open coupler.
        weights[:, len(self.open_lines) : len(self.opened)] = 0
        weights[:, : len(involved)] += through_actions
        return FlowSums(lines, weights)

    def bounds_mw(self, ratings: Ratings) -> tuple[np.ndarray, np.ndarray]:
        """The ratings before and after outages, with the angle allowed across each open line for its own."""
        if not self.topology:
            return ratings.normal_mw, ratings.emergency_mw
        normal_mw, emergency_mw = ratings.normal_mw.copy(), ratings.emergency_mw.copy()
        across_mw = np.abs(self.grid.susceptance[self.opened]) * ratings.max_open_angle_rad
        normal_mw[:, self.opened] = emergency_mw[:, self.opened] = across_mw
        return normal_mw, emergency_mw

    def limits_mw(self, limits: Sequence[Limit], ratings: Ratings) -> np.ndarray:
        """Each limit's bound; none after an outage that takes no closed line."""
        normal_mw, emergency_mw = self.bounds_mw(ratings)
        monitor, outage, direction = as_arrays(limits)
        side = (direction < 0).astype(int)
        bounds = np.where(outage == NO_OUTAGE, normal_mw[side, monitor], emergency_mw[side, monitor])
        for outage_number in {limit.outage for limit in limits} - {NO_OUTAGE}:
            if not self.lost_in(outage_number):
                bounds[outage == outage_number] = np.inf
        return bounds


def _cancel_outages(weights: np.ndarray, lost: list[list[int]], factors: np.ndarray) -> None:
    """Add to each row of weights the share of its lost lines' flows that its own lines take over."""
    rows = [row for row, lines in enumerate(lost) if len(lines) == 1]
    single = [lost[row][0] for row in rows]
    weights[rows, single] += np.sum(weights[rows] * factors[single], axis=1) / (1 - factors[single, single])
    for row, lines in enumerate(lost):
        if len(lines) > 1:
            cancelling = _inverse(np.eye(len(lines)) - factors[np.ix_(lines, lines)].T)
            weights[row, lines] += factors[lines] @ weights[row] @ cancelling


def _inverse(matrix: np.ndarray) -> np.ndarray:
    try:
        return np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        return np.full_like(matrix, 1 / SINGULAR)

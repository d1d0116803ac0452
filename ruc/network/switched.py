"""LODFs (line outage distribution factors), and a grid under a topology, by low-rank updates.

A line that is open or lost is a flow-cancelling transaction: a pair of injections at its ends that carries
its flow. So one factorisation serves every topology and every contingency, of one line or of several (Guo et
al., 2009, doi:10.1109/TPWRS.2009.2023273).

A split is the opening of a coupler of zero impedance, and of rank one too. The angle between the bars acts as
a phase shift on each line of the second, and takes the value that cancels the coupler's flow.

An open line's or coupler's "flow" here is its susceptance times the angle across it. Only ``flows`` gives it
as zero.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.linalg.lapack import dgesv

from ruc.network.connectivity import SwitchedGraph
from ruc.network.grid import SINGULAR
from ruc.network.limits import FlowSums, Limit, as_arrays
from ruc.network.ratings import Ratings
from ruc.network.states import NO_OUTAGE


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
        signs = np.eye(len(self.opened), len(self._involved))
        place = {line: index for index, line in enumerate(self._involved.tolist())}
        for row, split in enumerate(self.splits, start=len(self.open_lines)):
            columns = [place[line] for line in split.moved]
            signs[row, columns] = self.grid.outward_signs(split.coupler, self._involved[columns])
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
    def response(self) -> np.ndarray:
        """Change in every flow per MW that each action cancels, a row each."""
        return self._cancelling.T @ self._effects()

    def redistribute(self, grid_flows: np.ndarray) -> np.ndarray:
        """Flows on the unswitched grid, lines last, as they become under this topology."""
        if not self.topology:
            return grid_flows
        return grid_flows + self._cancelled(grid_flows[..., self._involved]) @ self.response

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
        return self._transfers(factors, lines, self._involved, self.response) if self.topology else factors

    def self_ptdf_rise(self) -> np.ndarray:
        """How much each line's PTDF for a transfer between its own ends has risen by switching."""
        grid = self.grid
        across = self._effects() * grid.susceptance[self.opened, None]
        return np.sum(across * self.response, axis=0) / np.where(grid.in_service, grid.susceptance, 1)

    def flows(self, injection_mw: np.ndarray) -> np.ndarray:
        return self.redistribute(self.grid.flows(injection_mw)) * self.closed

    def grid_weights(self, weights: np.ndarray) -> np.ndarray:
        """A weighted sum of all flows here, as one of the flows on the unswitched grid."""
        weights = weights * self.closed
        weights[self._involved] += self.response @ weights @ self._signs
        return weights

    def actions_by_transfer(self, by_involved: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Actions by transfers: what each must cancel per MW sent, from PTDFs on the unswitched grid."""
        rows = by_involved(self._involved)
        return self._signs @ rows if self.splits else rows

    @cached_property
    def actions_by_outage(self) -> np.ndarray:
        """That, for the transfers across the one-line outages. A transfer follows a moved end."""
        grid = self.grid

        def by_involved(lines: np.ndarray) -> np.ndarray:
            rows = grid.outage_ptdf(lines)
            return rows - (lines[:, None] == grid.single_lines) if self.splits else rows

        return self.actions_by_transfer(by_involved)

    @cached_property
    def transfer_per_mw(self) -> np.ndarray:
        """For each one-line outage, the transaction that cancels a MW on its line; none if that is open."""
        lines = self.grid.single_lines
        left = 1 - self.grid.outage_self_ptdfs()
        if self.topology:
            left -= np.einsum("ac,ac->c", self.actions_by_outage, self.response.take(lines, 1))
        return self.closed[lines] / np.where(np.abs(left) < SINGULAR, SINGULAR, left)

    def lodf(self, lines: np.ndarray) -> np.ndarray:
        """Lines by one-line outages: the share of the lost line's flow that each takes over."""
        factors = self.grid.outage_ptdf(lines)
        if self.topology:
            factors += self.response[:, lines].T @ self.actions_by_outage
        factors *= self.transfer_per_mw
        factors[lines[:, None] == self.grid.single_lines] = -1
        return factors

    def after_outage(self, flows: np.ndarray, outage: int) -> np.ndarray:
        """The flows once all the lines of an outage are lost. ``make_up`` has the part of its units."""
        lost = np.array(self.lost_in(outage), dtype=int)
        factors = self._across(self.grid.transfer_ptdf(lost), lost)
        flows = flows + _inverse(np.eye(len(lost)) - factors[:, lost].T) @ flows[lost] @ factors
        flows[lost] = 0
        return flows

    def make_up(self, outage: int, output_mw: np.ndarray, ratings: Ratings) -> np.ndarray | float:
        """The change in every flow once the units of an outage are lost, and their output is made up."""
        grid = self.grid
        if not (units := list(grid.lost_units[outage])):
            return 0.0
        lost_mw = np.bincount(grid.unit_bus[units], output_mw[units], grid.bus_count)
        made_up_mw = ratings.make_up_flows * (grid.islands @ lost_mw)[grid.island[grid.from_bus]]
        return self.redistribute(made_up_mw - grid.shifted_flows(lost_mw))

    def terms(self, limit: Limit) -> list[tuple[int, float]]:
        """The lines whose flows a limit sums, with their signed weights."""
        monitor, direction, lost = limit.monitor, limit.direction, self.lost_in(limit.outage)
        if monitor < self.grid.line_count:
            return [] if monitor in lost else [(monitor, direction)]
        lines = self.grid.interfaces[monitor - self.grid.line_count]
        return [
            (line, direction * weight) for line, weight in lines if self.closed[line] and line not in lost
        ]

    def combine(self, limits: Sequence[Limit], ratings: Ratings) -> FlowSums:
        """Each limit's flow as a sum of flows on the unswitched grid, and of the output of lost units."""
        grid, (_, outage, _, _), count = self.grid, as_arrays(limits), len(self._involved)
        rows, monitored, signs = self._terms_of(limits)
        alone = np.flatnonzero(self._lost_alone[outage] >= 0)
        lost_alone = self._lost_alone[outage[alone]]
        several = {}
        if grid.multiple_outages:
            joint = np.flatnonzero(grid.takes_several[outage]).tolist()
            several = {row: self.lost_in(outage[row]) for row in joint}

        # The involved lines come first, then the lost ones, and then the rest.
        removed = dict.fromkeys(chain(self._involved.tolist(), lost_alone.tolist(), *several.values()))
        lines = np.fromiter(removed | dict.fromkeys(monitored.tolist()), dtype=int)
        place = np.empty(grid.line_count, dtype=int)
        place[lines] = np.arange(len(lines))
        shape = (len(limits), len(lines))
        weights = np.bincount(rows * len(lines) + place[monitored], signs, shape[0] * shape[1])
        weights = weights.astype(float, copy=False).reshape(shape)

        response = self._cancelling.T @ self._effects(lines)
        if len(alone) or several:
            across = lines[: len(removed)]
            factors = self._transfers(grid.transfer_ptdf(across, lines), across, np.arange(count), response)
            _cancel_outages(
                weights, factors, alone, place[lost_alone], {r: place[c] for r, c in several.items()}
            )
        through_actions = weights @ response.T @ self._signs
        # What a second bar injects leaves by its lines, and none of it by the open coupler.
        weights[:, len(self.open_lines) : len(self.opened)] = 0
        weights[:, :count] += through_actions
        return FlowSums(lines, weights, self._by_unit(limits, lines, weights, ratings))

    @cached_property
    def _lost_alone(self) -> np.ndarray:
        """By outage, with ``NO_OUTAGE`` last: its line, if it is of one closed line and no more; else -1."""
        grid, lines = self.grid, np.full(len(self.grid.outages) + 1, -1)
        lines[grid.single_outages] = np.where(self.closed[grid.single_lines], grid.single_lines, -1)
        return lines

    def _terms_of(self, limits: Sequence[Limit]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """``terms`` of all: for each term the limit's place, the line and the weight."""
        grid, (monitor, outage, direction, _) = self.grid, as_arrays(limits)
        is_odd = (
            (monitor >= grid.line_count) | (monitor == self._lost_alone[outage]) | grid.takes_several[outage]
        )
        if not is_odd.any():
            return np.arange(len(limits)), monitor, direction
        plain = np.flatnonzero(~is_odd)
        odd = [(row, *term) for row in np.flatnonzero(is_odd).tolist() for term in self.terms(limits[row])]
        rows, lines, weights = np.vstack([np.c_[plain, monitor[plain], direction[plain]], *odd]).T
        return rows.astype(int), lines.astype(int), weights

    def _by_unit(
        self, limits: Sequence[Limit], lines: np.ndarray, weights: np.ndarray, ratings: Ratings
    ) -> np.ndarray | None:
        """Generation shift factors: a lost unit changes the injections, and none of the weights."""
        grid = self.grid
        if not grid.loses_units:
            return None
        pairs = [
            (row, unit)
            for row, limit in enumerate(limits)
            if not limit.is_intact
            for unit in grid.lost_units[limit.outage]
        ]
        if not pairs:
            return None
        rows, units = np.array(pairs).T
        by_unit = np.zeros((len(limits), len(grid.unit_bus)))
        factors = grid.unit_ptdf(lines, units, ratings.make_up_flows)
        by_unit[rows, units] = np.einsum("pl,lp->p", weights[rows], factors)
        return by_unit

    def bounds_mw(self, ratings: Ratings) -> np.ndarray:
        """Ratings by directions by monitors. The bound of an open line is that of the angle across it."""
        if not self.topology:
            return ratings.limit_mw
        bounds_mw = ratings.limit_mw.copy()
        bounds_mw[..., self.opened] = np.abs(self.grid.susceptance[self.opened]) * ratings.max_open_angle_rad
        return bounds_mw

    def limits_mw(self, limits: Sequence[Limit], ratings: Ratings) -> np.ndarray:
        """Each limit's bound, which is infinite after an outage that cannot happen."""
        monitor, outage, direction, rating = as_arrays(limits)
        bounds = self.bounds_mw(ratings)[rating, (direction < 0).astype(int), monitor]
        for row in np.flatnonzero((outage != NO_OUTAGE) & (self._lost_alone[outage] < 0)).tolist():
            if not self.can_happen(outage[row]):
                bounds[row] = np.inf
        return bounds


def _cancel_outages(
    weights: np.ndarray,
    factors: np.ndarray,
    rows: np.ndarray,
    lost: np.ndarray,
    several: dict[int, np.ndarray],
) -> None:
    """Add to rows of weights the share of their lost lines' flows that their own lines take over.

    Each of ``rows`` loses one line, and each of ``several`` any number.
    """
    weights[rows, lost] += np.einsum("rl,rl->r", weights[rows], factors[lost]) / (1 - factors[lost, lost])
    for row, lines in several.items():
        cancelling = _inverse(np.eye(len(lines)) - factors[np.ix_(lines, lines)].T)
        weights[row, lines] += factors[lines] @ weights[row] @ cancelling


def _inverse(matrix: np.ndarray) -> np.ndarray:
    if not matrix.size:
        return matrix
    # NumPy's own spends longer on its checks than on a matrix so small.
    *_, inverse, failed = dgesv(matrix, np.eye(len(matrix)))
    return np.full_like(matrix, 1 / SINGULAR) if failed else inverse

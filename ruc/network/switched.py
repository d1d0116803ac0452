"""LODFs (line outage distribution factors), and a grid under a topology, by low-rank updates.

A line that is open or lost is a flow-cancelling transaction: a pair of injections at its ends that carries
the line's flow. So one factorisation serves every topology and every contingency, of one line or of several
(Guo et al., 2009, doi:10.1109/TPWRS.2009.2023273).

A split is the opening of a coupler of zero impedance, and of rank one too. The angle between the bars acts as
a phase shift on each line of the second bar, and takes the value that cancels the coupler's flow.

An open line's or coupler's "flow" here is its susceptance times the angle across it. Only ``flows`` gives it
as zero.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import chain

import numpy as np
from scipy.linalg.lapack import dgesv

from ruc.network.connectivity import SwitchedGraph
from ruc.network.grid import SINGULAR
from ruc.network.limits import FlowSums, Limit, as_arrays
from ruc.network.ratings import Ratings
from ruc.network.states import Rating
from ruc.network.topology import Remedy, Topology

GRIDS_KEPT = 128


class SwitchedGrid(SwitchedGraph):
    @cached_property
    def admissible(self) -> bool:
        return self.is_whole and not self.is_singular

    @cached_property
    def is_singular(self) -> bool:
        """With negative reactances, a network that is whole can still have undefined flows."""
        return not np.abs(self._cancelling).max(initial=0) < 1 / SINGULAR

    @cached_property
    def remedied(self) -> dict[int, "SwitchedGrid"]:
        """By outage: the grid under the actions that hold after its remedy. The outage comes on top."""
        armed = (remedy.outage for remedy in self.topology.remedies if remedy.steps)
        return {outage: switched_grid(self.grid, self.topology.after(outage)) for outage in armed}

    def of(self, limit: Limit) -> "SwitchedGrid":
        """The grid in a limit's state."""
        return self.remedied.get(limit.outage, self) if limit.rating == Rating.EMERGENCY else self

    def has_closed(self, remedy: Remedy) -> bool:
        """Whether each line and coupler that a remedy opens is closed after its outage."""
        lines = [*remedy.steps.open_lines, *(split.coupler for split in remedy.steps.splits)]
        return bool(self.closed[lines].all()) and set(lines).isdisjoint(self.lost_in(remedy.outage))

    def can_take(self, remedy: Remedy) -> bool:
        """Whether a remedy leaves the network connected after its own outage. It need withstand no other."""
        if not (self.can_happen(remedy.outage) and self.has_closed(remedy)):
            return False
        after = switched_grid(self.grid, self.topology.preventive.adding(*remedy.steps))
        # Its flows are computed with the remedy first, so that network must not be singular either.
        return after.having_lost(remedy.outage).admissible and not after.is_singular

    def having_lost(self, outage: int) -> "SwitchedGrid":
        """The grid with an outage's lines open. To be admissible, it need withstand no other outage."""
        lost = Topology.opening(self.lost_in(outage))
        return switched_grid(self.grid.without_outages, self.topology.preventive.adding(*lost))

    @cached_property
    def _involved(self) -> np.ndarray:
        """The open lines and couplers, and then the other lines on second bars."""
        if not self.splits:
            return self.opened
        moved = (line for split in self.splits for line in split.moved)
        return np.fromiter(dict.fromkeys([*self.opened.tolist(), *moved]), dtype=int)

    @cached_property
    def _signs(self) -> np.ndarray:
        """Actions by involved lines: the flow that each action cancels. A split cancels its bar's outflow."""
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

    @cached_property
    def _shifts(self) -> np.ndarray:
        """The part of ``_shares`` that is a phase shift: a transaction that its own line does not carry."""
        return self._shares - np.eye(*self._shares.shape)

    def _effects(self, ptdfs: np.ndarray) -> np.ndarray:
        """Each action's effect on the flows of some lines, which begin with the involved lines.

        ``ptdfs`` has a row for a transfer across each involved line, and a column for each of those lines.
        """
        if not self.splits:
            return ptdfs
        effects = self._shares @ ptdfs
        effects[:, : len(self._involved)] -= self._shifts
        return effects

    def _effects_on_all(self) -> np.ndarray:
        if not self.splits:
            return self.grid.transfer_ptdf(self._involved)
        effects = self.grid.joint_transfer_ptdf(self._involved, self._shares)
        effects[:, self._involved] -= self._shifts
        return effects

    @cached_property
    def _cancelling(self) -> np.ndarray:
        """The matrix that turns the unswitched flows to be cancelled into the size of each action."""
        effects = self._effects(self.grid.transfer_ptdf(self._involved, self._involved))
        return _inverse(self._signs[:, : len(self.opened)] - self._cancelled(effects).T)

    @cached_property
    def response(self) -> np.ndarray:
        """Actions by lines: the change in each flow per MW that an action cancels."""
        return self._cancelling.T @ self._effects_on_all()

    def redistribute(self, grid_flows: np.ndarray) -> np.ndarray:
        """The flows under this topology, from the flows on the unswitched grid. The last axis is lines."""
        if not self.is_switched:
            return grid_flows
        return grid_flows + self._cancelled(grid_flows[..., self._involved]) @ self.response

    def redistribute_from(self, earlier: "SwitchedGrid", flows: np.ndarray) -> np.ndarray:
        """The flows under this topology, from those under some of its actions. The last axis is lines."""
        cancelled = self._cancelled((flows * earlier.closed)[..., self._involved])
        return flows + (cancelled * earlier.closed[self.opened]) @ self.response

    def weights_on(self, earlier: "SwitchedGrid", weights: np.ndarray) -> np.ndarray:
        """The transpose of ``redistribute_from``: weights on the earlier flows that give the same sum."""
        moved = np.zeros(len(weights))
        moved[self._involved] = (self.response @ weights * earlier.closed[self.opened]) @ self._signs
        return weights + moved * earlier.closed

    def _transfers(
        self, factors: np.ndarray, across: np.ndarray, involved: np.ndarray | slice, response: np.ndarray
    ) -> np.ndarray:
        """Transfer PTDFs under this topology, from the unswitched ones. A transfer follows a moved end."""
        by_involved = factors[:, involved]
        if self.splits:
            by_involved = by_involved - (across[:, None] == self._involved)
        return factors + self._cancelled(by_involved) @ response

    def transfer_ptdf(self, across: np.ndarray, lines: np.ndarray) -> np.ndarray:
        """The flow per MW sent between the ends of each line of ``across``: ``across`` by ``lines``."""
        count, lines = len(self._involved), np.r_[self._involved, lines]
        response = self._cancelling.T @ self._effects(self.grid.transfer_ptdf(self._involved, lines))
        factors = self.grid.transfer_ptdf(across, lines)
        return self._transfers(factors, across, slice(count), response)[:, count:]

    def self_ptdf_rise(self) -> np.ndarray:
        """The rise that switching causes in each line's PTDF for a transfer between the line's own ends."""
        grid = self.grid
        across = self._effects_on_all() * grid.susceptance[self.opened, None]
        return np.sum(across * self.response, axis=0) / np.where(grid.in_service, grid.susceptance, 1)

    def flows(self, injection_mw: np.ndarray, control_mw: np.ndarray | None = None) -> np.ndarray:
        return self.with_open_flows(injection_mw, control_mw) * self.closed

    def with_open_flows(self, injection_mw: np.ndarray, control_mw: np.ndarray | None) -> np.ndarray:
        """The flows, with the "flow" of each open line and coupler too."""
        return self.redistribute(self.grid.flows(injection_mw, control_mw))

    def injection_mw(self, flows_mw: np.ndarray) -> np.ndarray:
        """The inverse of ``flows``. Nothing injects at a bar itself, so a split bus counts as whole."""
        return self.grid.incidence @ (flows_mw * self.closed)

    def grid_weights(self, weights: np.ndarray) -> np.ndarray:
        """Weights on the unswitched flows that give the same sum as ``weights`` on the switched flows."""
        weights = weights * self.closed
        weights[self._involved] += self.response @ weights @ self._signs
        return weights

    def actions_by_transfer(self, by_involved: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Actions by transfers: the flow that each action must cancel per MW sent, from unswitched PTDFs."""
        rows = by_involved(self._involved)
        return self._signs @ rows if self.splits else rows

    @cached_property
    def actions_by_outage(self) -> np.ndarray:
        """Actions by single-line outages: the flow to cancel per MW sent across the lost line."""
        grid = self.grid

        def by_involved(lines: np.ndarray) -> np.ndarray:
            rows = grid.outage_ptdf(lines)
            # A transfer follows a moved end.
            return rows - (lines[:, None] == grid.single_lines) if self.splits else rows

        return self.actions_by_transfer(by_involved)

    @cached_property
    def transfer_per_mw(self) -> np.ndarray:
        """For each single-line outage, the transaction that cancels 1 MW on its line; 0 for an open line."""
        lines = self.grid.single_lines
        left = 1 - self.grid.outage_self_ptdfs()
        if self.is_switched:
            left -= np.einsum("ac,ac->c", self.actions_by_outage, self.response.take(lines, 1))
        return self.closed[lines] / np.where(np.abs(left) < SINGULAR, SINGULAR, left)

    def lodf(self, lines: np.ndarray) -> np.ndarray:
        """LODFs, lines by single-line outages: the share of the lost line's flow that a line takes over."""
        factors = self.grid.outage_ptdf(lines)
        if self.is_switched:
            factors += self.response[:, lines].T @ self.actions_by_outage
        factors *= self.transfer_per_mw
        factors[lines[:, None] == self.grid.single_lines] = -1
        return factors

    def after_outage(self, flows: np.ndarray, outage: int) -> np.ndarray:
        """The flows after all the lines of an outage are lost. ``make_up`` handles the outage's units."""
        lost = np.array(self.lost_in(outage), dtype=int)
        factors = self.grid.transfer_ptdf(lost)
        if self.is_switched:
            factors = self._transfers(factors, lost, self._involved, self.response)
        flows = flows + _inverse(np.eye(len(lost)) - factors[:, lost].T) @ flows[lost] @ factors
        flows[lost] = 0
        return flows

    def make_up(self, outage: int, control_mw: np.ndarray, ratings: Ratings) -> np.ndarray | float:
        """The change in every flow once the units of an outage are lost, and their output is made up."""
        grid = self.grid
        if not (units := list(grid.lost_units[outage])):
            return 0.0
        lost_mw = np.bincount(grid.control_bus[units], control_mw[units], grid.bus_count)
        made_up_mw = grid.as_set(ratings.make_up_flows) * (grid.islands @ lost_mw)[grid.island[grid.from_bus]]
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
        """Each limit's flow as a sum of flows on the unswitched grid, and of the controls."""
        if not (self.remedied and limits):
            return self._combine(limits, ratings)
        return FlowSums.gathered(
            [(rows, switched._combine(own, ratings)) for switched, rows, own in self._by_grid(limits)]
        )

    def _by_grid(self, limits: Sequence[Limit]) -> Iterator[tuple["SwitchedGrid", np.ndarray, list[Limit]]]:
        """The limits in groups that share a grid, each with its rows."""
        groups: dict[SwitchedGrid, list[int]] = {}
        for row, limit in enumerate(limits):
            groups.setdefault(self.of(limit), []).append(row)
        for switched, rows in groups.items():
            yield switched, np.array(rows), [limits[row] for row in rows]

    def _combine(self, limits: Sequence[Limit], ratings: Ratings) -> FlowSums:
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

        across = lines[: len(removed)]
        ptdfs = grid.transfer_ptdf(across, lines)
        response = self._cancelling.T @ self._effects(ptdfs[:count])
        if len(alone) or several:
            factors = self._transfers(ptdfs, across, slice(count), response)
            _cancel_outages(
                weights, factors, alone, place[lost_alone], {r: place[c] for r, c in several.items()}
            )
        through_actions = weights @ response.T
        if self.splits:
            through_actions = through_actions @ self._signs
            # A second bar's injection leaves by its lines, and not by the open coupler.
            weights[:, len(self.open_lines) : len(self.opened)] = 0
        weights[:, :count] += through_actions
        return FlowSums(lines, weights, self._by_control(limits, lines, weights, ratings))

    @cached_property
    def _lost_alone(self) -> np.ndarray:
        """By outage, with ``NO_OUTAGE`` last: the lost line, if one closed line is all it takes, or -1."""
        grid, lines = self.grid, np.full(len(self.grid.outages) + 1, -1)
        lines[grid.single_outages] = np.where(self.closed[grid.single_lines], grid.single_lines, -1)
        return lines

    def _terms_of(self, limits: Sequence[Limit]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The ``terms`` of all the limits as three arrays: the limit's row, the line and the weight."""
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

    def _by_control(
        self, limits: Sequence[Limit], lines: np.ndarray, weights: np.ndarray, ratings: Ratings
    ) -> np.ndarray | None:
        """Limits by controls. A lost unit changes injections, and no weight: its factor is a shift factor."""
        grid = self.grid
        if not (grid.loses_units or len(grid.shifters)):
            return None
        pairs = [
            (row, unit)
            for row, limit in enumerate(limits)
            if not limit.is_intact
            for unit in grid.lost_units[limit.outage]
        ]
        if not (pairs or len(grid.shifters)):
            return None
        (rows, units), by_control = (
            np.array(pairs, dtype=int).reshape(-1, 2).T,
            grid.by_shifters(weights, lines),
        )
        factors = grid.unit_ptdf(lines, units, grid.as_set(ratings.make_up_flows))
        by_control[rows, units] = np.einsum("pl,lp->p", weights[rows], factors)
        return by_control

    def bounds_mw(self, ratings: Ratings) -> np.ndarray:
        """Ratings by directions by monitors. The bound of an open line is that of the angle across it."""
        if not self.is_switched:
            return ratings.limit_mw
        bounds_mw = ratings.limit_mw.copy()
        bounds_mw[..., self.opened] = self._open_bounds_mw(self.opened, ratings)
        return bounds_mw

    def _open_bounds_mw(self, lines: np.ndarray | int, ratings: Ratings) -> np.ndarray:
        return np.abs(self.grid.susceptance[lines]) * ratings.max_open_angle_rad

    def limits_mw(self, limits: Sequence[Limit], ratings: Ratings) -> np.ndarray:
        """Each limit's bound, which is infinite in a state that this topology does not have."""
        monitor, outage, direction, rating = as_arrays(limits)
        bounds = ratings.limit_mw[rating, (direction < 0).astype(int), monitor]
        opened, armed, lost_alone = self.opened.tolist(), self.armed, self._lost_alone[outage].tolist()
        for row, (limit, lost) in enumerate(zip(limits, lost_alone, strict=True)):
            after = self.of(limit) if armed else self
            if limit.monitor in (opened if after is self else after.opened):
                bounds[row] = after._open_bounds_mw(limit.monitor, ratings)
            if after is self and (
                (limit.outage in armed) != limit.waits or (lost < 0 and not self.can_happen(limit.outage))
            ):
                bounds[row] = np.inf
        return bounds

    def hard_limits(self, limits: Sequence[Limit]) -> np.ndarray:
        """Whether no penalty may buy each limit: the angle across an open line or coupler, or a remedy's."""
        opened, remedied = self.opened.tolist(), self.remedied
        return np.array([limit.monitor in opened or limit.outage in remedied for limit in limits], dtype=bool)


switched_grid = lru_cache(GRIDS_KEPT)(SwitchedGrid)
"""A search's trials share most of their remedies, and so those grids' factors."""


def _cancel_outages(
    weights: np.ndarray,
    factors: np.ndarray,
    rows: np.ndarray,
    lost: np.ndarray,
    several: dict[int, np.ndarray],
) -> None:
    """Apply LODFs to ``weights`` in place, so that each row gives its flow after its own outage.

    Each row of ``rows`` loses its one line of ``lost``. Each row of ``several`` loses any number of lines.
    """
    taken_over = np.einsum("rl,rl->r", weights.take(rows, 0), factors.take(lost, 0))
    weights[rows, lost] += taken_over / (1 - factors.diagonal().take(lost))
    for row, lines in several.items():
        cancelling = _inverse(np.eye(len(lines)) - factors[np.ix_(lines, lines)].T)
        weights[row, lines] += factors[lines] @ weights[row] @ cancelling


def _inverse(matrix: np.ndarray) -> np.ndarray:
    if not matrix.size:
        return matrix
    # On a matrix this small, numpy.linalg.inv spends longer on its checks than on the inverse.
    *_, inverse, failed = dgesv(matrix, np.eye(len(matrix)))
    return np.full_like(matrix, 1 / SINGULAR) if failed else inverse

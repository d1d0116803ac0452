"""The SCUC of one hour: its relaxation, a dive, and its MIP with lazy security constraints."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ruc.commitment import tuning
from ruc.commitment.dive import INTEGRALITY, dive
from ruc.commitment.markup import marked_up
from ruc.commitment.progress import relative_gap
from ruc.model.balance import ARTIFICIAL_MARKUP
from ruc.model.lp.hour_block import SolvedHour
from ruc.model.lp.secure_lp import HourNetwork, SecureLP, Solution
from ruc.model.resources import ResourceModel, Role
from ruc.network.contingencies import find_overloads
from ruc.network.limits import Limit
from ruc.network.states import Rating
from ruc.runtime.clock import Deadline
from ruc.runtime.step_options import CommitmentOptions
from ruc.runtime.words import CENT
from ruc.solver.highs import REDUCED
from ruc.solver.mip import solve_mip
from ruc.solver.presolve import presolve
from ruc.solver.program import MipLimits, Program


class HourCommitment(NamedTuple):
    """One hour's limits, bound, relaxation and incumbent so far. Values are indexed by the hour's columns."""

    limits: Sequence[Limit]
    bound: float = -np.inf
    relaxed: SolvedHour | None = None
    relaxed_values: np.ndarray | None = None
    objective: float = np.inf
    values: np.ndarray | None = None
    overload_penalty: float = 0.0

    @property
    def gap(self) -> float:
        return np.inf if self.values is None else relative_gap(self.objective, self.bound)

    def with_schedule(self, solution: Solution) -> "HourCommitment":
        """This hour with ``solution`` as its incumbent, if that lowers the objective."""
        if solution.objective >= self.objective:
            return self
        penalty = solution.hours[0].overload_penalty
        return self._replace(objective=solution.objective, values=solution.values, overload_penalty=penalty)

    def with_limits(self, limits: Sequence[Limit]) -> "HourCommitment":
        return self._replace(limits=list(dict.fromkeys([*self.limits, *limits])))


class HourTask(NamedTuple):
    resources: ResourceModel
    known: HourCommitment
    deadline: Deadline
    options: CommitmentOptions | None = None
    """Without options, only the relaxation is solved."""
    nodes: int | None = None


def relax_hour(networks: Sequence[HourNetwork], task: HourTask) -> HourCommitment:
    """Solve an hour's LP relaxation, and find a first commitment by a dive."""
    lp = _lp(networks, task.resources, task.known)
    outcome = lp.solve(deadline=task.deadline, rough=True)
    if (solution := outcome.unless_failed()) is None:
        return task.known
    (hour,) = solution.hours
    known = HourCommitment(hour.binding, outcome.bound, hour, solution.values)
    if task.options is None:
        return known
    # A new LP, without the rows and columns that only the first rounds needed.
    lp = _lp(networks, task.resources, known)
    found = dive(lp, solution, np.flatnonzero(task.resources.program.integer), task.deadline)
    if found is None:
        return known
    return known.with_limits(found.hours[0].binding).with_schedule(found)


def solve_hour_mip(networks: Sequence[HourNetwork], task: HourTask) -> HourCommitment:
    """Solve an hour's MIP. With no node limit, repeat while its solutions violate limits that it lacked."""
    assert task.options is not None
    resources, options = task.resources, task.options
    known = task.known.with_limits(_nearly_binding(networks[resources.hours[0]], task.known))
    while known.gap > options.gap and not task.deadline.passed:
        lp, before = _lp(networks, resources, known), len(known.limits)
        if task.nodes is None or options.losses:
            lp.complete(resources.hours)
        start = None if known.values is None else known.values[resources.program.integer].round()
        limits = MipLimits(tuning.REPEAT_GAP_SHARE * options.gap, nodes=task.nodes, deadline=task.deadline)
        outcome = lp.solve_mip(_bounding_imbalance(lp), limits, start, options.solver)
        known = known._replace(bound=max(known.bound, outcome.bound))
        if outcome.solution is not None:
            known = _repaired(networks, task._replace(known=known), lp.values_of(outcome.solution.values))
        if task.nodes is not None or len(known.limits) == before:
            break
    return known


def polish_hour(networks: Sequence[HourNetwork], marked: tuple[HourTask, np.ndarray]) -> HourCommitment:
    """Commit again with the penalties marked up. The task comes with the formulation's ``is_penalty``."""
    task, is_penalty = marked
    resources, networks = marked_up(
        task.resources, networks, is_penalty, task.resources.hours, tuning.POLISH_MARKUP
    )
    afresh = task.known._replace(objective=np.inf, values=None)
    found = solve_hour_mip(networks, task._replace(resources=resources, known=afresh))
    # If no penalty is left, the mark-up does not affect the objective.
    paid = resources.program.cost * is_penalty[resources.columns]
    is_clear = found.values is not None and found.overload_penalty + paid @ found.values < CENT
    return found._replace(bound=task.known.bound) if is_clear else task.known


def idle_at_no_cost(resources: ResourceModel, known: HourCommitment) -> np.ndarray:
    """The binaries of the units that are off, though their minimum output costs nothing."""
    if known.values is None:
        return np.array([], dtype=int)
    program = resources.program
    return np.flatnonzero(
        program.integer & (resources.unit >= 0) & (program.cost == 0) & (known.values < 0.5)
    )


def switch_on_free_units(networks: Sequence[HourNetwork], task: HourTask) -> HourCommitment:
    """Break ties by curtailing a unit rather than stopping it, since switching can only use running units."""
    resources, known = task.resources, task.known
    assert known.values is not None
    binaries, idle = np.flatnonzero(resources.program.integer), idle_at_no_cost(resources, known)
    values = known.values.round()
    while idle.size and not task.deadline.passed:
        held = np.setdiff1d(binaries, idle)
        program = resources.program.fixing(held, values[held])
        cost = program.cost.copy()
        cost[idle] = -tuning.FREE_UNIT_REWARD
        lp = _lp(networks, replace(resources, program=replace(program, cost=cost)), known)
        if (solution := lp.solve(deadline=task.deadline, rough=True).unless_failed()) is None:
            break
        known = known.with_limits(solution.hours[0].binding)
        is_partly_on = np.abs(solution.values[idle] - solution.values[idle].round()) > INTEGRALITY
        if not is_partly_on.any():
            rewards = tuning.FREE_UNIT_REWARD * solution.values[idle].sum()
            found = known._replace(objective=np.inf).with_schedule(solution)
            return found._replace(objective=solution.objective + rewards)
        idle = idle[~is_partly_on]
    return known


def _lp(networks: Sequence[HourNetwork], resources: ResourceModel, known: HourCommitment) -> SecureLP:
    network = networks[resources.hours[0]]._replace(limits=known.limits)
    return SecureLP(resources, [network], by_output=True, **REDUCED)


def _repaired(networks: Sequence[HourNetwork], task: HourTask, values: np.ndarray) -> HourCommitment:
    """Dispatch a commitment under all limits. If new limits bind, a small MIP recommits units near them."""
    assert task.options is not None
    resources, known = task.resources, task.known
    is_binary = resources.program.integer
    is_free = (
        np.abs(values - (values if known.relaxed_values is None else known.relaxed_values)) > INTEGRALITY
    )
    for repairs_left in reversed(range(tuning.REPAIRS + 1)):
        frozen = replace(
            resources, program=resources.program.fixing(np.flatnonzero(is_binary), values[is_binary].round())
        )
        if (solution := _lp(networks, frozen, known).solve(rough=True).unless_failed()) is None:
            break
        broken = [limit for limit in solution.hours[0].binding if limit not in known.limits]
        known = known.with_limits(broken).with_schedule(solution)
        if not (broken and repairs_left) or known.gap <= task.options.gap or task.deadline.passed:
            break
        is_free |= np.isin(resources.unit, _units_near(networks[resources.hours[0]], broken))
        lp, held = _lp(networks, resources, known), np.flatnonzero(is_binary & ~is_free)
        small = presolve(lp.program().fixing(lp.place[held], values[held].round()))
        target = known.bound + tuning.REPEAT_GAP_SHARE * task.options.gap * abs(known.bound)
        limits = MipLimits(
            task.options.gap / tuning.REPAIR_GAP_DIVISOR, target=target, nodes=1, deadline=task.deadline
        )
        if (found := solve_mip(small.program, limits, solver=task.options.solver).solution) is None:
            break
        values = lp.values_of(small.expand(found.values))
    return known


def _units_near(network: HourNetwork, limits: Sequence[Limit]) -> np.ndarray:
    """The units with the largest shift factors on each limit, in either direction."""
    grid, flows = network.switched.grid, network.switched.combine(limits, network.ratings)
    factors = flows.ptdf(grid, grid.unit_bus)
    if flows.by_control is not None:
        factors += flows.by_control[:, : len(grid.unit_bus)]
    effects = np.abs(factors - np.median(factors, axis=1, keepdims=True)).round(9)
    return np.argsort(-effects, axis=1, kind="stable")[:, : tuning.UNITS_NEAR_A_LIMIT].ravel()


def _nearly_binding(network: HourNetwork, known: HourCommitment) -> list[Limit]:
    """The worst outage of each line near its limit. Rounding a commitment moves the relaxation's flows."""
    if (hour := known.relaxed) is None:
        return []
    tighter = (
        network.ratings.only(rating, tuning.NEARLY_BINDING_SHARE)
        for rating in (Rating.NORMAL, Rating.EMERGENCY)
    )
    found = (find_overloads(network.switched, each, hour.injection_mw, hour.control_mw) for each in tighter)
    return [limit for limits in found for limit in limits]


def _bounding_imbalance(lp: SecureLP) -> Program:
    """A relaxation of the MIP that needs no dense column for unserved load and surplus at every bus.

    One artificial column stands for all the columns of its kind. At their price, it relieves every limit as
    much as the best bus for that limit would.
    """
    program, (block,), resources = lp.program(), lp.blocks, lp.resources
    if not lp.waiting.any():
        return program
    own = np.flatnonzero(resources.role == Role.ARTIFICIAL)
    program.cost[lp.place[own]] /= ARTIFICIAL_MARKUP
    grid, flows = block.switched.grid, block.switched.combine(list(block.limits), block.ratings)
    factors = flows.ptdf(grid, np.arange(grid.bus_count))
    relief = np.where(
        resources.injection[:, own].data > 0, factors.min(axis=1)[:, None], -factors.max(axis=1)[:, None]
    )
    rows, columns = np.meshgrid(block.limit_rows, lp.place[own], indexing="ij")
    added = sparse.csr_matrix((relief.ravel(), (rows.ravel(), columns.ravel())), shape=program.matrix.shape)
    return replace(program, matrix=program.matrix + added)

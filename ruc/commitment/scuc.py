"""SCUC: solving the commitment's MIP to a gap, by primal heuristics before branch and bound.

The LP relaxation is tight, so it most often proves a good incumbent with no branching. The steps go from
quick to slow, and the search ends at the first that closes the gap: dives, a neighbourhood search like RINS,
and the whole MIP with lazy security constraints.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ruc.commitment import tuning
from ruc.commitment.bands import within_band
from ruc.commitment.diagnosis import explain_infeasibility
from ruc.commitment.dive import INTEGRALITY, dive
from ruc.commitment.hour_by_hour import HourSolver
from ruc.commitment.lagrangian import NearMargin
from ruc.commitment.like_units import NO_COUNTS, LikeUnits
from ruc.commitment.markup import marked_up
from ruc.commitment.progress import relative_gap
from ruc.commitment.relaxation import Relaxation, relax
from ruc.commitment.search_state import SearchState
from ruc.commitment.subproblems import Subproblems
from ruc.commitment.whole_mip import WholeMip
from ruc.dispatch.sced import Dispatch, dispatch, freeze
from ruc.model.formulation import Formulation
from ruc.model.lp.secure_lp import HourNetwork, SecureLP
from ruc.model.resources import ResourceModel
from ruc.runtime.clock import NEVER, Deadline
from ruc.runtime.executor import Executor, Serial
from ruc.runtime.step_options import CommitmentOptions
from ruc.runtime.words import CENT
from ruc.schema.added import has_commitment
from ruc.solver.highs import QUICK
from ruc.solver.mip import solve_mip
from ruc.solver.outcome import Outcome, Status
from ruc.solver.presolve import presolve
from ruc.solver.program import MipLimits

SOLVER_ROUNDING = 1e-6


def commit(
    formulation: Formulation,
    networks: Sequence[HourNetwork],
    options: CommitmentOptions,
    deadline: Deadline = NEVER,
    last_moment: Deadline = NEVER,
    start: Dispatch | None = None,
    executor: Executor | None = None,
    *,
    polishes: bool = True,
) -> Outcome[Dispatch]:
    """The SCUC's incumbent, dispatched, and its bound. The status is optimal if the gap was reached.

    The search improves an incumbent until ``deadline``, but looks for a first one until ``last_moment``.
    """
    executor = executor or Serial()
    if start is None and (given := _with_nothing_added(formulation)):
        # From this start, a unit is added only if that lowers the cost, whatever the gap.
        search = ScucSearch(given, networks, options, executor, deadline.share(0.5), deadline, None, polishes)
        if found := search.run().solution:
            start = replace(found, frozen=replace(found.frozen, formulation=formulation))
    return ScucSearch(formulation, networks, options, executor, deadline, last_moment, start, polishes).run()


def commit_again(
    day: Dispatch, held: np.ndarray, options: CommitmentOptions, deadline: Deadline, executor: Executor
) -> Dispatch:
    """A commitment that is no worse, on a dispatch's topologies. ``held``, hours by units, keep their status.

    ``day`` is most often within the gap already, so a local search goes on from there. Penalties are marked
    up, since they would fit within the gap too.
    """
    formulation, hours = day.frozen.formulation, day.frozen.resources.hours
    program = formulation.resources.program.fixing(formulation.on_columns[held], day.on[held])
    resources, networks = marked_up(
        replace(formulation.resources, program=program),
        day.networks(),
        formulation.is_penalty,
        hours,
        tuning.AGAIN_MARKUP,
    )
    marked = replace(formulation, resources=resources)
    start = dispatch(freeze(marked, day.values), networks, executor=executor).require()
    search = ScucSearch(
        marked, networks, options, executor, deadline, deadline, start, False, dived=[start.values]
    )
    search.run(proves=False)
    best = search.descend()
    if best is start:
        return day
    return dispatch(freeze(formulation, best.values), day.networks(), executor=executor).require()


def _with_nothing_added(formulation: Formulation) -> Formulation | None:
    """The model with each unit off unless it must run. ``None`` with no given commitment, or a fixed one."""
    program, on = formulation.resources.program, formulation.variables["on"].places
    if not has_commitment(formulation.case) or np.array_equal(program.lower[on], program.upper[on]):
        return None
    resources = replace(formulation.resources, program=program.fixing(on, program.lower[on]))
    return replace(formulation, resources=resources)


@dataclass(eq=False)
class ScucSearch(SearchState):
    """The steps of one SCUC's search."""

    dived: list[np.ndarray] = field(default_factory=list)
    """The column values at the end of each dive."""
    relaxation: Relaxation | None = None
    rough_commitment: Callable[[], np.ndarray | None] | None = None
    """For when time runs out before any dive ends."""

    def run(self, *, proves: bool = True) -> Outcome[Dispatch]:
        """Without ``proves``, a MIP of many binaries gets the heuristics alone."""
        for _ in self._steps(proves):
            if self.proven and self.polishes:
                self.polish()
            if self.proven or self.deadline.passed:
                break
        self._commit_roughly()
        if self.incumbent is None or self.bound == -np.inf:
            if self.deadline.passed:
                return Outcome(Status.TIME_LIMIT)
            return Outcome(Status.INFEASIBLE, reason=explain_infeasibility(self.formulation))
        chosen = self.polished if self.polished and self.proven else self.incumbent
        bound = min(self.bound, self.incumbent.objective)
        if self.proven or relative_gap(chosen.objective, bound) <= self.options.gap + SOLVER_ROUNDING:
            return Outcome(Status.OPTIMAL, chosen, bound)
        return Outcome(Status.TIME_LIMIT if self.deadline.passed else Status.STOPPED, chosen, bound)

    def descend(self) -> Dispatch:
        """The incumbent after a search of its neighbourhoods that goes on within the gap."""
        assert self.incumbent is not None
        limits = MipLimits(tuning.AGAIN_GAP, nodes=tuning.AGAIN_NODES, deadline=self.deadline)
        for _ in range(tuning.AGAIN_NEIGHBOURHOODS):
            if self.relaxation is None or self.deadline.passed:
                break
            # A MIP that promised a gain and lacked a row may find one, now that it has the row.
            before = self.incumbent.objective
            promised = self._search_neighbourhood(self.relaxation, limits, tuning.AGAIN_REACH, **QUICK)
            if relative_gap(before, promised) < tuning.AGAIN_GAP:
                break
        return self.incumbent

    def fix_and_optimize(
        self, relaxation: Relaxation, free: np.ndarray, on: np.ndarray | None = None
    ) -> None:
        """Seek a better incumbent. Only ``free`` statuses may differ from its own, or from ``on``."""
        columns, own = self.formulation.on_columns[~free], relaxation.lp.resources.columns
        is_open = np.isin(columns, own)
        held, at = np.searchsorted(own, columns[is_open]), None if on is None else 1.0 * on[~free][is_open]
        limits = MipLimits(tuning.FIXING_GAP, nodes=tuning.FIXING_NODES, deadline=self.deadline)
        for _ in range(tuning.AGAIN_NEIGHBOURHOODS):
            if self.incumbent is None or self.deadline.passed:
                return
            # A MIP that promised a gain and lacked a row may find one, now that it has the row.
            promised = self._solve_holding(relaxation, held, limits, at, **QUICK)
            if relative_gap(self.incumbent.objective, promised) < SOLVER_ROUNDING:
                return

    def _steps(self, proves: bool = True) -> Iterator[None]:
        self.progress.step("presolving")
        resources, fixed_values = self.formulation.resources.presolved()
        binaries = resources.program.integer.sum()
        if not binaries:
            yield from self._dispatch_only(fixed_values)
        elif binaries >= tuning.LEAST_BINARIES_AN_HOUR * len(resources.hours) and not resources.ties_hours:
            yield from self._hour_by_hour(resources, fixed_values)
        elif _is_large(resources) and not self.formulation.couples_units:
            yield from self._near_margin()
        if (self.incumbent is None or self.bound == -np.inf) and not self.deadline.passed:
            yield from self._relax_and_round()
        choices = self.formulation.is_choice[resources.columns].sum()
        if self.deadline.passed or (not proves and choices > tuning.FEW_CHOICES):
            return
        yield from WholeMip(self, resources, fixed_values).steps()

    def _dispatch_only(self, values: np.ndarray) -> Iterator[None]:
        self.progress.step("dispatching")
        only = dispatch(freeze(self.formulation, values), self.networks, self.deadline, self.executor)
        if found := only.unless_failed():
            self.incumbent, self.networks = found, found.networks()
            self.progress.prove(only.bound if only.status is Status.LOCALLY_OPTIMAL else found.objective)
            yield

    def _hour_by_hour(self, resources: ResourceModel, fixed_values: np.ndarray) -> Iterator[None]:
        solver = HourSolver(resources, self.networks, self.executor, self.progress)
        solver.commit(self.options, self.soft_deadline, self.last_moment)
        solver.polish(self.formulation.is_penalty, self.options, self.soft_deadline)
        solver.break_ties(self.options, self.soft_deadline)
        if (values := solver.values()) is not None:
            self.networks = solver.networks
            self.dispatch_commitment(resources.expand(values, fixed_values))
            yield

    def _near_margin(self) -> Iterator[None]:
        search = NearMargin(self.formulation, self.networks, self.executor, self.progress)
        last, self.rough_commitment = None, search.rough_commitment
        for last in search.relaxations(self.soft_deadline):
            self.relaxation = last
            excess = relative_gap(last.solution.objective, self.bound)
            if not self.dived and excess <= tuning.NEAR_MARGIN_GAP_SHARE * self.options.gap:
                self._dive(last, self.soft_deadline)
            yield
        if last is not None:
            for large_first in (True, False):
                self._dive(last, self.soft_deadline, large_first)
                yield
            yield from self._search_neighbourhoods(last)
        self.networks = search.networks
        self._commit_roughly()
        yield

    def _commit_roughly(self) -> None:
        rough, self.rough_commitment = self.rough_commitment, None
        if self.incumbent is None and rough and (values := rough()) is not None:
            self.dispatch_commitment(values)

    def _relax_and_round(self) -> Iterator[None]:
        self.progress.step("solving the relaxation")
        nothing = np.array([], dtype=int)
        root = relax(self.formulation, nothing, nothing, self.networks, self.deadline)
        if (whole := root.solution) is None:
            return
        self.relaxation = whole
        self.progress.prove(root.bound)
        self.learn_limits(whole.lp)
        penalties = self.formulation.penalty_by_hour(whole.values, whole.solution)
        self.clear_hours = np.flatnonzero(penalties < CENT)
        if len(self._choices(whole.lp)) <= tuning.FEW_CHOICES:
            self._dive(whole, self.deadline)
            yield
            return
        subproblems = Subproblems(self.formulation, self.executor.workers)
        if not self.formulation.couples_units:
            self.rough_commitment = partial(subproblems.schedule, whole.values)
        for band in tuning.BANDS:
            narrow = within_band(whole, band, subproblems, self.networks, self.deadline)
            self._dive(narrow or whole, self.deadline, band.large_first)
            yield
        yield from self._search_neighbourhoods(whole)

    def _choices(self, lp: SecureLP) -> np.ndarray:
        return np.flatnonzero(self.formulation.is_choice[lp.resources.columns])

    def _dive(self, relaxation: Relaxation, deadline: Deadline, large_first: bool = False) -> None:
        lp, choices, weights = relaxation.lp, self._choices(relaxation.lp), None
        self.progress.step("diving", lp.blocks)
        if large_first:
            sizes_mw = np.array([*(np.max(unit.max_mw) for unit in self.formulation.case.units), 0.0])
            weights = sizes_mw[lp.resources.unit[choices]] / max(sizes_mw.max(), 1.0)
        if found := dive(lp, relaxation.solution, choices, deadline, weights, self.options.gap):
            self.dived.append(lp.resources.expand(found.values, relaxation.fixed_values))
            self.consider(lp, relaxation.fixed_values, found.values)

    def _search_neighbourhoods(self, relaxation: Relaxation) -> Iterator[None]:
        self._search_neighbourhood(relaxation, self._within_gap(tuning.QUICK_NODES), **QUICK)
        yield
        if not self.is_provable:
            self._search_neighbourhood(
                relaxation,
                self._within_gap(tuning.NEIGHBOURHOOD_NODES),
                tuning.NEIGHBOURHOOD_REACH,
                counts=True,
                **QUICK,
            )
            yield

    def _within_gap(self, nodes: int) -> MipLimits:
        gap = self.options.gap / tuning.NEIGHBOURHOOD_GAP_DIVISOR
        return MipLimits(gap, target=self.target, nodes=nodes, deadline=self.deadline)

    def _search_neighbourhood(
        self, relaxation: Relaxation, limits: MipLimits, reach: int = 0, **settings: Any
    ) -> float:
        """Solve a small MIP over the binaries on which the dives, the incumbent and the relaxation differ.

        A unit is free within ``reach`` periods of those too, and of its starts and stops. The result is the
        MIP's objective.
        """
        if self.incumbent is None:
            return np.inf
        self.progress.step("searching a neighbourhood")
        lp, choices = relaxation.lp, self._choices(relaxation.lp)
        tried = np.array([self.incumbent.values, *self.dived])[:, lp.resources.columns[choices]]
        held = choices[(np.abs(tried - relaxation.solution.values[choices]) < INTEGRALITY).all(axis=0)]
        if reach:
            # Imported late: few commitments need it, and every run loads this module.
            from scipy.ndimage import maximum_filter, minimum_filter

            on, free = self.formulation.on_columns, lp.resources.columns[np.setdiff1d(choices, held)]
            window = 2 * reach + 1, 1
            changes = maximum_filter(self.incumbent.on, window) != minimum_filter(self.incumbent.on, window)
            near = on[maximum_filter(np.isin(on, free), window) | changes]
            held = held[~np.isin(lp.resources.columns[held], near)]
        return self._solve_holding(relaxation, held, limits, **settings)

    def _solve_holding(
        self,
        relaxation: Relaxation,
        held: np.ndarray,
        limits: MipLimits,
        at: np.ndarray | None = None,
        counts: bool = False,
        **settings: Any,
    ) -> float:
        """Solve the MIP with some of the LP's binaries held, ``at`` some values or as in the incumbent.

        With ``counts`` of the like units, the solver takes another path, and so finds other schedules.
        """
        lp = relaxation.lp
        for block, network in zip(lp.blocks, self.networks, strict=True):
            block.add_limits(network.limits)
        best = self.incumbent_in(lp)
        small = presolve(lp.program().fixing(lp.place[held], best[lp.place[held]] if at is None else at))
        like = NO_COUNTS
        if counts:
            like = LikeUnits.of(self.formulation, lp.whole_columns()[small.columns], self.options.solver)
        start = like.start(small.program, best[small.columns]) if at is None else None
        program, settings = like.added_to(small.program), settings | like.settings
        if found := solve_mip(program, limits, start, self.options.solver, **settings).solution:
            values = small.expand(found.values[: small.program.column_count])
            self.consider(lp, relaxation.fixed_values, lp.values_of(values))
        return found.objective if found else np.inf


def _is_large(resources: ResourceModel) -> bool:
    curved = resources.is_curved.sum()
    return len(resources.rows) + tuning.ROWS_A_CURVED_SEGMENT * curved > tuning.LARGE_ROWS

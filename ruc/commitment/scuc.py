"""SCUC: solving the commitment's MIP to a gap, by primal heuristics before branch and bound.

The LP relaxation is tight, so it most often proves a good incumbent with no branching. The steps go from
quick to slow, and the search ends at the first that closes the gap: dives, a neighbourhood search like RINS,
and the whole MIP with lazy security constraints.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ruc.commitment import tuning
from ruc.commitment.bands import within_band
from ruc.commitment.diagnosis import explain_infeasibility
from ruc.commitment.dive import INTEGRALITY, dive
from ruc.commitment.hour_by_hour import HourSolver
from ruc.commitment.lagrangian import NearMargin
from ruc.commitment.loss_ceiling import LossCeiling
from ruc.commitment.markup import marked_up
from ruc.commitment.polishing import polish
from ruc.commitment.progress import Progress, relative_gap
from ruc.commitment.relaxation import Relaxation, relax
from ruc.commitment.subproblems import Subproblems
from ruc.dispatch.sced import Dispatch, dispatch, freeze
from ruc.model.formulation import Formulation
from ruc.model.lp.secure_lp import HourNetwork, SecureLP
from ruc.model.resources import ResourceModel, Role
from ruc.runtime.clock import NEVER, Deadline
from ruc.runtime.executor import Executor, Serial
from ruc.runtime.step_options import CommitmentOptions
from ruc.runtime.words import CENT
from ruc.schema.added import has_commitment
from ruc.solver.highs import DEVEX, PROVING, QUICK
from ruc.solver.mip import solve_mip
from ruc.solver.outcome import Outcome, Status
from ruc.solver.presolve import presolve
from ruc.solver.program import MipLimits

log = logging.getLogger(__name__)

ROUNDING = 1e-9
CURVE_ROUNDING = 5e-7
"""Cost curves and losses are met only to a tolerance, so no smaller gap can be proven with them."""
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
class ScucSearch:
    """The state of one SCUC's search: its incumbent, its bound, and the limits that it has needed."""

    formulation: Formulation
    networks: Sequence[HourNetwork]
    options: CommitmentOptions
    executor: Executor
    soft_deadline: Deadline
    last_moment: Deadline
    incumbent: Dispatch | None
    polishes: bool
    """Whether to polish an incumbent that is within the gap. One that is not is always polished."""
    progress: Progress = field(default_factory=Progress)
    clear_hours: np.ndarray = field(default_factory=lambda: np.array([], dtype=int))
    """The hours in which the LP relaxation pays no penalty."""
    dived: list[np.ndarray] = field(default_factory=list)
    """The column values at the end of each dive."""
    relaxation: Relaxation | None = None
    polished: Dispatch | None = None
    """The incumbent after polishing, once that has run. It is the answer if it is within the gap."""

    @property
    def bound(self) -> float:
        return self.progress.bound

    @property
    def deadline(self) -> Deadline:
        return self.last_moment if self.incumbent is None or self.bound == -np.inf else self.soft_deadline

    @property
    def premium(self) -> float:
        """The cost that polishing adds to the incumbent."""
        return self.polished.objective - self.incumbent.objective if self.polished and self.incumbent else 0.0

    @property
    def target(self) -> float:
        """The highest objective that is within the gap of the bound, less the cost of polishing."""
        is_curved = self.options.losses or self.formulation.resources.residual.size
        gap = self.options.gap + (CURVE_ROUNDING if is_curved else ROUNDING)
        most = self.bound / (1 + gap) if self.bound < 0 else self.bound / max(1 - gap, ROUNDING)
        return most - self.premium + 1e-6

    @property
    def proven(self) -> bool:
        return self.incumbent is not None and self.incumbent.objective <= self.target

    @property
    def is_provable(self) -> bool:
        most = tuning.PROVABLE_GAPS * self.options.gap
        return self.incumbent is not None and relative_gap(self.incumbent.objective, self.bound) <= most

    def run(self, *, proves: bool = True) -> Outcome[Dispatch]:
        """Without ``proves``, a MIP of many binaries gets the heuristics alone."""
        for _ in self._steps(proves):
            if self.proven and self.polishes:
                self._polish()
            if self.proven or self.deadline.passed:
                break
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
        elif len(resources.rows) > tuning.LARGE_ROWS and not self.formulation.couples_units:
            yield from self._near_margin()
        if (self.incumbent is None or self.bound == -np.inf) and not self.deadline.passed:
            yield from self._relax_and_round()
        choices = self.formulation.is_choice[resources.columns].sum()
        if self.deadline.passed or (not proves and choices > tuning.FEW_CHOICES):
            return
        lp = SecureLP(resources, self.networks, per_unit=True, **DEVEX)
        lp.complete(resources.hours)
        tried: set[bytes] = set()
        ceiling = LossCeiling(lp)
        if self.incumbent is not None:
            _learn_breakpoints(lp, self.incumbent)
        if self.is_provable and self.options.solver == "highs":
            self._cut_at_root(lp)
            yield
        while self._solve_whole(lp, fixed_values, tried, ceiling):
            yield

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
            self._dispatch(resources.expand(values, fixed_values))
            yield

    def _near_margin(self) -> Iterator[None]:
        search = NearMargin(self.formulation, self.networks, self.executor, self.progress)
        last = None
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
        if self.incumbent is None and (values := search.rough_commitment()) is not None:
            self._dispatch(values)
            yield

    def _relax_and_round(self) -> Iterator[None]:
        self.progress.step("solving the relaxation")
        nothing = np.array([], dtype=int)
        root = relax(self.formulation, nothing, nothing, self.networks, self.deadline)
        if (whole := root.solution) is None:
            return
        self.relaxation = whole
        self.progress.prove(root.bound)
        self._learn_limits(whole.lp)
        penalties = self.formulation.penalty_by_hour(whole.values, whole.solution)
        self.clear_hours = np.flatnonzero(penalties < CENT)
        if len(self._choices(whole.lp)) <= tuning.FEW_CHOICES:
            self._dive(whole, self.deadline)
            yield
            return
        subproblems = Subproblems(self.formulation, self.executor.workers)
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
        if found := dive(lp, relaxation.solution, choices, deadline, weights):
            self.dived.append(lp.resources.expand(found.values, relaxation.fixed_values))
            self._consider(lp, relaxation.fixed_values, found.values)

    def _learn_limits(self, lp: SecureLP) -> None:
        hours = zip(self.networks, lp.blocks, strict=True)
        self.networks = [network.with_limits(block.limits) for network, block in hours]

    def _consider(self, lp: SecureLP, fixed_values: np.ndarray, values: np.ndarray) -> Dispatch | None:
        """Dispatch a commitment under all limits, add its rows to the LP, and keep it if it is the best."""
        self._learn_limits(lp)
        if (found := self._dispatch(lp.resources.expand(values, fixed_values))) is None:
            return None
        for block, hour in zip(lp.blocks, found.solution.hours, strict=True):
            block.add_limits(hour.limits)
            block.add_tangents(hour.tangents)
        self._learn_limits(lp)
        return found

    def _dispatch(self, values: np.ndarray) -> Dispatch | None:
        self.progress.step("dispatching", self.networks)
        found = dispatch(
            freeze(self.formulation, values), self.networks, executor=self.executor
        ).unless_failed()
        if found and (self.incumbent is None or found.objective < self.incumbent.objective):
            self.incumbent, self.polished = found, None
            self.progress.find(found.objective)
            self.progress.step("a better schedule", found.solution.hours)
        return found

    def _polish(self) -> None:
        if self.incumbent is not None and self.polished is None:
            self.polished = polish(
                self.incumbent, self.clear_hours, self.networks, self.options, self.deadline
            )
            if self.polished is not self.incumbent:
                log.info("commitment: $%s with fewer penalties", f"{self.polished.objective:,.0f}")
            if self.premium < 0:
                self.incumbent = self.polished

    def _incumbent_in(self, lp: SecureLP) -> np.ndarray:
        """The incumbent's binaries, indexed by an LP's columns."""
        assert self.incumbent is not None
        values, binaries = np.zeros(lp.simplex.column_count), np.flatnonzero(lp.resources.program.integer)
        values[lp.place[binaries]] = self.incumbent.values[lp.resources.columns[binaries]].round()
        return values

    def _search_neighbourhoods(self, relaxation: Relaxation) -> Iterator[None]:
        self._search_neighbourhood(relaxation, self._within_gap(tuning.QUICK_NODES), **QUICK)
        yield
        if not self.is_provable:
            self._search_neighbourhood(relaxation, self._within_gap(tuning.NEIGHBOURHOOD_NODES))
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
            # Imported late: only a second commitment needs it, and every run loads this module.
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
        **settings: Any,
    ) -> float:
        """Solve the MIP with some of the LP's binaries held, ``at`` some values or as in the incumbent."""
        lp = relaxation.lp
        for block, network in zip(lp.blocks, self.networks, strict=True):
            block.add_limits(network.limits)
        best = self._incumbent_in(lp)
        small = presolve(lp.program().fixing(lp.place[held], best[lp.place[held]] if at is None else at))
        start = best[small.columns][small.program.integer] if at is None else None
        if found := solve_mip(small.program, limits, start, self.options.solver, **settings).solution:
            self._consider(lp, relaxation.fixed_values, lp.values_of(small.expand(found.values)))
        return found.objective if found else np.inf

    def _cut_at_root(self, lp: SecureLP) -> None:
        self._polish()
        if not self.proven:
            self.progress.step("raising the bound by cuts", lp.blocks)
            program, limits = lp.program(), MipLimits(self._gap_to_prove, nodes=1, deadline=self.deadline)
            start = self._incumbent_in(lp)[program.integer]
            self.progress.prove(lp.solve_mip(program, limits, start, "highs", **PROVING).bound)

    @property
    def _gap_to_prove(self) -> float:
        premium = self.premium / abs(self.incumbent.objective) if self.incumbent and self.premium else 0.0
        return max(self.options.gap - premium, 0.0)

    def _solve_whole(
        self, lp: SecureLP, fixed_values: np.ndarray, tried: set[bytes], ceiling: LossCeiling
    ) -> bool:
        """Solve the whole MIP with the rows found so far. Return whether another solve may improve on it."""
        self._polish()
        if self.proven:
            return False
        self.progress.step("solving the whole MIP", lp.blocks)
        program = lp.program()
        start = (
            None if self.incumbent is None or ceiling.binaries else self._incumbent_in(lp)[program.integer]
        )
        gap = self._gap_to_prove * (tuning.REPEAT_GAP_SHARE if tried else 1.0)
        nodes = tuning.CEILING_NODES if ceiling.binaries else None
        limits = MipLimits(gap, target=self.target, nodes=nodes, deadline=self.deadline)
        outcome = lp.solve_mip(ceiling.added_to(program), limits, start, self.options.solver)
        # With no schedule at all, a failure would otherwise be reported as infeasibility.
        if (found := outcome.solution if self.incumbent else outcome.unless_failed()) is None:
            return False
        self.progress.prove(outcome.bound)
        schedule = (found.values[np.flatnonzero(program.integer)] > 0.5).tobytes()
        fictitious, is_first_ceiling = ceiling.fictitious(found.values), not ceiling.binaries
        is_new = self._learn_from(lp, fixed_values, found.values) or schedule not in tried
        tried.add(schedule)
        if fictitious and is_first_ceiling and is_new:
            self._solve_with_capped_losses(lp, fixed_values)
        return ceiling.tighten(fictitious) or is_new

    def _learn_from(self, lp: SecureLP, fixed_values: np.ndarray, lp_values: np.ndarray) -> bool:
        """Dispatch a MIP's solution. Return whether it violated limits that the MIP lacked."""
        limits_before = lp.limit_count
        lp.add_overloads(lp_values)
        if found := self._consider(lp, fixed_values, lp.values_of(lp_values)):
            _learn_breakpoints(lp, found)
        return lp.limit_count > limits_before

    def _solve_with_capped_losses(self, lp: SecureLP, fixed_values: np.ndarray) -> None:
        """Cap the losses to keep out fictitious ones. A cap may cut off the optimum, so it gives no bound."""
        for share in tuning.LOSS_CAPS:
            if self.incumbent is None or self.proven or not self._choices(lp).size:
                return
            program, losses = lp.program(), np.flatnonzero(lp.resources.role == Role.LOSS)
            losses_mw = self.incumbent.values[lp.resources.columns[losses]].clip(min=0)
            program.upper[lp.place[losses]] = share * losses_mw
            limits = MipLimits(self.options.gap, nodes=tuning.NEIGHBOURHOOD_NODES, deadline=self.deadline)
            if found := solve_mip(program, limits, solver=self.options.solver).solution:
                self._learn_from(lp, fixed_values, found.values)


def _learn_breakpoints(lp: SecureLP, schedule: Dispatch) -> None:
    """Add breakpoints at a schedule's outputs, so that the MIP and the dispatch agree on its cost."""
    # Once the commitment is frozen a ramp may be a bound, where the dispatch rests with no breakpoint near.
    curved = lp.resources.columns[lp.chords.curved]
    own = np.array([curved, schedule.values[curved]])
    lp.chords.cut_at(np.hstack([own, *(hour.breakpoints for hour in schedule.solution.hours)]))

"""The SCUC's last step: the whole MIP, solved again while its solutions violate limits that it lacked."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ruc.commitment import tuning
from ruc.commitment.like_units import LikeUnits
from ruc.commitment.loss_ceiling import LossCeiling
from ruc.commitment.search_state import SearchState
from ruc.dispatch.sced import Dispatch
from ruc.model.lp.secure_lp import SecureLP
from ruc.model.resources import ResourceModel, Role
from ruc.solver.highs import DEVEX, PROVING
from ruc.solver.mip import solve_mip
from ruc.solver.outcome import Outcome
from ruc.solver.program import Incumbent, MipLimits


class WholeMip:
    def __init__(self, search: SearchState, resources: ResourceModel, fixed_values: np.ndarray) -> None:
        """``resources`` are the presolved ones, and ``fixed_values`` those of the columns that it removed."""
        self._search, self._fixed_values = search, fixed_values
        self._lp = SecureLP(resources, search.networks, per_unit=True, **DEVEX)
        self._lp.complete(resources.hours)
        self._ceiling = LossCeiling(self._lp)
        self._like = LikeUnits.of(search.formulation, self._lp.whole_columns(), search.options.solver)
        self._tried: set[bytes] = set()

    def steps(self) -> Iterator[None]:
        search = self._search
        if search.incumbent is not None:
            self._learn_breakpoints(search.incumbent)
        if search.is_provable and search.options.solver == "highs":
            self._cut_at_root()
            yield
        while self._solve():
            yield

    @property
    def _gap_to_prove(self) -> float:
        search = self._search
        premium = (
            search.premium / abs(search.incumbent.objective) if search.incumbent and search.premium else 0.0
        )
        return max(search.options.gap - premium, 0.0)

    def _cut_at_root(self) -> None:
        search = self._search
        search.polish()
        if not search.proven:
            search.progress.step("raising the bound by cuts", self._lp.blocks)
            limits = MipLimits(self._gap_to_prove, nodes=1, deadline=search.deadline)
            search.progress.prove(self._solve_within(limits, **PROVING).bound)

    def _solve(self) -> bool:
        """Solve the MIP with the rows found so far. Return whether another solve may improve on it."""
        search, ceiling = self._search, self._ceiling
        search.polish()
        if search.proven:
            return False
        search.progress.step("solving the whole MIP", self._lp.blocks)
        gap = self._gap_to_prove * (tuning.REPEAT_GAP_SHARE if self._tried else 1.0)
        nodes = tuning.CEILING_NODES if ceiling.binaries else None
        outcome = self._solve_within(
            MipLimits(gap, target=search.target, nodes=nodes, deadline=search.deadline)
        )
        # With no schedule at all, a failure would otherwise be reported as infeasibility.
        if (found := outcome.solution if search.incumbent else outcome.unless_failed()) is None:
            return False
        search.progress.prove(outcome.bound)
        schedule = (found.values[np.flatnonzero(self._lp.core.integer)] > 0.5).tobytes()
        fictitious, is_first_ceiling = ceiling.fictitious(found.values), not ceiling.binaries
        is_new = self._learn_from(found.values) or schedule not in self._tried
        self._tried.add(schedule)
        if fictitious and is_first_ceiling and is_new:
            self._solve_with_capped_losses()
        return ceiling.tighten(fictitious) or is_new

    def _solve_within(self, limits: MipLimits, **settings: Any) -> Outcome[Incumbent]:
        search, lp, like = self._search, self._lp, self._like
        program, start = self._ceiling.added_to(lp.program()), None
        if search.incumbent is not None and not self._ceiling.binaries:
            start = like.start(program, search.incumbent_in(lp))
        return lp.solve_mip(
            like.added_to(program), limits, start, search.options.solver, **settings | like.settings
        )

    def _learn_from(self, lp_values: np.ndarray) -> bool:
        """Dispatch a MIP's solution. Return whether it violated limits that the MIP lacked."""
        lp, limits_before = self._lp, self._lp.limit_count
        lp.add_overloads(lp_values)
        if found := self._search.consider(lp, self._fixed_values, lp.values_of(lp_values)):
            self._learn_breakpoints(found)
        return lp.limit_count > limits_before

    def _solve_with_capped_losses(self) -> None:
        """Cap the losses to keep out fictitious ones. A cap may cut off the optimum, so it gives no bound."""
        search, lp = self._search, self._lp
        has_choices = search.formulation.is_choice[lp.resources.columns].any()
        for share in tuning.LOSS_CAPS:
            if search.incumbent is None or search.proven or not has_choices:
                return
            program, losses = lp.program(), np.flatnonzero(lp.resources.role == Role.LOSS)
            losses_mw = search.incumbent.values[lp.resources.columns[losses]].clip(min=0)
            program.upper[lp.place[losses]] = share * losses_mw
            limits = MipLimits(search.options.gap, nodes=tuning.NEIGHBOURHOOD_NODES, deadline=search.deadline)
            if found := solve_mip(program, limits, solver=search.options.solver).solution:
                self._learn_from(found.values)

    def _learn_breakpoints(self, schedule: Dispatch) -> None:
        """Add breakpoints at a schedule's outputs, so that the MIP and the dispatch agree on its cost."""
        # With a frozen commitment a ramp may be a bound, where the dispatch rests with no breakpoint near.
        curved = self._lp.resources.columns[self._lp.chords.curved]
        own = np.array([curved, schedule.values[curved]])
        self._lp.chords.cut_at(np.hstack([own, *(hour.breakpoints for hour in schedule.solution.hours)]))

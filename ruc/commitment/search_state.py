"""The state of one SCUC's search: its incumbent, its bound, and the limits that it has needed."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ruc.commitment import tuning
from ruc.commitment.polishing import polish
from ruc.commitment.progress import Progress, relative_gap
from ruc.dispatch.sced import Dispatch, dispatch, freeze
from ruc.model.formulation import Formulation
from ruc.model.lp.secure_lp import HourNetwork, SecureLP
from ruc.runtime.clock import Deadline
from ruc.runtime.executor import Executor
from ruc.runtime.step_options import CommitmentOptions

log = logging.getLogger(__name__)

ROUNDING = 1e-9
CURVE_ROUNDING = 5e-7
"""Cost curves and losses are met only to a tolerance, so no smaller gap can be proven with them."""


@dataclass(eq=False)
class SearchState:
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

    def learn_limits(self, lp: SecureLP) -> None:
        hours = zip(self.networks, lp.blocks, strict=True)
        self.networks = [network.with_limits(block.limits) for network, block in hours]

    def consider(self, lp: SecureLP, fixed_values: np.ndarray, values: np.ndarray) -> Dispatch | None:
        """Dispatch a commitment under all limits, add its rows to the LP, and keep it if it is the best."""
        self.learn_limits(lp)
        if (found := self.dispatch_commitment(lp.resources.expand(values, fixed_values))) is None:
            return None
        for block, hour in zip(lp.blocks, found.solution.hours, strict=True):
            block.add_limits(hour.limits)
            block.add_tangents(hour.tangents)
        self.learn_limits(lp)
        return found

    def dispatch_commitment(self, values: np.ndarray) -> Dispatch | None:
        self.progress.step("dispatching", self.networks)
        found = dispatch(
            freeze(self.formulation, values), self.networks, executor=self.executor
        ).unless_failed()
        if found and (self.incumbent is None or found.objective < self.incumbent.objective):
            self.incumbent, self.polished = found, None
            self.progress.find(found.objective)
            self.progress.step("a better schedule", found.solution.hours)
        return found

    def polish(self) -> None:
        if self.incumbent is not None and self.polished is None:
            self.polished = polish(
                self.incumbent, self.clear_hours, self.networks, self.options, self.deadline
            )
            if self.polished is not self.incumbent:
                log.info("commitment: $%s with fewer penalties", f"{self.polished.objective:,.0f}")
            if self.premium < 0:
                self.incumbent = self.polished

    def incumbent_in(self, lp: SecureLP) -> np.ndarray:
        """The incumbent's binaries, indexed by an LP's columns."""
        assert self.incumbent is not None
        values, binaries = np.zeros(lp.simplex.column_count), np.flatnonzero(lp.resources.program.integer)
        values[lp.place[binaries]] = self.incumbent.values[lp.resources.columns[binaries]].round()
        return values

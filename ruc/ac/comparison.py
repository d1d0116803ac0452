"""An hour solved in AC unswitched and switched, and whether the switching saves."""

from dataclasses import dataclass

from ruc.ac.hours import AcHour, under
from ruc.ac.opf import Opf
from ruc.ac.point import OperatingPoint
from ruc.ac.security import TOLERANCE_MW
from ruc.model.violation_caps import past_caps
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Topology
from ruc.solver.outcome import Outcome

LEAST_SAVING = 0.01
NOISE_SHARE = 1e-7
"""Of an hour's cost: two solves of one problem can differ by nearly this much."""


def least_saving(objective: float) -> float:
    return max(LEAST_SAVING, NOISE_SHARE * abs(objective))


def adds_overload(baseline: OperatingPoint, switched: OperatingPoint) -> bool:
    return bool(past_caps(switched.overload_mw, baseline.overload_mw, TOLERANCE_MW))


@dataclass(frozen=True, eq=False)
class Comparison:
    baseline: Outcome[OperatingPoint]
    switched: Outcome[OperatingPoint]
    allow_violations: bool = False

    @property
    def status(self) -> str:
        baseline, switched = self.baseline.solution, self.switched.solution
        if baseline is None:
            return "neither_solved" if switched is None else "baseline_not_solved"
        if switched is None:
            return "switched_not_solved"
        gain = baseline.objective - switched.objective
        if abs(gain) < least_saving(baseline.objective):
            return "no_change"
        if gain < 0:
            return "costs_more"
        return "saves" if self.allow_violations or not adds_overload(baseline, switched) else "new_overload"


def solve_baseline(hour: AcHour) -> Outcome[OperatingPoint]:
    return Opf(hour).solve(SwitchedGrid(hour.grid))


def compare(
    hour: AcHour, baseline: Outcome[OperatingPoint], topology: Topology, allow_violations: bool
) -> Comparison:
    """Each starts afresh from the baseline, so that its figures never depend on what was tried before."""
    near = baseline.solution.iterate if baseline.solution and not topology.splits else None
    model, switched = under(hour, topology)
    return Comparison(baseline, Opf(model, near).solve(switched), allow_violations)

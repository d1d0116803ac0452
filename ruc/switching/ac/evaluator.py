"""Trial topologies in the AC model, for the same searches that switch the DC one. Each is an AC OPF."""

from dataclasses import dataclass
from math import inf

from ruc.ac.hour import AcHour
from ruc.ac.network import AcNetwork
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.opf.problem import Opf
from ruc.ac.opf.solve import FLAT, PATIENT, WARM, solve_opf
from ruc.ac.rules import Rules
from ruc.network.switched import SwitchedGrid
from ruc.solver.outcome import Outcome, Status
from ruc.switching.evaluator import Evaluator, HourProblem


@dataclass(frozen=True, eq=False, kw_only=True)
class AcProblem(HourProblem[OperatingPoint]):
    hour: AcHour
    ac_rules: Rules

    def evaluator(self, near: OperatingPoint) -> "AcEvaluator":
        return AcEvaluator(self, near)


class AcEvaluator(Evaluator[OperatingPoint]):
    def __init__(self, problem: AcProblem, near: OperatingPoint) -> None:
        super().__init__(problem)
        self.hour, self.rules, self.near = problem.hour, problem.ac_rules, near
        self.limits = near.limits
        """Every limit that a trial has needed. While no other joins them, the trials share one program."""

    def solve(self, switched: SwitchedGrid, cutoff: float) -> Outcome[OperatingPoint]:
        opf = Opf.of(AcNetwork(self.hour, switched.topology), self.rules.options, self.limits)
        # One of a search's many trials is not worth a patient attempt.
        outcome = solve_opf(opf, self.near, [WARM, FLAT, PATIENT] if cutoff == inf else [WARM, FLAT], cutoff)
        if (point := outcome.solution) is None:
            return outcome
        self.limits = point.limits
        if point.objective >= cutoff:
            return Outcome(Status.CUTOFF)
        return Outcome(Status.STOPPED) if self.rules.exceeds_caps(point) else outcome

    def warm_start(self, trial: OperatingPoint) -> None:
        self.near = trial
        if self.limits[: len(trial.limits)] != trial.limits:
            self.limits = trial.limits

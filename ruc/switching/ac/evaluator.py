"""Trial topologies in the AC model, for the same searches that switch the DC one. Each is an AC OPF."""

from dataclasses import dataclass, replace

from ruc.ac.comparison import adds_overload
from ruc.ac.hours import AcHour, under
from ruc.ac.opf import Opf
from ruc.ac.point import OperatingPoint
from ruc.network.switched import SwitchedGrid
from ruc.solver.outcome import Outcome, Status
from ruc.switching.evaluator import Evaluator, HourProblem


@dataclass(frozen=True, eq=False, kw_only=True)
class AcProblem(HourProblem[OperatingPoint]):
    model: AcHour
    caps: OperatingPoint | None
    """The solution whose overloads no trial may exceed."""

    def evaluator(self, near: OperatingPoint) -> "AcEvaluator":
        return AcEvaluator(self, near)


class AcEvaluator(Evaluator[OperatingPoint]):
    """A topology with splits has more buses, so it needs a program of its own, and a flat start."""

    def __init__(self, problem: AcProblem, near: OperatingPoint) -> None:
        super().__init__(problem)
        self.caps = problem.caps
        self.opf = Opf(problem.model, None if near.topology.splits else near.iterate)

    def solve(self, switched: SwitchedGrid, cutoff: float) -> Outcome[OperatingPoint]:
        model, own = under(self.opf.hour, switched.topology)
        outcome = (Opf(model) if switched.splits else self.opf).solve(own, cutoff)
        if self.caps and outcome.solution and adds_overload(self.caps, outcome.solution):
            return Outcome(Status.STOPPED)
        return outcome.map(lambda point: replace(point, topology=switched.topology))

    def warm_start(self, trial: OperatingPoint) -> None:
        if not trial.topology.splits:
            self.opf.warm_start(trial.iterate)

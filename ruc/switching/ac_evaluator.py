"""Trial topologies in the AC model, for the same searches that switch the DC one. Each is an AC OPF."""

from dataclasses import dataclass, replace

from ruc.ac.hours import AcHour, under
from ruc.ac.opf import Opf
from ruc.ac.point import OperatingPoint
from ruc.network.switched import SwitchedGrid
from ruc.solver.outcome import Outcome
from ruc.switching.evaluator import Evaluator, HourProblem


@dataclass(frozen=True, eq=False, kw_only=True)
class AcProblem(HourProblem[OperatingPoint]):
    model: AcHour

    def evaluator(self, near: OperatingPoint) -> "AcEvaluator":
        return AcEvaluator(self, near)


class AcEvaluator(Evaluator[OperatingPoint]):
    """A topology with splits has more buses, so it needs a program of its own, and a flat start."""

    def __init__(self, problem: AcProblem, near: OperatingPoint) -> None:
        super().__init__(problem)
        self.opf = Opf(problem.model, None if near.topology.splits else near.iterate)

    def solve(self, switched: SwitchedGrid, cutoff: float) -> Outcome[OperatingPoint]:
        model, own = under(self.opf.hour, switched.topology)
        outcome = (Opf(model) if switched.splits else self.opf).solve(own, cutoff)
        return outcome.map(lambda point: replace(point, topology=switched.topology))

    def warm_start(self, trial: OperatingPoint) -> None:
        if not trial.topology.splits:
            self.opf.warm_start(trial.iterate)

"""The AC OPF of one hour under any topology, with lazy security constraints."""

from math import inf

from ruc.ac.hours import AcHour
from ruc.ac.point import Iterate, OperatingPoint
from ruc.ac.security import find_broken
from ruc.network.limits import Limit
from ruc.network.switched import SwitchedGrid
from ruc.solver.outcome import Outcome, Status


class Opf:
    """Keeps its program from one topology to the next. ``near`` is a solution of the hour to start from."""

    def __init__(self, hour: AcHour, near: Iterate | None = None) -> None:
        self.hour, self.near = hour, near
        self._build(near.limits if near else ())

    def _build(self, limits: tuple[Limit, ...]) -> None:
        from ruc.ac.nlp import Nlp

        self.nlp = Nlp(self.hour, limits)

    def warm_start(self, near: Iterate) -> None:
        """Start the next solves from here."""
        self.near = near
        if self.nlp.limits[: len(near.limits)] != near.limits:
            self._build(near.limits)

    def solve(self, switched: SwitchedGrid, cutoff: float = inf) -> Outcome[OperatingPoint]:
        """A local optimum, so it has no bound. It ends at the first that costs ``cutoff`` or more."""
        near = self.near
        while True:
            outcome = self._attempt(switched, near, patient=cutoff == inf)
            if (point := outcome.solution) is None:
                return outcome
            if point.objective >= cutoff:
                return Outcome(Status.CUTOFF)
            known = self.nlp.limits
            if not (broken := find_broken(switched, self.hour.ratings, point.flows_mw, set(known))):
                return outcome
            self._build((*known, *broken))
            near = point.iterate

    def _attempt(
        self, switched: SwitchedGrid, near: Iterate | None, patient: bool
    ) -> Outcome[OperatingPoint]:
        if near is not None and (warm := self.nlp.solve(switched, "warm", near)).solution:
            return warm
        flat = self.nlp.solve(switched, "flat")
        # One of a search's many trials is not worth the wait.
        return self.nlp.solve(switched, "patient") if patient and flat.solution is None else flat

"""The record of a day's switching: its trials, screenings and gaps, for the result's tables and claims."""

from dataclasses import dataclass, field

from ruc.dispatch.sced import Dispatch, Frozen
from ruc.network.topology import Topology
from ruc.switching.dc_evaluator import DcTrial
from ruc.switching.search import Gap, Pool, Screened, SearchResult


@dataclass(eq=False)
class HourRecord:
    pool: Pool = field(default_factory=dict)
    screenings: list[list[Screened]] = field(default_factory=list)
    objectives: list[float] = field(default_factory=list)
    """The incumbent's objective after each iteration of the hour's searches."""
    solves: int = 0
    failed: set[Topology] = field(default_factory=set)
    gaps: dict[tuple[Frozen, Topology], Gap | None] = field(default_factory=dict)
    """By commitment and topology, since a gap holds only for the pair that it was proven for."""

    def add_search(self, result: SearchResult[DcTrial], frozen: Frozen) -> None:
        self.pool |= result.pool
        self.screenings += result.screenings
        self.objectives += result.objectives
        self.gaps[frozen, result.best.topology] = result.gap
        self.add_solves(result.solves, result.failed)

    def add_solves(self, solves: int, failed: set[Topology]) -> None:
        self.solves += solves
        self.failed |= failed


class DayRecord:
    def __init__(self, periods: int) -> None:
        self.hours = [HourRecord() for _ in range(periods)]
        self.timed_out = False
        self.work_s = 0.0
        """The seconds spent on pricing and on AC trials, by the run-time model."""

    def add_work(self, seconds: float) -> None:
        self.work_s += seconds

    def note_time_limit(self, reached: bool) -> None:
        self.timed_out |= reached

    @property
    def solves(self) -> int:
        return sum(hour.solves for hour in self.hours)

    @property
    def failed_solves(self) -> int:
        return sum(len(hour.failed) for hour in self.hours)

    def gaps(self, day: Dispatch) -> list[Gap | None]:
        """Each hour's gap, where a search proved one for the topology that the hour has in ``day``."""
        hours = zip(self.hours, day.topologies, strict=True)
        return [hour.gaps.get((day.frozen, topology)) for hour, topology in hours]

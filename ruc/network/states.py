"""States of the network. A state is a topology, an outage or none, and the rating that holds in it."""

from dataclasses import dataclass
from enum import IntEnum

from ruc.case import Case
from ruc.network.topology import Topology
from ruc.schema.columns import AFTER_REMEDY, BEFORE_REMEDY

NO_OUTAGE = -1


class Rating(IntEnum):
    """Arrays of limits have a row for each rating, in this order."""

    NORMAL = 0
    EMERGENCY = 1
    """After an outage, and after its remedy if it has one."""
    SHORT_TERM = 2
    """After an outage that has a remedy, until the remedy acts."""


@dataclass(frozen=True, order=True, slots=True)
class State:
    topology: Topology
    outage: int
    rating: Rating

    @classmethod
    def of(cls, topology: Topology, outage: int = NO_OUTAGE, waits: bool = False) -> "State":
        """An hour's intact state, or its state after an outage: after the remedy too, unless it ``waits``."""
        if outage == NO_OUTAGE:
            return cls(topology, outage, Rating.NORMAL)
        if waits:
            return cls(topology, outage, Rating.SHORT_TERM)
        return cls(topology.after(outage), outage, Rating.EMERGENCY)

    @property
    def is_intact(self) -> bool:
        return self.outage == NO_OUTAGE

    @property
    def waits(self) -> bool:
        return self.rating == Rating.SHORT_TERM


def remedy_cell(topology: Topology, outage: int, waits: bool) -> str:
    """A state's cell in the column ``remedy``, which is empty unless its outage has one."""
    return "" if not topology.remedy_of(outage) else BEFORE_REMEDY if waits else AFTER_REMEDY


def outage_name(case: Case, outage: int) -> str:
    """The outage's cell in a table, which is empty for the intact network."""
    return "" if outage == NO_OUTAGE else case.outages[outage].name

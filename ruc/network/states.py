"""States of the network. A state is a topology, an outage or none, and the rating that holds in it."""

from dataclasses import dataclass
from enum import IntEnum

from ruc.case import Case
from ruc.network.topology import Topology

NO_OUTAGE = -1


class Rating(IntEnum):
    """Arrays of limits have a row for each rating, in this order."""

    NORMAL = 0
    EMERGENCY = 1


@dataclass(frozen=True, order=True, slots=True)
class State:
    topology: Topology
    outage: int
    rating: Rating

    @classmethod
    def of(cls, topology: Topology, outage: int = NO_OUTAGE) -> "State":
        """The state under preventive security: an outage leaves the topology as it is."""
        return cls(topology, outage, Rating.NORMAL if outage == NO_OUTAGE else Rating.EMERGENCY)

    @property
    def is_intact(self) -> bool:
        return self.outage == NO_OUTAGE


def outage_name(case: Case, outage: int) -> str:
    """The outage's cell in a table, which is empty for the intact network."""
    return "" if outage == NO_OUTAGE else case.outages[outage].name

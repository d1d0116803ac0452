"""The Benders subproblem: one unswitched hour of a commitment in AC. Workers load no Pyomo for it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ruc.ac.hour import AcHour
from ruc.ac.network import AcNetwork
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.validator import operating_points
from ruc.ac.violations import Violation, after_every_outage
from ruc.network.limits import Limit
from ruc.network.topology import UNSWITCHED
from ruc.runtime.step_options import AcOptions


class Subproblem(NamedTuple):
    hour: AcHour
    binding: Sequence[Limit]
    """The limits that bind in DC."""

    @property
    def network(self) -> AcNetwork:
        return AcNetwork(self.hour, UNSWITCHED)


class AcSolution(NamedTuple):
    point: OperatingPoint
    """The OPF that does without support and keeps its reserves, as far as it can."""
    priced: OperatingPoint
    """The OPF that buys support and gives up reserve at their prices."""
    failures: list[Violation]
    """The outages with no power flow, and the voltages outside their band after the others."""


def solve_subproblem(options: AcOptions, subproblem: Subproblem) -> AcSolution | None:
    network = subproblem.network
    if not (points := operating_points(network, options, subproblem.binding)):
        return None
    found = after_every_outage(network, points[-1], options)
    return AcSolution(points[-1], points[0], [each for each in found if each.kind != "overload"])


class IdleUnit(NamedTuple):
    """A unit that is off in an hour, and may run."""

    unit: int
    bus: int
    """Of the hour's ``AcNetwork``."""
    min_mw: float
    max_mw: float
    min_mvar: float
    max_mvar: float
    reserve_mw: np.ndarray
    """The most that it could hold of each reserve."""


class Need(NamedTuple):
    """A violation that idle units can relieve. It is a Benders cut, and so a row of the master problem."""

    hour: int
    violation: Violation
    """The worst one, of those that the units would relieve."""
    bus: int
    """The case's bus that needs the units."""
    dollars: float
    """The worth of meeting the need."""
    shares: dict[int, float]
    """By unit: the share of the need that it would meet."""

"""The solution of an AC OPF."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ruc.network.limits import Limit
from ruc.network.topology import Topology

NO_PROOF = "which does not prove that there is none"


class Iterate(NamedTuple):
    """Ipopt's last point, from which a like problem can start."""

    limits: tuple[Limit, ...]
    values: np.ndarray
    bound_duals: np.ndarray
    row_duals: np.ndarray


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """A local optimum. Money is for the whole period, and a bus that is not energised has no voltage."""

    topology: Topology
    source_costs: np.ndarray
    penalty: float
    """For overloads after outages and on interfaces."""
    overload_mw: dict[Limit, float]
    output_mw: np.ndarray
    voltage_pu: np.ndarray
    angle_rad: np.ndarray
    unit_mvar: np.ndarray
    """By bus."""
    prices: np.ndarray
    from_mva: np.ndarray
    to_mva: np.ndarray
    """Complex power into each line at that end."""
    iterate: Iterate

    @property
    def cost(self) -> float:
        return float(self.source_costs.sum())

    @property
    def objective(self) -> float:
        return self.cost + self.penalty

    @property
    def flows_mw(self) -> np.ndarray:
        """Midway along each line."""
        return (self.from_mva.real - self.to_mva.real) / 2

    @property
    def loss_mw(self) -> float:
        return float((self.from_mva + self.to_mva).real.sum())

    @property
    def min_voltage(self) -> float:
        return float(np.fmin.reduce(self.voltage_pu))

    @property
    def max_voltage(self) -> float:
        return float(np.fmax.reduce(self.voltage_pu))

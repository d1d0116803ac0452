"""The solution of an AC OPF."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ruc.ac.opf.problem import Opf
from ruc.ac.security import VIOLATION_TOLERANCE_MW, thermal_limits_of
from ruc.ac.set_points import SetPoints
from ruc.model.violation_caps import HourViolations
from ruc.network.limits import Limit
from ruc.network.states import Rating
from ruc.network.topology import Topology

NO_PROOF = "which does not prove that there is none"


class Iterate(NamedTuple):
    """Ipopt's last point, by the name of each block of variables or rows."""

    values: dict[str, np.ndarray]
    duals: dict[str, np.ndarray]


@dataclass(frozen=True, eq=False, kw_only=True)
class OperatingPoint(SetPoints):
    """A local optimum. Arrays are by the buses and lines of the ``AcNetwork``; money is for the period."""

    topology: Topology
    values: np.ndarray
    """By column of the hour's resources."""
    cost: float
    penalty: float
    """For overloads and imbalance. A reserve shortfall and reactive support are not counted as money."""
    shortfall_mw: float
    violations: HourViolations
    energised: np.ndarray
    prices: np.ndarray
    reactive_prices: np.ndarray
    flows_mva: np.ndarray
    """Complex power into the lines' from ends and to ends, a row each."""
    flows_mw: np.ndarray
    """Real power midway along each line of the hour's grid. A bay carries its node's injection."""
    loading_mva: np.ndarray
    """At each line's higher end."""
    limits: tuple[Limit, ...]
    limit_flows_mw: np.ndarray
    iterate: Iterate

    @property
    def objective(self) -> float:
        return self.cost + self.penalty

    @property
    def loss_mw(self) -> float:
        return float(self.flows_mva.real.sum())

    @property
    def deficit_mvar(self) -> float:
        """The reactive deficit: all the support that the OPF bought, in either direction."""
        return float(np.abs(self.support_mvar).sum())


def point_of(opf: Opf, iterate: Iterate) -> OperatingPoint:
    network, hour, found = opf.network, opf.network.hour, iterate.values
    resources, base_mva, rating_mva = hour.resources, network.circuit.base_mva, hour.limit_mva[Rating.NORMAL]
    values = base_mva * found["dispatch"]
    values[hour.is_penalty] = _without_noise(values[hour.is_penalty])
    costs, unit_mvar = resources.costs(values), base_mva * found["unit_mvar"] * network.energised
    injection_mva = hour.fixed_mva + resources.injection @ values + 1j * (hour.reactive_injection @ values)

    flows_mva = network.flows_mva(found["voltage"] * np.exp(1j * found["angle"]), network.closed)
    added_mw = (resources.fixed_mw[0] + resources.injection @ values)[hour.grid.own_buses :]
    flows_mw = np.r_[(flows_mva[0] - flows_mva[1]).real / 2, -added_mw]
    loading_mva = network.loadings_mva(flows_mva, found["voltage"])
    limit_flows_mw = opf.limit_weights @ flows_mw
    if opf.hard_limits:
        loading_mva, support_mvar = np.minimum(loading_mva, rating_mva), np.zeros(network.bus_count)
    else:
        support_mvar = _without_noise(base_mva * (found["support_given"] - found["support_taken"]))

    over_mva = _without_noise(np.maximum(loading_mva - rating_mva, 0))
    over_mw = _without_noise(np.maximum(limit_flows_mw - opf.limit_bounds_mw, 0))
    overloaded = np.flatnonzero(over_mva)
    overloads_mw = dict(zip(thermal_limits_of(overloaded), over_mva[overloaded], strict=True))
    overloads_mw |= {limit: mw for limit, mw in zip(opf.limits, over_mw, strict=True) if mw}
    overload_per_h = sum(hour.ratings.overload_price[each.monitor] * mw for each, mw in overloads_mw.items())
    listed = hour.is_shortfall | (hour.is_penalty & (values > 0))
    return OperatingPoint(
        topology=network.topology,
        values=values,
        cost=float(hour.fixed_cost + costs[~hour.is_penalty].sum()),
        penalty=float(
            costs[hour.is_penalty & ~hour.is_shortfall].sum() + resources.period_h * overload_per_h
        ),
        shortfall_mw=float(values[hour.is_shortfall].sum()),
        violations=HourViolations(
            overloads_mw,
            dict(zip(resources.columns[listed].tolist(), values[listed].tolist(), strict=True)),
        ),
        energised=network.energised,
        voltage_pu=found["voltage"],
        angle_rad=found["angle"],
        prices=iterate.duals["real_balance"] * network.energised / (base_mva * resources.period_h),
        reactive_prices=iterate.duals["unit_mvar"] * network.energised / (base_mva * resources.period_h),
        injection_mva=network.by_bar @ injection_mva + 1j * unit_mvar,
        unit_mvar=unit_mvar,
        support_mvar=support_mvar,
        node_mva=injection_mva,
        flows_mva=flows_mva,
        flows_mw=flows_mw,
        loading_mva=loading_mva,
        limits=opf.limits,
        limit_flows_mw=limit_flows_mw,
        iterate=iterate,
    )


def _without_noise(amounts: np.ndarray) -> np.ndarray:
    return np.where(np.abs(amounts) > VIOLATION_TOLERANCE_MW, amounts, 0.0)

"""The AC OPF of a scheduled hour, with soft limits and lazy security constraints.

It may buy reactive support at any bus, overload a line and shed load, each at a price. So it has a solution
where the one with hard limits has none, and that solution says what the hour lacks.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ruc.ac.network import AcNetwork
from ruc.ac.security import bounds_mw, find_broken, thermal_limits_of, weights
from ruc.ac.soft_terms import SoftTerms
from ruc.model.violation_caps import HourViolations
from ruc.network.limits import Limit
from ruc.solver.outcome import Outcome

if TYPE_CHECKING:
    # It loads casadi, which is an extra.
    from ruc.ac.blocks import Solved

NOISE_MW = 1e-3
"""An interior point method leaves every soft limit broken by a little."""


@dataclass(frozen=True, eq=False)
class SetPoints:
    """A local optimum, by the buses and lines of its ``AcNetwork``. Money is for the whole period."""

    values: np.ndarray
    """By column of the hour's resources."""
    cost: float
    penalty: float
    """For overloads and imbalance. The reserve and the reactive support that it lacks are not money."""
    shortfall_mw: float
    violations: HourViolations
    voltage_pu: np.ndarray
    angle_rad: np.ndarray
    injection_mva: np.ndarray
    """Complex: from units and devices, less load. Shunts and support are no part of it."""
    unit_mvar: np.ndarray
    """The part of that which holds the voltage."""
    support_mvar: np.ndarray
    loading_mva: np.ndarray
    """At each line's higher end."""
    loss_mw: float
    limits: tuple[Limit, ...]
    limit_flows_mw: np.ndarray
    solved: "Solved"

    @property
    def objective(self) -> float:
        return self.cost + self.penalty

    @property
    def voltage(self) -> np.ndarray:
        return self.voltage_pu * np.exp(1j * self.angle_rad)

    @property
    def lacks_mvar(self) -> float:
        return float(np.abs(self.support_mvar).sum())


def solve_soft_opf(
    network: AcNetwork,
    terms: SoftTerms,
    near: SetPoints | None = None,
    attempts: Sequence[str] = ("flat", "patient"),
) -> Outcome[SetPoints]:
    """``attempts`` are Ipopt's settings, in turn. The limits of ``terms`` begin with those of ``near``."""
    from ruc.ac.soft_equations import build_soft_opf

    solved, switched = near.solved if near else None, network.switched
    while True:
        outcome = build_soft_opf(network, terms, solved).solve(attempts)
        if (solved := outcome.solution) is None:
            return Outcome(outcome.status, reason=outcome.reason)
        voltage = solved.values["voltage"] * np.exp(1j * solved.values["angle"])
        flows_mva = network.flows_mva(voltage, network.closed)
        midway_mw = np.zeros(switched.grid.line_count)
        midway_mw[: len(network.closed)] = (flows_mva[0] - flows_mva[1]).real / 2
        if not (broken := find_broken(switched, network.hour.ratings, midway_mw, set(terms.limits))):
            return Outcome(outcome.status, _set_points(network, terms.limits, solved, flows_mva, midway_mw))
        terms, attempts = (
            replace(terms, limits=(*terms.limits, *broken)),
            list(dict.fromkeys(["warm", *attempts])),
        )


def _set_points(
    network: AcNetwork,
    limits: tuple[Limit, ...],
    solved: "Solved",
    flows_mva: np.ndarray,
    midway_mw: np.ndarray,
) -> SetPoints:
    hour, base_mva, found = network.hour, network.circuit.base_mva, solved.values
    resources, ratings = hour.resources, hour.ratings
    values = base_mva * found["dispatch"]
    values[hour.is_penalty] = _without_noise(values[hour.is_penalty])
    loading_mva, limit_flows_mw = np.abs(flows_mva).max(axis=0), weights(network.switched, limits) @ midway_mw
    over_mw = np.r_[
        loading_mva - hour.limit_mva[0], limit_flows_mw - bounds_mw(network.switched, ratings, limits)
    ]
    over_mw = _without_noise(np.maximum(over_mw, 0))
    monitored = [*thermal_limits_of(np.arange(len(loading_mva))), *limits]
    prices = ratings.overload_price[[limit.monitor for limit in monitored]]
    listed = hour.is_shortfall | (hour.is_penalty & (values > 0))
    costs, unit_mvar = resources.costs(values), base_mva * found["unit_mvar"] * network.energised
    injection_mva = hour.fixed_mva + (resources.injection + 1j * hour.reactive_injection) @ values
    return SetPoints(
        values=values,
        cost=float(hour.fixed_cost + costs[~hour.is_penalty].sum()),
        penalty=float(
            costs[hour.is_penalty & ~hour.is_shortfall].sum() + resources.period_h * prices @ over_mw
        ),
        shortfall_mw=float(values[hour.is_shortfall].sum()),
        violations=HourViolations(
            {monitored[row]: over_mw[row] for row in np.flatnonzero(over_mw)},
            dict(zip(resources.columns[listed].tolist(), values[listed].tolist(), strict=True)),
        ),
        voltage_pu=found["voltage"],
        angle_rad=found["angle"],
        injection_mva=network.by_bar @ injection_mva + 1j * unit_mvar,
        unit_mvar=unit_mvar,
        support_mvar=_without_noise(base_mva * (found["support_given"] - found["support_taken"])),
        loading_mva=loading_mva,
        loss_mw=float(flows_mva.real.sum()),
        limits=limits,
        limit_flows_mw=limit_flows_mw,
        solved=solved,
    )


def _without_noise(amounts: np.ndarray) -> np.ndarray:
    return np.where(np.abs(amounts) > NOISE_MW, amounts, 0.0)

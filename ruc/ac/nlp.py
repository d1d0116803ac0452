"""An hour's NLP with hard limits: its bounds under a topology, its start, and its solution."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ruc.ac.equations import DOLLARS, Equations, Rows, Variables
from ruc.ac.hours import AcHour
from ruc.ac.ipopt import open_ipopt, run_ipopt
from ruc.ac.point import Iterate, OperatingPoint
from ruc.ac.security import bounds_mw, weights
from ruc.network.limits import Limit
from ruc.network.switched import SwitchedGrid
from ruc.solver.outcome import Outcome

NOISE_MW = 1e-4


class Nlp:
    """The AC OPF of one hour with some security limits, for any topology."""

    def __init__(self, hour: AcHour, limits: Sequence[Limit]) -> None:
        self.hour, self.limits = hour, tuple(limits)
        self.equations = Equations(hour, limits)
        self._energised = hour.energised
        self._solvers: dict[str, Any] = {}

    def _solver(self, name: str) -> Any:
        if name not in self._solvers:
            self._solvers[name] = open_ipopt(self.equations.program, name)
        return self._solvers[name]

    def solve(
        self, switched: SwitchedGrid, settings: str, near: Iterate | None = None
    ) -> Outcome[OperatingPoint]:
        """With one of Ipopt's ``SETTINGS``, from a solution nearby or with none from a flat start."""
        row, line = self.equations.weighted
        weighting = weights(switched, self.limits).toarray()[row, line]
        parameters = np.r_[switched.closed & self._energised[self.hour.grid.from_bus], weighting]
        (lbx, ubx), (lbg, ubg) = np.hstack(self._variable_bounds()), np.hstack(self._row_bounds(switched))
        solver, start = self._solver(settings), self._flat_start() if near is None else self._start(near)
        outcome = run_ipopt(solver, p=parameters, lbx=lbx, ubx=ubx, lbg=lbg, ubg=ubg, **start)
        return outcome.map(lambda found: self._point(switched, found, parameters))

    def _variable_bounds(self) -> Variables:
        hour = self.hour
        turns = self._energised.copy()
        turns[hour.grid.references] = False
        output_mw = np.array([(source.min_mw, source.max_mw) for source in hour.sources]).reshape(-1, 2).T
        return Variables(
            angle=np.where(turns, _between(-np.inf, np.inf, len(turns)), 0.0),
            voltage=np.where(self._energised, hour.circuit.voltage_pu, 1.0),
            output=output_mw / hour.circuit.base_mva,
            piecewise_cost=_between(-np.inf, np.inf, len(self.equations.piecewise)),
            overload=_between(0.0, np.inf, len(self.limits)),
        )

    def _row_bounds(self, switched: SwitchedGrid) -> Rows:
        hour, base_mva = self.hour, self.hour.circuit.base_mva
        free = _between(-np.inf, np.inf, 1)
        across = np.where(switched.closed, hour.circuit.angle_rad, free)
        reclosing = _between(-1.0, 1.0, 1) * hour.ratings.max_open_angle_rad
        across[:, switched.opened] = hour.grid.shift_rad[switched.opened] + reclosing
        squared = (hour.limit_mva[self.equations.rated] / base_mva) ** 2
        return Rows(
            real_balance=np.where(self._energised, hour.fixed_mw / base_mva, free),
            reactive_need=np.where(self._energised, (hour.unit_mvar - hour.load_mvar) / base_mva, free),
            angle_across=across,
            from_end=_between(-np.inf, squared, len(squared)),
            to_end=_between(-np.inf, squared, len(squared)),
            above_chords=_between(0.0, np.inf, self.equations.rows.above_chords.numel()),
            security=_between(
                -np.inf, bounds_mw(switched, hour.ratings, self.limits) / base_mva, len(self.limits)
            ),
        )

    def _flat_start(self) -> dict[str, np.ndarray]:
        hour, bounds = self.hour, self._variable_bounds()
        output = np.clip(bounds.output, -1e3, 1e3).mean(axis=0)
        costs = [hour.sources[s].cost(output[s] * hour.circuit.base_mva) for s in self.equations.piecewise]
        start = Variables(
            angle=hour.grid.no_load_angles_rad,
            voltage=np.clip(1.0, *bounds.voltage),
            output=output,
            piecewise_cost=np.array(costs) / DOLLARS,
            overload=np.zeros(len(self.limits)),
        )
        return {"x0": np.hstack(start)}

    def _start(self, near: Iterate) -> dict[str, np.ndarray]:
        # Limits are only ever added, and their variables and rows come last.
        added = np.zeros(len(self.limits) - len(near.limits))
        return {
            "x0": np.r_[near.values, added],
            "lam_x0": np.r_[near.bound_duals, added],
            "lam_g0": np.r_[near.row_duals, added],
        }

    def _point(
        self, switched: SwitchedGrid, found: dict[str, np.ndarray], parameters: np.ndarray
    ) -> OperatingPoint:
        hour, equations, base_mva = self.hour, self.equations, self.hour.circuit.base_mva
        values = Variables(*_split(found["x"], equations.variables))
        rows, duals = (Rows(*_split(found[name], equations.rows)) for name in ("g", "lam_g"))
        flows = equations.flows(found["x"], parameters).full().T * base_mva
        output_mw, overload_mw = values.output * base_mva, values.overload * base_mva
        overload_mw *= overload_mw > NOISE_MW
        prices = hour.ratings.overload_price[[limit.monitor for limit in self.limits]]
        costs = [source.cost(mw) for source, mw in zip(hour.sources, output_mw, strict=True)]
        dead = np.where(self._energised, 0.0, np.nan)
        return OperatingPoint(
            topology=switched.topology,
            source_costs=hour.period_h * np.array(costs),
            penalty=hour.period_h * float(prices @ overload_mw),
            overload_mw=dict(zip(self.limits, overload_mw.tolist(), strict=True)),
            output_mw=output_mw,
            voltage_pu=values.voltage + dead,
            angle_rad=values.angle + dead,
            unit_mvar=(rows.reactive_need * base_mva + hour.load_mvar) * self._energised
            + hour.reactive_injection @ output_mw,
            prices=duals.real_balance / base_mva * self._energised,
            from_mva=flows[0] + 1j * flows[1],
            to_mva=flows[2] + 1j * flows[3],
            iterate=Iterate(self.limits, found["x"], found["lam_x"], found["lam_g"]),
        )


def _between(low: float, high: float | np.ndarray, count: int) -> np.ndarray:
    return np.array([np.full(count, low), np.full(count, high)])


def _split(numbers: np.ndarray, parts: Sequence[Any]) -> list[np.ndarray]:
    return np.split(numbers, np.cumsum([part.numel() for part in parts])[:-1])

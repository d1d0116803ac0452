"""The hours of a day with nothing that links them: no ramps, no reserves, and a fixed commitment and storage.

The checks with hard limits solve these. They come from the one formulation, applied to a simplified case.
"""

from dataclasses import dataclass, replace
from math import inf

import numpy as np
import pandas as pd

from ruc.ac.hour import AcHour, ac_hours
from ruc.ac.opf.point import OperatingPoint
from ruc.case import Case, Interchange, Storage, Unit
from ruc.case.budgets import without_budgets
from ruc.case.ramps import shutdown_limit_mw, startup_limit_mw
from ruc.case.series import at
from ruc.case.trajectories import off_output_mw
from ruc.model.formulation import Formulation, formulate
from ruc.model.resources import Role
from ruc.network.grid import grids_by_hour
from ruc.runtime.step_options import AcOptions, ModelOptions

WIDEST_START_MW = 1e5
"""A column starts midway between its bounds, which may be infinite."""


@dataclass(frozen=True, eq=False)
class UnlinkedDay:
    formulation: Formulation
    fixed_values: np.ndarray
    """By column of the formulation."""
    hours: list[AcHour]

    def dispatch_table(self, hour: int, point: OperatingPoint) -> pd.DataFrame:
        """The ``name, kind, output_mw, cost`` of each running unit, bid and DC line."""
        formulation, case, values = self.formulation, self.formulation.case, self.fixed_values.copy()
        values[self.hours[hour].resources.columns] = point.values
        costs, units = formulation.resources.costs(values), len(case.units)
        unit_costs = formulation.total("on", costs, units) + formulation.total("segment", costs, units)
        of_units = zip(case.units, formulation.output_mw(values)[hour], unit_costs[hour], strict=True)
        rows = [(unit.name, "unit", mw, cost) for unit, mw, cost in of_units if at(unit.in_service, hour)]
        for kind, variable, parts in (("bid", "served", case.bids), ("dc_line", "dc_flow", case.dc_lines)):
            figures = (formulation.total(variable, each, len(parts))[hour] for each in (values, costs))
            rows += [(part.name, kind, mw, cost) for part, mw, cost in zip(parts, *figures, strict=True)]
        return pd.DataFrame(rows, columns=["name", "kind", "output_mw", "cost"])


def unlinked_day(case: Case, on: np.ndarray, storage_mw: np.ndarray, options: AcOptions) -> UnlinkedDay:
    """``on`` is periods by units, and ``storage_mw`` is periods by stores."""
    case = _unlinked_case(without_budgets(case), on, storage_mw)
    # One chord for each cost curve, and the curve's residual over that chord, give the true cost.
    formulation = formulate(
        case, ModelOptions("all-on", 1, False, options.max_angle, None), grids_by_hour(case)
    )
    whole = replace(formulation.resources, residual=formulation.residual)
    formulation, imbalance = (
        replace(formulation, resources=whole),
        np.flatnonzero(whole.role != Role.DECISION),
    )
    left, fixed_values = whole.fixing(imbalance, np.zeros(len(imbalance)))
    midway = np.clip([left.program.lower, left.program.upper], -WIDEST_START_MW, WIDEST_START_MW).mean(axis=0)
    hours = ac_hours(
        formulation,
        left.expand(midway, fixed_values),
        [left.hour_relaxed(hour) for hour in left.hours],
        np.zeros((case.periods, 0)),
        options.voltage_margin,
    )
    return UnlinkedDay(formulation, fixed_values, list(hours))


def _unlinked_case(case: Case, on: np.ndarray, storage_mw: np.ndarray) -> Case:
    """Stores, and units on their start-up and shut-down curves, become fixed imports."""
    parts: list[Storage | Unit] = [*case.storage, *case.units]
    fixed = zip(parts, np.hstack([storage_mw, off_output_mw(case, on)]).T, strict=True)
    imports = [
        Interchange(name=part.name, bus=part.bus, import_mw=tuple(mw.tolist()))
        for part, mw in fixed
        if mw.any()
    ]
    units = [_unlinked_unit(case, unit, is_on) for unit, is_on in zip(case.units, on.T, strict=True)]
    return replace(
        case, units=tuple(units), storage=(), reserves=(), interchanges=(*case.interchanges, *imports)
    )


def _unlinked_unit(case: Case, unit: Unit, is_on: np.ndarray) -> Unit:
    """The unit keeps its start-up and shut-down limits, whose defaults depend on its ramp rates."""
    periods = range(case.periods)
    return replace(
        unit,
        in_service=tuple(is_on.tolist()),
        startup_limit_mw=tuple(startup_limit_mw(unit, t, case.period_h) for t in periods),
        shutdown_limit_mw=tuple(shutdown_limit_mw(unit, t, case.period_h) for t in periods),
        ramp_up_mw_per_h=inf,
        ramp_down_mw_per_h=inf,
        min_up_h=0.0,
        min_down_h=0.0,
        initial_h=None,
        initial_mw=None,
        startup_costs=(),
        shutdown_cost=0.0,
        startup_curve=(),
        shutdown_curve=(),
    )

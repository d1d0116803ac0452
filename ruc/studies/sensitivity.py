"""A plan under forecast errors: its commitment and topologies, dispatched in DC with other wind and load."""

import logging
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.case.renewables import is_wind
from ruc.case.scaling import with_load_scaled, with_units_scaled
from ruc.dispatch.sced import Dispatch, dispatch_at_any_cost, freeze
from ruc.model.formulation import Formulation, formulate
from ruc.runtime.clock import Deadline
from ruc.runtime.executor import Executor
from ruc.runtime.step_options import ModelOptions
from ruc.runtime.words import CENT, spans
from ruc.schema.columns import SENSITIVITY
from ruc.schema.frames import typed_table
from ruc.tabulate.stage import Stage

log = logging.getLogger(__name__)

WIND_FACTORS = (0.8, 1.2)
LOAD_FACTORS = (0.97, 1.03)


def sensitivity_table(
    baseline: Dispatch, switched: Dispatch, options: ModelOptions, executor: Executor, deadline: Deadline
) -> pd.DataFrame:
    """A row for each error that there is time for. It has no figures if an angle limit cannot be met."""
    log.info("dispatching the plan with other wind and load")
    own, rows = baseline.frozen.formulation, []
    for scaled, factor, case in _forecast_errors(own.case):
        if deadline.passed:
            break
        formulation = formulate(case, options, own.grids, executor, own.extend)
        before, after = (_costs(formulation, day) for day in (baseline, switched))
        losing = np.flatnonzero(after.sum(axis=0) - before.sum(axis=0) >= CENT) + 1
        (cost, penalty), (own_cost, own_penalty) = before.sum(axis=1), after.sum(axis=1)
        rows.append(
            (scaled, factor, cost, own_cost, cost - own_cost, penalty, own_penalty, spans(losing, "-"))
        )
    return typed_table(rows, SENSITIVITY)


def _forecast_errors(case: Case) -> Iterator[tuple[str, float, Case]]:
    farms = [unit.name for unit in case.units if is_wind(unit)]
    for factor in WIND_FACTORS if farms else ():
        yield "wind", factor, with_units_scaled(case, dict.fromkeys(farms, factor))
    for factor in LOAD_FACTORS:
        yield "load", factor, with_load_scaled(case, factor)


def _costs(formulation: Formulation, day: Dispatch) -> np.ndarray:
    """The cost and the penalty of a day's binaries and topologies in a scaled case: 2 by hours."""
    is_binary = formulation.resources.program.integer
    values = np.zeros(len(is_binary))
    # Scaling changes no binary, and keeps their order.
    values[is_binary] = day.values[day.frozen.formulation.resources.program.integer]
    networks = formulation.networks(day.topologies)
    networks = [own.with_limits(hour.limits) for own, hour in zip(networks, day.solution.hours, strict=True)]
    found = dispatch_at_any_cost(freeze(formulation, values), networks)
    return np.array(Stage(found).cost_and_penalty) if found else np.full((2, len(networks)), np.nan)

"""The Benders master problem: the hours in which to run some units, for the needs of AC.

Each unit keeps the formulation's own rows, and the cuts stand in for the network, so the MIP is small. A unit
costs its starts and its minimum output. It earns nothing for its energy, so none is added but for a need.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ruc.commitment import tuning
from ruc.commitment.ac.subproblem import Need
from ruc.dispatch.sced import Dispatch
from ruc.model.formulation import Formulation
from ruc.network.states import NO_OUTAGE
from ruc.solver.builder import ProgramBuilder
from ruc.solver.mip import solve_mip
from ruc.solver.program import MipLimits, Program


def choose_hours(
    day: Dispatch, least_on: np.ndarray, most_on: np.ndarray, needs: Sequence[Need], solver: str
) -> np.ndarray:
    """The values of the formulation's columns, with each status between two bounds of hours by units."""
    formulation, values = day.frozen.formulation, day.values
    columns = np.flatnonzero(np.isin(formulation.resources.unit, np.flatnonzero((least_on < most_on).any(0))))
    if not len(columns):
        return values
    builder = ProgramBuilder(_units_alone(day, columns, least_on, most_on))
    _add_cuts(builder, needs, np.searchsorted(columns, formulation.on_columns))
    limits = MipLimits(absolute_gap=tuning.LEAST_RUNNING_COST / 2, nodes=tuning.MASTER_NODES)
    if found := solve_mip(builder.program(), limits, solver=solver).unless_failed():
        values[columns] = found.values[: len(columns)]
    return values


def _units_alone(day: Dispatch, columns: np.ndarray, least_on: np.ndarray, most_on: np.ndarray) -> Program:
    formulation = day.frozen.formulation
    cost, on = formulation.resources.program.cost.copy(), formulation.on_columns
    cost[formulation.variables["segment"].places] = 0.0
    cost[on] = np.maximum(cost[on], tuning.LEAST_RUNNING_COST)
    program = _regulating_as_before(formulation, day.values, least_on)
    program.lower[on], program.upper[on] = least_on, most_on
    program = replace(program, cost=cost, offset=0.0).without_rows(formulation.shared_rows)
    return next(program.blocks([columns]))


def _regulating_as_before(formulation: Formulation, values: np.ndarray, on: np.ndarray) -> Program:
    keys, places = formulation.variables["regulating"]
    return formulation.resources.program.fixing(places, values[places].round() * on[keys[:, 1], keys[:, 0]])


def _add_cuts(builder: ProgramBuilder, needs: Sequence[Need], on: np.ndarray) -> None:
    """A column for each need, the share that is met, which earns its worth. An outage is cured or is not."""
    alternatives = defaultdict(list)
    for need in needs:
        outage = need.violation.outage
        met = builder.add_columns(np.zeros(1), np.ones(1), -need.dollars, integer=outage != NO_OUTAGE)
        shares = np.array([list(need.shares.values())]), on[need.hour, list(need.shares)]
        builder.add_rows("cut", shares, (-np.ones((1, 1)), met), lower=0.0, upper=np.inf)
        if outage != NO_OUTAGE:
            for key in (outage, tuple(need.shares)):
                alternatives[need.hour, key].append(met[0])
    for columns in alternatives.values():
        builder.add_rows("credited_once", (np.ones((1, len(columns))), np.array(columns)), upper=1.0)

"""The one formulation. The SCUC solves it, the SCED fixes its binaries, and OTS takes an hour of the SCED.

The units follow the tight three-binary forms that are compared in Knueven, Ostrowski and Watson (2020,
doi:10.1287/ijoc.2019.0944). ``docs/reference/model.md`` has each constraint's equation, under its name here.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ruc.case import Case
from ruc.case.controls import shifters_of
from ruc.case.series import by_period
from ruc.model.balance import bus_columns, fixed_injections
from ruc.model.compile import Compiled, Family, compile_model
from ruc.model.constraints.algebra import PauseGC, pyo
from ruc.model.constraints.budgets import add_budgets
from ruc.model.constraints.output import add_output
from ruc.model.constraints.ramping import add_ramping
from ruc.model.constraints.requirements import add_requirements
from ruc.model.constraints.reserves import add_unit_reserves
from ruc.model.constraints.status import add_start_costs, add_unit_status
from ruc.model.constraints.storage import add_storage
from ruc.model.constraints.terms import unit_terms
from ruc.model.constraints.trajectories import add_trajectories
from ruc.model.constraints.transfers import add_bids, add_dc_lines, add_shifters
from ruc.model.controls import control_columns
from ruc.model.extension import EXTENSION, Additions, Extend, add_extension
from ruc.model.lp.secure_lp import HourNetwork, Solution, hour_networks
from ruc.model.resources import NO_UNIT, ResourceModel, Role
from ruc.model.unit_groups import case_of, joined, unit_groups
from ruc.network.grid import Grid
from ruc.network.ratings import Ratings, ratings_by_hour
from ruc.network.topology import UNSWITCHED, Topology
from ruc.runtime.executor import Executor, Serial
from ruc.runtime.step_options import ModelOptions

UNIT_VARIABLES = (
    *("on", "start", "stop", "restart", "segment", "off_output"),
    *("reserve", "offline_reserve", "regulating"),
)
STORAGE_VARIABLES = ("charge", "discharge", "spill", "level", "charging", "discharging")
COUPLING_CONSTRAINTS = ("largest_unit", "shared_budget", EXTENSION)
"""The rows in which units may meet, beside the reserve requirements."""
DAY_CONSTRAINTS = ("unit_budget", "shared_budget", EXTENSION)
"""The rows that may tie hours which are not neighbours."""


def build_model(case: Case, options: ModelOptions, extend: Extend | None = None) -> pyo.ConcreteModel:
    """Each family adds its terms to ``model.costs``, and to ``model.injections`` by bus and hour."""
    model = pyo.ConcreteModel()
    model.hours, model.costs, model.injections = range(case.periods), [], defaultdict(list)
    units = [unit_terms(case, index, options.segments, options.commit) for index in range(len(case.units))]
    model.added_costs = []
    if extend:
        units = [replace(g, counts_starts=g.unit.committable) for g in units]

    add_unit_status(model, units)
    add_start_costs(model, case, units)
    add_output(model, units, case.period_h)
    add_trajectories(model, units, case.period_h)
    held = add_unit_reserves(model, case, units)
    add_requirements(model, case, units)
    add_ramping(model, case, units, held)
    add_budgets(model, case, units)
    add_storage(model, case)
    add_dc_lines(model, case)
    add_shifters(model, case)
    add_bids(model, case)
    if extend:
        add_extension(model, case, units, extend)
    model.total_cost = pyo.Objective(expr=sum(model.costs + model.added_costs))
    return model


@dataclass(frozen=True, eq=False)
class Formulation:
    case: Case
    resources: ResourceModel
    variables: dict[str, Family]
    requirements: Family
    grids: list[Grid]
    ratings: list[Ratings]
    residual: np.ndarray
    """The true curves' residual. ``resources`` has it too, unless ``--segments`` asks for equal chords."""
    constraint: np.ndarray
    """The name of each row's family."""
    extend: Extend | None
    additions: Additions | None
    """The columns, rows and costs that ``extend`` added."""

    def rows_of(self, *families: str) -> np.ndarray:
        return np.flatnonzero(np.isin(self.constraint, families))

    @cached_property
    def priced_rows(self) -> np.ndarray:
        """The rows whose duals a result reports."""
        return self.rows_of("requirement", EXTENSION)

    @cached_property
    def shared_rows(self) -> np.ndarray:
        """The rows without which each unit stands alone."""
        return self.rows_of("requirement", *COUPLING_CONSTRAINTS)

    @property
    def couples_units(self) -> bool:
        """Whether units meet in any row but the reserve requirements."""
        return len(self.shared_rows) > len(self.requirements.places)

    @cached_property
    def is_choice(self) -> np.ndarray:
        """By column: whether the column is a binary that the other binaries do not imply."""
        chosen = self.resources.program.integer.copy()
        chosen[np.concatenate([self.variables[name].places for name in ("start", "stop")])] = False
        return chosen

    @cached_property
    def is_penalty(self) -> np.ndarray:
        """By column: whether the column's cost is a penalty. Overloads have no columns in the resources."""
        penalised = np.isin(self.resources.role, [Role.IMBALANCE, Role.ARTIFICIAL])
        penalised[self.variables["shortfall"].places] = True
        return penalised

    @property
    def on_columns(self) -> np.ndarray:
        """The column of each unit's status: hours by units."""
        return self.variables["on"].places.reshape(-1, self.case.periods).T

    def with_modes(self, modes: Mapping[str, np.ndarray]) -> "Formulation":
        """The model with some families of binaries fixed. Each is given as hours by its units or stores."""
        program = self.resources.program
        for name, is_set in modes.items():
            keys, places = self.variables[name]
            program = program.fixing(places, is_set[keys[:, 1], keys[:, 0]].astype(float))
        return replace(self, resources=replace(self.resources, program=program))

    def penalty_by_hour(self, values: np.ndarray, solution: Solution) -> np.ndarray:
        """Each hour's penalty, with overloads. ``values`` has the solution's value of every column."""
        resources = self.resources
        paid = np.bincount(
            resources.hour, resources.program.cost * values * self.is_penalty, len(resources.hours)
        )
        return paid + [hour.overload_penalty for hour in solution.hours]

    def networks(self, topologies: Sequence[Topology] | None = None) -> list[HourNetwork]:
        """Each hour's network, by default unswitched."""
        return hour_networks(self.grids, topologies or [UNSWITCHED] * len(self.grids), self.ratings)

    def total(self, name: str, per_column: np.ndarray, elements: int) -> np.ndarray:
        """A quantity given by column, summed over one family of variables: hours by elements."""
        keys, places = self.variables[name]
        totals = np.zeros((self.case.periods, elements))
        np.add.at(totals, (keys[:, 1], keys[:, 0]), per_column[places])
        return totals

    def output_mw(self, values: np.ndarray) -> np.ndarray:
        """Each unit's output: hours by units."""
        units = self.case.units
        on, above_mw, off_mw = (
            self.total(name, values, len(units)) for name in ("on", "segment", "off_output")
        )
        return on * by_period((unit.min_mw for unit in units), self.case.periods) + above_mw + off_mw


def formulate(
    case: Case,
    options: ModelOptions,
    grids: list[Grid],
    executor: Executor | None = None,
    extend: Extend | None = None,
) -> Formulation:
    if extend:
        compiled = compile_model(build_model(case, options, extend), len(case.buses))
    else:
        groups = unit_groups(case)
        # The lines are most of a large case, and only the phase shifters are part of this model.
        shared = replace(case, lines=shifters_of(case), outages=()), options
        compiled = joined(
            list((executor or Serial()).map(_compile_group, shared, groups)), groups, UNIT_VARIABLES
        )
    resources, variables = _with_bus_columns(compiled, case, grids, options.losses)
    ratings = ratings_by_hour(case, grids, options.max_angle, options.short_term)
    residual = case.period_h * np.pad(
        compiled.residual, ((0, len(resources.hour) - len(compiled.hour)), (0, 0))
    )
    if options.segments is None:
        resources = replace(resources, residual=residual)
    if additions := compiled.additions:
        additions = additions._replace(
            cost=np.pad(additions.cost, (0, len(resources.hour) - len(compiled.hour)))
        )
    return Formulation(
        case,
        resources,
        variables,
        compiled.requirements,
        grids,
        ratings,
        residual,
        compiled.constraint,
        extend,
        additions,
    )


def _compile_group(shared: tuple[Case, ModelOptions], group: range) -> Compiled:
    case, options = shared
    with PauseGC():
        return compile_model(build_model(case_of(case, group), options), len(case.buses))


def _with_bus_columns(
    compiled: Compiled, case: Case, grids: list[Grid], losses: bool
) -> tuple[ResourceModel, dict[str, Family]]:
    # Each bus and hour has two such columns, nearly all zero. They are too many to pass through Pyomo.
    groups = bus_columns(case, grids, losses)
    sizes = [len(group.element) for group in groups]
    hour = np.repeat([group.hour for group in groups], sizes)
    program = compiled.program.with_columns(
        np.zeros(len(hour)),
        np.concatenate([group.upper_mw for group in groups]),
        np.repeat([case.period_h * group.price for group in groups], sizes),
    )
    keys = np.c_[np.concatenate([group.element for group in groups]), hour]
    variables = dict(compiled.variables)
    for name in ("unserved", "surplus", "loss"):
        chosen = np.flatnonzero(np.repeat([group.name == name for group in groups], sizes))
        variables[name] = Family(keys[chosen], len(compiled.hour) + chosen)

    roles = np.repeat([group.role for group in groups], sizes)
    unit = np.full(program.column_count, NO_UNIT)
    for name in UNIT_VARIABLES:
        unit[variables[name].places] = variables[name].keys[:, 0]
    injection = sparse.hstack([compiled.injection, *(group.injection for group in groups)], format="csc")
    control, fixed_control_mw = control_columns(case, variables, injection, unit)
    resources = ResourceModel(
        program=program,
        hours=tuple(range(case.periods)),
        period_h=case.period_h,
        hour=np.r_[compiled.hour, hour],
        role=np.r_[np.full(len(compiled.hour), Role.DECISION), roles].astype(np.int8),
        injection=injection,
        fixed_mw=fixed_injections(case),
        unit=unit,
        control=control,
        fixed_control_mw=fixed_control_mw,
        fixed_cost=np.zeros(case.periods),
        columns=np.arange(program.column_count),
        rows=np.arange(program.matrix.shape[0]),
        residual=np.zeros((program.column_count, 0)),
        day_rows=np.flatnonzero(np.isin(compiled.constraint, DAY_CONSTRAINTS)),
    )
    return resources, variables

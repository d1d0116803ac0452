"""Applying the options to a case, and choosing the defaults that depend on the case."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from ruc.case import Case, Line, Split, Unit
from ruc.case.node_breaker import node_breaker
from ruc.case.notes import notes_on_ratings
from ruc.case.own_dispatch import has_no_costs
from ruc.case.renewables import with_power_factor
from ruc.case.validate import GIVE_COSTS, some_of, validate
from ruc.model.extension import Extend
from ruc.model.formulation import Formulation, formulate
from ruc.network.grid import Grid, grids_by_hour
from ruc.runtime.errors import InputError
from ruc.runtime.executor import Executor
from ruc.runtime.options import Options
from ruc.runtime.step_options import ActionOptions, ModelOptions
from ruc.runtime.words import some_names
from ruc.studies.circuits import with_separate_circuits
from ruc.studies.given_commitment import check_fixed
from ruc.studies.option_names import check_names
from ruc.studies.outages import outages_to_withstand
from ruc.switching.rules import buses_to_split

LEAST_IMPEDANCE_PU = 1e-7
"""Across a smaller impedance, a flow is lost in the rounding of the angles."""
LEAST_IMPEDANCE_SHARE = 1e-4
"""Of the largest reactance, where that gives less: if all reactances are small, so are the angles."""


def prepare(
    case: Case, options: Options, executor: Executor | None = None, extend: Extend | None = None
) -> tuple[Formulation, Options]:
    """The model of the case as it will be solved, and the options with every default resolved."""
    if has_no_costs(case):
        raise InputError(f"{case.name} has a dispatch and no costs; {GIVE_COSTS}")
    case, options, grids = studied_case(case, options)
    if extend is not None and not callable(extend):
        raise InputError(f"extend must be a function that adds to the model, not a {type(extend).__name__}")
    if extend and (options.ac != "none" or options.ac_commit):
        raise InputError(
            "what extend adds cannot be held in AC, where each hour is solved and committed for by itself; "
            'give ac="none", and leave out ac_commit'
        )
    return formulate(case, ModelOptions.of(options), grids, executor, extend), options


def studied_case(case: Case, options: Options) -> tuple[Case, Options, list[Grid]]:
    """The case and the options as ``prepare`` has them, and each hour's grid."""
    validate(case, case.name)
    check_names(case, vars(options))
    case = replace(case, notes=tuple(dict.fromkeys((*case.notes, *notes_on_ratings(case)))))
    case, options = with_separate_circuits(case, options)
    if options.solver != "highs":
        from ruc.solver.other_solvers import open_solver

        open_solver(options.solver)
    if options.commit == "fixed":
        check_fixed(case)
    if options.commit is None:
        is_opf = case.periods == 1 and not any(map(_has_commitment_data, case.units))
        options = replace(options, commit="all-on" if is_opf else "optimize")
    if (options := with_ac_commit_chosen(options)).ac_commit:
        options = replace(options, losses=True)
    if options.renewable_power_factor is not None:
        case = with_power_factor(case, options.renewable_power_factor)
    given = {name: price for name in asdict(case.penalties) if (price := getattr(options, name)) is not None}
    case = _with_least_impedance(_with_penalties(case, given))

    case = replace(case, outages=outages_to_withstand(case, options.security))
    grids = grids_by_hour(case)
    if idle := _idle_outages(case, grids, "closings" in options.actions):
        case = without_outages(case, idle)
        grids = grids_by_hour(case)
    if options.losses and not any(line.resistance_pu > 0 for line in case.lines):
        raise InputError(f"{case.name} gives no line a resistance, so it has no losses; leave out --losses")
    return case, options, grids


def with_ac_commit_chosen(options: Options) -> Options:
    """A plan's default: commit in AC if the plan is checked in AC, and if it may choose its units."""
    if options.ac_commit is not None:
        return options
    return replace(options, ac_commit=options.ac != "none" and options.commit in (None, "optimize"))


def with_substations(
    formulation: Formulation,
    options: Options,
    executor: Executor | None = None,
    splits: Sequence[Split] | None = None,
    seeks_remedies: bool = False,
) -> Formulation:
    """The model of the node-breaker case, if a bus may split or begins split. Its binaries are unchanged.

    ``splits`` are those of a given schedule. Then no other bus may split, unless remedies are sought.
    """
    case, allowed = formulation.case, ActionOptions.of(options)
    if not (allowed.splits_buses or case.initial_splits or splits):
        return formulation
    case = node_breaker(
        case, buses_to_split(case, allowed) if splits is None or seeks_remedies else (), splits or ()
    )
    return formulate(case, ModelOptions.of(options), grids_by_hour(case), executor, formulation.extend)


def _has_commitment_data(unit: Unit) -> bool:
    # Start-up costs alone do not count: MATPOWER files carry them, and its OPF runs every unit.
    has_state = unit.initial_h is not None or unit.committed is not None
    return unit.committable and bool(has_state or unit.min_up_h or unit.min_down_h)


def _with_penalties(case: Case, given: dict[str, float]) -> Case:
    """The case with the user's penalty prices, which also override those of single lines and reserves."""
    case = replace(case, penalties=replace(case.penalties, **given))
    if "overload_price" in given:
        lines = tuple(replace(line, overload_price=None) for line in case.lines)
        interfaces = tuple(replace(interface, overload_price=None) for interface in case.interfaces)
        case = replace(case, lines=lines, interfaces=interfaces)
    if "shortfall_price" in given:
        case = replace(
            case, reserves=tuple(replace(reserve, shortfall_price=None) for reserve in case.reserves)
        )
    return case


def _with_least_impedance(case: Case) -> Case:
    largest_pu = max((abs(line.reactance_pu) for line in case.lines), default=0.0)
    least_pu = min(LEAST_IMPEDANCE_PU, LEAST_IMPEDANCE_SHARE * largest_pu or LEAST_IMPEDANCE_PU)

    def is_tiny(line: Line) -> bool:
        return 0 < abs(line.reactance_pu or line.resistance_pu) < least_pu

    if not (tiny := [f"line {line.name}" for line in case.lines if is_tiny(line)]):
        return case
    lines = (replace(line, reactance_pu=least_pu) if is_tiny(line) else line for line in case.lines)
    note = f"{some_of(tiny)}: too small a reactance to compute with, so solved with {least_pu:g} p.u."
    return replace(case, lines=tuple(lines), notes=(*case.notes, note))


def _idle_outages(case: Case, grids: list[Grid], may_close: bool) -> list[str]:
    """The outages that are enforced in no hour: they would split the network, or their lines are out."""

    def may_hold(grid: Grid, outage: int) -> bool:
        return grid.holds(outage) or (may_close and grid.closable[grid.listed_lines[outage]].any())

    holds = np.any([[may_hold(grid, at) for at in range(len(case.outages))] for grid in set(grids)], axis=0)
    return [outage.name for outage, held in zip(case.outages, holds, strict=True) if not held]


def without_outages(case: Case, names: list[str]) -> Case:
    left_out = set(names)
    shown = some_names(names)
    note = f"outages left out, which split the network or take nothing in service ({len(names)}): {shown}"
    outages = tuple(outage for outage in case.outages if outage.name not in left_out)
    return replace(case, outages=outages, notes=(*case.notes, note)) if names else case

"""Potluri's study: switch one hour on each model, and price each model's choices in the other."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ruc.ac.check import judge_against
from ruc.ac.network import AcNetwork
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.requirements import require_ac
from ruc.ac.rules import Rules
from ruc.ac.unlinked import UnlinkedDay
from ruc.ac.validator import Verdict, solve_hour
from ruc.case import Bid, Case, Unit
from ruc.case.horizon import chosen_hour
from ruc.case.scaling import with_load_scaled
from ruc.case.validate import validate
from ruc.formats import Network, as_case
from ruc.network.topology import UNSWITCHED, Topology, splits_among
from ruc.runtime.clock import Deadline
from ruc.runtime.errors import InputError, did_you_mean
from ruc.runtime.options import Options, make_options
from ruc.runtime.parallel import open_executor
from ruc.runtime.step_options import AcOptions, SwitchingOptions
from ruc.schema.frames import typed_table
from ruc.schema.totals import percent_of
from ruc.studies.papers.defaults import AC_MAX_OPEN, AC_METHODS, AC_OPTIONS
from ruc.studies.papers.load_levels import hour_alone, parse_levels
from ruc.studies.study import Study, is_small
from ruc.switching.ac.check import unlinked_dispatch
from ruc.switching.ac.evaluator import AcProblem
from ruc.switching.day.job import make_job
from ruc.switching.dc_evaluator import DcTrial
from ruc.switching.evaluator import AnyTrial, HourProblem
from ruc.switching.hour.heuristics import greedy, line_profit_in_ac
from ruc.switching.hour.methods import none
from ruc.switching.method_names import check_method, refuse_settings
from ruc.switching.rules import ActionRules
from ruc.switching.screening.combined import screen_splits_combined
from ruc.switching.screening.screened_hour import ScreenedHour
from ruc.switching.search import Search
from ruc.tabulate.ac_check import status_of
from ruc.tabulate.ac_rows import figures_of, with_splits

log = logging.getLogger(__name__)

Searcher: TypeAlias = Callable[[Search[Any]], None]

COLUMNS = (
    "load_level load_mw model lines_open lines status cost saving saving_pct dc_cost dc_saving dc_saving_pct "  # noqa: SIM905
    "penalty dc_penalty loss_mw min_voltage max_voltage load_payment generator_revenue generator_profit "
    "congestion_rent".split()
)


def switch_ac(
    case: Case | Network,
    method: str = AC_METHODS[0],
    *,
    max_open: int = AC_MAX_OPEN,
    descending: bool = False,
    load_levels: str | float | Iterable[float | str] = 1.0,
    hour: int | None = None,
    voltage_margin: float = 0.0,
    **options: Any,
) -> pd.DataFrame:
    """Switch one hour (default: the peak) on the AC and on the DC model, and price each step in both.

    A row is a load level's baseline or one step of one model's search. ``options`` are those of ``ruc.run``
    that bear on one hour's search. ``attrs["timed_out"]`` says whether a time limit cut a search short,
    and ``attrs["failed_solves"]`` how many trial topologies could not be solved.
    """
    case = as_case(case)
    require_ac(case, security=options.get("security", Options.security))
    validate(case, case.name)
    search, levels = _find_search(method, descending), parse_levels(load_levels)
    chosen = make_options({**options, "method": "none", "max_open": max_open})
    if foreign := [name for name in options if name not in AC_OPTIONS]:
        raise InputError(f"AC switching takes no option {foreign[0]}; it takes {', '.join(AC_OPTIONS)}")
    refuse_settings(chosen.actions, "ruc ac")
    check_method(method, chosen.actions)
    hour = chosen_hour(case, hour)

    alone, ac_options = (
        hour_alone(case, hour - 1),
        AcOptions.of(replace(chosen, ac_check=True, voltage_margin=voltage_margin)),
    )
    deadline, rows, timed_out, failed_solves = Deadline.after(chosen.time_limit), [], False, 0
    with open_executor(chosen, small=is_small(case, 1)) as executor:
        for done, share in enumerate(levels):
            log.info("AC switching: hour %d at %.4g%% of its load", hour, 100 * share)
            study = Study(with_load_scaled(alone, share), replace(chosen, time_limit=None), executor)
            level = _Level(study, search, ac_options, deadline.share(1 / (len(levels) - done)))
            rows += [{"load_level": share, **row} for row in level.rows()]
            timed_out |= level.timed_out
            failed_solves += level.failed_solves
    table = typed_table(rows, with_splits(COLUMNS, study.formulation.case))
    table.attrs = {"hour": hour, "timed_out": timed_out, "failed_solves": failed_solves}
    return table


def _find_search(method: str, descending: bool) -> Searcher:
    if method not in AC_METHODS:
        hint = did_you_mean(str(method), AC_METHODS)
        raise InputError(f"--method must be one of {', '.join(AC_METHODS)} in AC, not {method}{hint}")
    if descending and method != "line_profit":
        raise InputError("--descending reverses the ranking of line_profit; add --method line_profit")
    if method == "line_profit":
        return partial(line_profit_in_ac, descending=descending)
    return greedy if method == "greedy" else none


class _Level:
    """One load level, with the DC model's commitment in both models."""

    def __init__(self, study: Study, search: Searcher, ac_options: AcOptions, deadline: Deadline) -> None:
        self.study, self.search, self.deadline, self.timed_out = study, search, deadline, False
        self.failed_solves, day = 0, study.baseline
        job = make_job(day, SwitchingOptions.of(study.options), study.executor)
        (subproblem,) = job.subproblems(day)
        self.ac_options, self.unlinked = ac_options, unlinked_dispatch(day, day, ac_options)
        (self.hour,) = self.unlinked.hours
        self.options = job.options.search
        self.dc_problem, self.dc_baseline = job.problem.of(subproblem), subproblem.present
        self.baseline = solve_hour(self.hour, ac_options)

    def rows(self) -> Iterator[dict[str, Any]]:
        yield self._row("baseline", UNSWITCHED)
        dc_choices = self._choices(self.dc_problem, self.dc_baseline)
        if self.baseline:
            problem = AcProblem(
                load_mw=self.dc_problem.load_mw,
                grid=self.dc_problem.grid,
                rules=self._rules_in_ac(),
                hour=self.hour,
                ac_rules=Rules(self.baseline, self.ac_options),
            )
            yield from (self._row("ac", topology) for topology in self._choices(problem, self.baseline.point))
        yield from (self._row("dc", topology) for topology in dc_choices)

    def _rules_in_ac(self) -> ActionRules:
        """Assumed arrangements are too many for an AC OPF each, so only those that DC screens are tried."""
        rules = self.dc_problem.rules
        if rules.listed is not None:
            return rules
        splits = splits_among(
            screen_splits_combined(ScreenedHour(self.dc_problem, self.dc_baseline), self.options.candidates)
        )
        return replace(
            rules, listed={at: [each for each in splits if each.coupler == at] for at in rules.substations}
        )

    def _choices(self, problem: HourProblem[AnyTrial], start: AnyTrial) -> list[Topology]:
        search = Search(
            problem.evaluator(start), start, self.options, self.deadline, executor=self.study.executor
        )
        self.search(search)
        result = search.result()
        self.timed_out |= result.timed_out
        self.failed_solves += len(result.failed)
        return [topology for topology in result.pool if topology]

    def _row(self, model: str, topology: Topology) -> dict[str, Any]:
        verdict = (
            judge_against(self.baseline, self.hour, self.ac_options, topology)
            if topology
            else Verdict(self.baseline)
        )
        solved, figures, case = verdict.analysis, figures_of(verdict.analysis), self.study.formulation.case
        baseline_cost = figures_of(self.baseline).cost
        saving = baseline_cost - figures.cost
        dc_cost, dc_penalty = self._dc_money(
            replace(self.dc_problem, caps=None).evaluator().evaluate(topology)
        )
        dc_baseline_cost, _ = self._dc_money(self.dc_baseline)
        unswitched = "solved" if solved else "not_solved"
        return {
            "load_mw": case.load_mw.sum(),
            "model": model,
            "lines_open": len(topology.open_lines),
            "lines": topology.line_names(case),
            "splits": topology.split_names(case),
            "status": status_of(verdict) if topology else unswitched,
            "saving": saving,
            "saving_pct": saving if np.isnan(saving) else float(percent_of(saving, baseline_cost)),
            "dc_cost": dc_cost,
            "dc_saving": dc_baseline_cost - dc_cost,
            "dc_saving_pct": float(percent_of(dc_baseline_cost - dc_cost, dc_baseline_cost)),
            "dc_penalty": dc_penalty,
            **figures._asdict(),
            **(_settlement(self.unlinked, solved.point) if solved else {}),
        }

    def _dc_money(self, trial: DcTrial | None) -> tuple[float, float]:
        """Cost and penalty; none where the DC model cannot keep the angle across an open line."""
        if trial is None:
            return np.nan, np.nan
        resources = self.dc_problem.resources
        is_penalty = self.study.formulation.is_penalty[resources.columns]
        penalty = trial.hour.overload_penalty + float(resources.program.cost @ (trial.values * is_penalty))
        return trial.objective - penalty, penalty


def _settlement(day: UnlinkedDay, point: OperatingPoint) -> dict[str, float]:
    """The sums of the table ``settlement``. The lines' rent here includes the surplus on marginal losses."""
    case, network, dispatch = (
        day.formulation.case,
        AcNetwork(day.hours[0], point.topology),
        day.dispatch_table(0, point),
    )
    prices = case.period_h * point.prices

    def paid(kind: str, parts: Sequence[Unit | Bid]) -> float:
        rows, nodes = dispatch[dispatch.kind == kind], {part.name: case.bus_index[part.bus] for part in parts}
        return prices[network.bar_of_node[[nodes[name] for name in rows.name]]] @ rows.output_mw

    shunt_mw = case.base_mva * network.circuit.shunt.real
    load_mw = network.by_bar @ case.load_mw[0] + shunt_mw * (point.voltage_pu**2 - 1)
    revenue = paid("unit", case.units)
    return {
        "load_payment": prices @ load_mw + paid("bid", case.bids),
        "generator_revenue": revenue,
        "generator_profit": revenue - dispatch.cost[dispatch.kind == "unit"].sum(),
        "congestion_rent": -np.sum(prices[[network.from_bus, network.to_bus],] * point.flows_mva.real),
    }

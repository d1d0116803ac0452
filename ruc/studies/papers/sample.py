"""Switching under random fuel prices and wind: the Monte Carlo study of Ruiz et al. (2011)."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from ruc.case import Case
from ruc.formats import Network, as_case
from ruc.results.tableset import TableSet
from ruc.runtime.errors import InputError, did_you_mean
from ruc.runtime.executor import Executor, Serial
from ruc.runtime.options import Options, make_options
from ruc.runtime.parallel import open_executor
from ruc.schema.wording.claims import combined
from ruc.studies.circuits import with_separate_circuits
from ruc.studies.compare import method_row
from ruc.studies.papers.defaults import (
    FUEL_PRICES,
    LIMITED_ITERATIONS,
    NOT_FOR_SAMPLES,
    SAMPLES,
    VARIANTS,
    WIND_CORRELATION,
)
from ruc.studies.papers.sample_draws import Sampler, make_sampler
from ruc.studies.study import Study
from ruc.studies.verified_result import verified_result
from ruc.switching.method_names import check_method
from ruc.tabulate.sample import CONFIDENCE, Run, tabulate_sample, times_opened
from ruc.tabulate.stage import Stage

log = logging.getLogger(__name__)

HELD_CLOSED = 6
"""How many of the lines that open most often the variant ``reduced_set`` holds closed."""
LEARNED = ("reduced_set", "pre_ordered")
"""The variants that are built from the lines that ``limited`` opened."""
MOST_SAMPLES = 100_000


class _Design(NamedTuple):
    """The data that all the samples share."""

    sampler: Sampler
    options: Options
    changes: dict[str, dict[str, Any]]
    """The options that make each variant."""


def sample(
    case: Case | Network,
    samples: int = SAMPLES,
    variants: str | Iterable[str] = VARIANTS,
    *,
    hour: int | None = None,
    fuel_prices: Mapping[str, float] = FUEL_PRICES,
    wind_correlation: float = WIND_CORRELATION,
    **options: Any,
) -> TableSet:
    """Switch one hour, by default the peak, under many draws of fuel prices and wind.

    A variant is one of Ruiz's four forms of ``line_profit``, or any method. ``fuel_prices`` are the prices
    behind the case's costs. The other keywords are the fields of ``Options``; by default, as in Ruiz's
    study, all units are on, any number of lines may open and ``two_lines`` holds.
    """
    case = as_case(case)
    if not hasattr(samples, "__index__") or not 1 <= samples <= MOST_SAMPLES:
        raise InputError(f"--samples must be a whole number from 1 to {MOST_SAMPLES:,}, not {samples}")
    chosen, names = _options(case, options), _names(variants)
    case, chosen = with_separate_circuits(case, chosen)
    sampler = make_sampler(case, hour, fuel_prices, wind_correlation, chosen.seed)
    learned = [name for name in names if name in LEARNED]
    first = [name for name in names if name not in learned]
    if learned:
        first.append("limited")
    # One run here reports a fault of the case or the options before any worker starts.
    study = Study(sampler.case, chosen, Serial())
    checked = verified_result(study, study.switch(method="none")).summary

    with open_executor(chosen, small=samples < 8) as executor:
        changes = {name: _changes(name, chosen, []) for name in first}
        runs = _run_all(executor, _Design(sampler, chosen, changes), samples)
        if learned:
            often = [case.lines[line].name for line, _ in times_opened(runs["limited"])]
            changes |= {name: _changes(name, chosen, often) for name in learned}
            runs |= _run_all(
                executor, _Design(sampler, chosen, {name: changes[name] for name in learned}), samples
            )

    summary = {name: checked[name] for name in ("case", "versions", "notes", "verified")} | {
        **combined(run.claims for name in names for run in runs[name]),
        "options": {name: value for name, value in checked["options"].items() if name not in NOT_FOR_SAMPLES},
        "samples": samples,
        "hour": sampler.hour,
        "fuel_prices": sampler.fuel_prices,
        "wind_correlation": wind_correlation,
        "confidence": CONFIDENCE,
        "variants": {name: changes[name] for name in names},
    }
    draws = [sampler.draw(number) for number in range(1, samples + 1)]
    return TableSet("sample", summary, tabulate_sample(case, {name: runs[name] for name in names}, draws))


def _options(case: Case, given: dict[str, Any]) -> Options:
    given = {name: value for name, value in given.items() if value is not None}
    for name, remedy in NOT_FOR_SAMPLES.items():
        if name in given:
            raise InputError(f"a sample takes no {name}; {remedy}")
    return make_options({"commit": "all-on", "max_open": len(case.lines), "two_lines": True} | given)


def _names(variants: str | Iterable[str]) -> list[str]:
    listed = variants.split(",") if isinstance(variants, str) else list(variants)
    if not all(isinstance(name, str) for name in listed):
        raise InputError("variants are names; give a ranking of your own as module:function")
    names = list(dict.fromkeys(filter(None, map(str.strip, listed))))
    if not names:
        raise InputError(f"name at least one variant: {', '.join(VARIANTS)}, or a method")
    for name in names:
        try:
            check_method("line_profit" if name in VARIANTS else name)
        except InputError:
            if hint := did_you_mean(name, VARIANTS):
                raise InputError(f"there is no variant {name}{hint}") from None
            raise
    return names


def _changes(variant: str, options: Options, often: Sequence[str]) -> dict[str, Any]:
    """The options that make a variant, given the lines that ``limited`` opened, the most often first."""
    unlimited: dict[str, Any] = {"method": "line_profit", "iterations": None}
    limited = unlimited | {"iterations": options.iterations or LIMITED_ITERATIONS}
    return {
        "unlimited": unlimited,
        "limited": limited,
        "reduced_set": unlimited | {"keep_closed": [*options.keep_closed, *often[:HELD_CLOSED]]},
        "pre_ordered": limited | {"order": list(often)},
    }.get(variant, {"method": variant})


def _run_all(executor: Executor, design: _Design, samples: int) -> dict[str, list[Run]]:
    runs: dict[str, list[Run]] = {name: [] for name in design.changes}
    for number, found in enumerate(executor.map(_run_sample, design, range(1, samples + 1)), start=1):
        log.info("%s: sample %d of %d", ", ".join(runs), number, samples)
        for name, run in found.items():
            runs[name].append(run)
    return runs


def _run_sample(design: _Design, number: int) -> dict[str, Run]:
    # With one seed, a random search would make the same choices in every sample.
    options = replace(design.options, seed=design.options.seed * MOST_SAMPLES + number)
    with _without_progress():
        study = Study(design.sampler.case_of(design.sampler.draw(number)), options, Serial())
        return {name: _run_variant(study, changes) for name, changes in design.changes.items()}


def _run_variant(study: Study, changes: dict[str, Any]) -> Run:
    day = study.switch(**changes)
    summary, objectives = verified_result(study, day, worth=False).summary, day.job.record.hours[0].objectives
    row = {name: summary["totals"][name] for name in ("baseline_cost", "baseline_penalty")}
    row["uncongested_cost"] = Stage(study.uncongested.closed(study.baseline.frozen)).cost_and_penalty[0].sum()
    row |= method_row(study, day) | {"iterations": len(objectives)}
    del row["switchings"]
    # The last point is the dispatch itself, since a MIP may go on from where the steps ended.
    cost, removed, _ = study.uncongested.congestion(day.dispatch)
    gains = [min(study.baseline.objective - objective, removed) for objective in objectives[:-1]]
    left = [cost - gain for gain in (0.0, *gains, removed)]
    return Run(row, day.dispatch.topologies[0], left, combined([summary]))


@contextmanager
def _without_progress() -> Iterator[None]:
    """Silence the progress of each sample's steps, which would hide the count of samples."""
    logger = logging.getLogger("ruc")
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        yield
    finally:
        logger.setLevel(level)

"""Saving and time against the number of candidates, the most lines open and the load (Cheung and Wu)."""

import logging
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd

from ruc.case import Case
from ruc.case.scaling import with_load_scaled
from ruc.formats import Network, as_case
from ruc.results.result import Result
from ruc.results.tableset import TableSet
from ruc.runtime.clock import Deadline
from ruc.runtime.errors import InputError
from ruc.runtime.options import make_options
from ruc.runtime.parallel import open_executor
from ruc.runtime.words import flag
from ruc.schema.wording.claims import combined
from ruc.studies.compare import method_row
from ruc.studies.given_commitment import with_commitment
from ruc.studies.papers.defaults import SWEEP_CANDIDATES, SWEEP_LOAD_LEVELS, SWEEP_MAX_OPEN, SWEEP_METHOD
from ruc.studies.papers.load_levels import parse_levels
from ruc.studies.study import Study, is_small
from ruc.studies.summary import options_as_json
from ruc.studies.verified_result import verified_result
from ruc.switching.method_names import check_method, refuse_settings

log = logging.getLogger(__name__)


def sweep(
    case: Case | Network,
    candidates: int | Iterable[int] = SWEEP_CANDIDATES,
    max_open: int | Iterable[int] = SWEEP_MAX_OPEN,
    load_levels: str | float | Iterable[float | str] = SWEEP_LOAD_LEVELS,
    **options: Any,
) -> TableSet:
    """Switch a case for every combination of the three settings, on one commitment for each load level.

    A load level, such as 0.8 or ``"80%"``, multiplies every bus's load. The other keywords are the fields
    of ``Options``.
    """
    case = as_case(case)
    chosen = make_options({"method": SWEEP_METHOD} | options)
    refuse_settings(chosen.actions, "a sweep")
    check_method(chosen.method, chosen.actions)
    levels = parse_levels(load_levels, most=math.inf)
    given = {"candidates": candidates, "max_open": max_open, "load_levels": levels}
    axes = {name: _listed(name, values) for name, values in given.items()}
    sizes = list(product(axes["candidates"], axes["max_open"]))
    # A bad value should not wait for the first commitment.
    for count, most in sizes:
        replace(chosen, candidates=count, max_open=most)

    case, chosen = with_commitment(case, chosen)
    deadline, rows, summaries = Deadline.after(chosen.time_limit), [], []
    with open_executor(chosen, small=is_small(case, case.periods)) as executor:
        for done, level in enumerate(levels):
            log.info("load level %g (%d of %d)", level, done + 1, len(levels))
            study = Study(
                with_load_scaled(case, level), chosen, executor, deadline.share(1 / (len(levels) - done))
            )
            for row, result in _switch_each(study, sizes):
                rows.append({"load_level": float(level)} | row)
                summaries.append(result.summary)
    summary = {name: result.summary[name] for name in ("case", "versions", "notes", "verified")} | {
        **combined(summaries),
        "options": options_as_json(study.options) | axes,
    }
    return TableSet("sweep", summary, {"sweep": pd.DataFrame(rows)})


def _switch_each(study: Study, sizes: list[tuple[int, int]]) -> Iterator[tuple[dict[str, float], Result]]:
    settings = [{"candidates": candidates, "max_open": max_open} for candidates, max_open in sizes]
    for setting, day in zip(settings, study.switch_each(settings), strict=True):
        result = verified_result(study, day, worth=False)
        baseline = {name: result.summary["totals"][name] for name in ("baseline_cost", "baseline_penalty")}
        yield setting | baseline | method_row(study, day), result


def _listed(name: str, values: Any) -> list[Any]:
    many = isinstance(values, Iterable) and not isinstance(values, str)
    listed = list(dict.fromkeys(values)) if many else [values]
    if not listed:
        raise InputError(f"{flag(name)} needs at least one value")
    return listed

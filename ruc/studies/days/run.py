"""Studies of many days, which solve only the days that their folder still lacks."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from ruc.ac.requirements import require_ac
from ruc.case import Case
from ruc.results.result import Result
from ruc.results.tableset import TableSet, write_table_set
from ruc.runtime.clock import Deadline
from ruc.runtime.errors import InputError, NoSolutionError, RucError, list_faults
from ruc.runtime.executor import Executor, Serial
from ruc.runtime.interrupts import note_written, noting_writes
from ruc.runtime.locks import sole_writer
from ruc.runtime.options import DEFAULT_COMPARED, DEFAULT_LOOKAHEAD_H, make_options
from ruc.runtime.parallel import open_executor
from ruc.studies.circuits import with_separate_circuits
from ruc.studies.days.day_range import (
    READ_KEYWORDS,
    Days,
    check_horizon,
    list_days,
    periods_a_day,
    read_days,
    with_days_commitment,
)
from ruc.studies.days.folder import (
    begin,
    describe,
    load_day,
    mark_unfinished,
    save_day,
)
from ruc.studies.days.rolling import RollingHorizon, for_days
from ruc.studies.days.stored_settings import stored_case, with_stored_defaults
from ruc.studies.plan import as_far_as_data_allows, with_plan_defaults
from ruc.studies.prepare import with_ac_commit_chosen
from ruc.studies.study import is_small
from ruc.switching.method_names import check_method, methods_by_name, refuse_settings
from ruc.tabulate.many_days import tabulate_days
from ruc.verify.seams import find_seam_faults

log = logging.getLogger(__name__)


SolvedDays: TypeAlias = Iterator[tuple[date, RucError | None]]
"""Each day with ``None`` once it is saved, or with the error that stopped it."""


def run_days(
    case: Case | str | PathLike[str],
    days: Days,
    out: str | PathLike[str],
    *,
    lookahead: float = DEFAULT_LOOKAHEAD_H,
    independent_days: bool = False,
    **options: Any,
) -> TableSet:
    """Study each day into the folder ``out``, keeping the days that are already finished there.

    ``case`` is a case that covers the days, or a source for ``read``. ``days`` is as in
    ``"2020-07-01..2020-07-31"``, or a list of days. The other keywords are those of ``run`` and of ``read``.
    A day that fails raises its error once the other days and their tables are written.
    """
    return _study(case, days, Path(out), None, lookahead, independent_days, options)


def plan_days(
    case: Case | str | PathLike[str],
    days: Days,
    out: str | PathLike[str],
    *,
    lookahead: float = DEFAULT_LOOKAHEAD_H,
    independent_days: bool = False,
    **options: Any,
) -> TableSet:
    """As ``run_days``, with each day a ``plan``. The table ``actions`` ranks the actions that recur."""
    options = with_plan_defaults(options)
    return _study(case, days, Path(out), None, lookahead, independent_days, options, as_plan=True)


def compare_days(
    case: Case | str | PathLike[str],
    days: Days,
    out: str | PathLike[str],
    methods: Iterable[str | Callable[..., Any]] = DEFAULT_COMPARED,
    *,
    lookahead: float = DEFAULT_LOOKAHEAD_H,
    independent_days: bool = False,
    **options: Any,
) -> TableSet:
    """As ``run_days``, with each day a ``compare``. The next day begins where the best method ends."""
    named = methods_by_name(methods, options)
    return _study(case, days, Path(out), named, lookahead, independent_days, options)


def _study(
    source: Any,
    wanted: Days,
    folder: Path,
    methods: dict[str, Any] | None,
    lookahead: float,
    independent: bool,
    keywords: dict[str, Any],
    as_plan: bool = False,
) -> TableSet:
    with sole_writer(folder):
        reading = {name: keywords.pop(name) for name in READ_KEYWORDS if name in keywords}
        options, days = with_stored_defaults(make_options(keywords), folder), list_days(wanted)
        refuse_settings(options.actions, "a study of many days")
        check_method(options.method, options.actions)
        check_horizon(days, lookahead, independent)
        deadline = Deadline.after(options.time_limit)
        log.info("reading the days")
        case = for_days(read_days(source, days, lookahead, independent, reading))
        if case.substation_terminals:
            raise InputError(f"the switches of {case.name} are those of one moment; study one day with --day")
        case, options = with_days_commitment(case, options, days, independent)
        options = with_ac_commit_chosen(as_far_as_data_allows(case, options) if as_plan else options)
        if options.ac != "none":
            require_ac(case, options.ac, options.security)
        horizon = RollingHorizon(case, options, methods, float(lookahead), bool(independent), as_plan)
        case, options = with_separate_circuits(stored_case(horizon, folder), options)
        horizon = replace(horizon, case=case, options=options)
        asked = describe(horizon, days)
        note_written(folder, "keeps any finished days, and the same command resumes from them")
        with noting_writes({}):
            study = _fill(folder, horizon, days, asked, deadline)
        note_written(folder)
    return study


def _fill(
    folder: Path, horizon: RollingHorizon, days: list[date], asked: dict[str, Any], deadline: Deadline
) -> TableSet:
    """Solve the days that the folder lacks, and write the tables over all of them."""
    case, options = horizon.case, horizon.options
    with open_executor(options, small=is_small(case, periods_a_day(case))) as executor:
        if kept := begin(folder, asked):
            log.info("%s has %d of the %d days already", folder, len(kept), len(days))
        solve = _solve_apart if horizon.independent else _solve_in_turn
        outcomes = dict(solve(horizon, days, kept, folder, executor, deadline))

    failed = {day: error for day in days if (error := outcomes.get(day))}
    causes = {str(day): str(error) for day, error in failed.items()}
    if finished := sorted(outcomes.keys() - failed.keys()):
        study = tabulate_days(folder, asked, finished, causes, case.period_h)
        try:
            write_table_set(study, folder)
        except OSError as error:
            cause = f"cannot write {error.filename or folder}: {error.strerror}"
            raise RucError(f"{cause}; the days are kept, and the same command resumes from them") from error
    else:
        mark_unfinished(folder, asked | {"failed": causes})
    if failed:
        raise _failure(folder, failed, len(finished), len(days))
    return study


def _solve_in_turn(
    horizon: RollingHorizon,
    days: list[date],
    kept: list[date],
    folder: Path,
    executor: Executor,
    deadline: Deadline,
) -> SolvedDays:
    """Solve the days in order, with the workers on each day's hours. A day that fails ends the study."""
    earlier = None
    for number, day in enumerate(days):
        stored = load_day(folder, day) if day in kept else None
        if stored is None or (earlier is not None and find_seam_faults(earlier, stored)):
            log.info("day %s (%d of %d)", day, number + 1, len(days))
            result = _attempt(horizon, day, earlier, executor, deadline.share(1 / (len(days) - number)))
            if isinstance(result, RucError):
                yield day, result
                return
            save_day(result, folder, day, len(days))
            # Continue from the stored tables, which are rounded, exactly as a resumed run would.
            stored = load_day(folder, day)
        earlier = stored
        yield day, None


def _solve_apart(
    horizon: RollingHorizon,
    days: list[date],
    kept: list[date],
    folder: Path,
    executor: Executor,
    deadline: Deadline,
) -> SolvedDays:
    """Solve each day on one worker, and save it at once. Only this process needs the folder."""
    yield from ((day, None) for day in kept)
    waiting = [day for day in days if day not in kept]
    ended: Iterable[tuple[date, Result | RucError]]
    if len(waiting) == 1:
        ended = [(waiting[0], _attempt(horizon, waiting[0], None, executor, deadline))]
    else:
        seconds = deadline.seconds_left / max(1, math.ceil(len(waiting) / executor.workers))
        # A long day that began last would leave the other workers idle.
        waiting = horizon.longest_first(waiting) if executor.workers > 1 else waiting
        ended = executor.map(
            _day_alone, horizon, [(day, seconds, deadline) for day in waiting], in_order=False
        )
    for number, (day, result) in enumerate(ended, start=len(kept) + 1):
        if isinstance(result, RucError):
            log.info("day %s failed (%d of %d)", day, number, len(days))
            yield day, result
        else:
            save_day(result, folder, day, len(days))
            log.info("day %s solved (%d of %d)", day, number, len(days))
            yield day, None


def _day_alone(horizon: RollingHorizon, task: tuple[date, float, Deadline]) -> tuple[date, Result | RucError]:
    day, seconds, deadline = task
    return day, _attempt(horizon, day, None, Serial(), Deadline.after(min(seconds, deadline.seconds_left)))


def _attempt(
    horizon: RollingHorizon, day: date, earlier: Result | None, executor: Executor, deadline: Deadline
) -> Result | RucError:
    """Solve a day. A failure is returned as a plain error, which holds no model and can be pickled."""
    try:
        return horizon.solve(day, earlier, executor, deadline)
    except RucError as error:
        kind = next(kind for kind in (InputError, NoSolutionError, RucError) if isinstance(error, kind))
        return kind(str(error))
    except MemoryError:
        return NoSolutionError("out of memory; try --workers 1")
    except Exception as error:
        log.debug("day %s failed", day, exc_info=True)
        return RucError(f"{type(error).__name__}: {error}, which is a bug in ruc")


def _failure(folder: Path, failed: dict[date, RucError], finished: int, days: int) -> RucError:
    kinds = {type(error) for error in failed.values()}
    days_by_cause: dict[str, list[str]] = {}
    for day, error in failed.items():
        days_by_cause.setdefault(str(error).replace("\n", "\n  "), []).append(str(day))
    faults = [f"{', '.join(named)}: {cause}" for cause, named in days_by_cause.items()]
    kept = f"\n{finished} of {days} days are finished there, and the same command resumes from them"
    kind = kinds.pop() if len(kinds) == 1 else NoSolutionError
    return kind(list_faults(str(folder), faults) + (kept if finished else ""))

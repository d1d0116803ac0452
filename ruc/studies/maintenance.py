"""The cost of a planned outage: each day is committed, and switched, with the outage and without it."""

import logging
import math
from collections.abc import Iterable
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from ruc.case import Case
from ruc.case.horizon import day_periods, window
from ruc.commitment.paired import commit_in_pair
from ruc.formats import Network, read
from ruc.formats.overlays.typed_lists import Typed
from ruc.model.formulation import Formulation
from ruc.results.tableset import TableSet
from ruc.runtime.clock import Deadline
from ruc.runtime.errors import InputError, NoSolutionError
from ruc.runtime.executor import Executor, Serial
from ruc.runtime.options import NOT_FOR_MAINTENANCE, Options, make_options
from ruc.runtime.parallel import open_executor
from ruc.runtime.step_options import CommitmentOptions
from ruc.runtime.words import hours_in_words
from ruc.schema.wording.claims import combined
from ruc.studies.commit import Committed
from ruc.studies.days.day_range import READ_KEYWORDS, Days, list_days, read_days, without_day_and_hours
from ruc.studies.prepare import prepare
from ruc.studies.study import Study, is_small
from ruc.studies.time_limit import COMMITMENT_SHARE
from ruc.studies.verified_result import verified_result
from ruc.switching.method_names import check_method, refuse_settings
from ruc.tabulate.maintenance import maintenance_row, maintenance_table

log = logging.getLogger(__name__)


class _Day(NamedTuple):
    cases: tuple[Case, Case]
    """Without the outage, and with it."""
    options: Options


class _Priced(NamedTuple):
    row: dict[str, Any]
    summaries: list[dict[str, Any]]


def maintenance(
    case: Case | Network | str | PathLike[str],
    out_of_service: Typed,
    days: Days | None = None,
    **options: Any,
) -> TableSet:
    """The table ``maintenance``: the cost of an outage on each of some days, the cheapest day first.

    ``out_of_service`` is as in ``"C12-1@9-17"``, and ``days`` as for ``run_days``. Each day is studied alone,
    in DC. The other keywords are those of ``run`` and of ``read``.
    """
    for name in filter(options.__contains__, NOT_FOR_MAINTENANCE):
        raise InputError(
            f"maintenance commits each day anew and in DC, so it does not take {name}; leave it out"
        )
    if not out_of_service:
        raise InputError("name the outage to price, as in --out-of-service A27@9-17")
    reading = {name: options.pop(name) for name in (*READ_KEYWORDS, "day", "hours") if name in options}
    chosen = make_options(options)
    refuse_settings(chosen.actions, "maintenance")
    check_method(chosen.method, chosen.actions)
    deadline = Deadline.after(chosen.time_limit)
    cases = [read(case, **reading)] if days is None else _each_day(case, days, reading)
    tasks = [_day(each, out_of_service, chosen) for each in cases]
    with open_executor(chosen, small=is_small(cases[0], cases[0].periods)) as executor:
        priced = _price_each(tasks, deadline, executor)
    # A note that each day repeats is given once.
    notes = (
        note.replace(f" of {day.row['day']},", ",")
        for day in priced
        for each in day.summaries
        for note in each["notes"]
    )
    summaries = [summary for day in priced for summary in day.summaries]
    summary = {name: summaries[0][name] for name in ("case", "options", "versions", "verified")} | {
        **combined(summaries),
        "out_of_service": [note for note in tasks[0].cases[1].notes if note not in tasks[0].cases[0].notes],
        "notes": list(dict.fromkeys(notes)),
    }
    return TableSet("maintenance", summary, {"maintenance": maintenance_table([day.row for day in priced])})


def _each_day(source: Any, wanted: Days, reading: dict[str, Any]) -> list[Case]:
    reading, days = without_day_and_hours(reading), list_days(wanted)
    case = read_days(source, days, 0, False, reading)
    return [window(case, periods.start, len(periods)) for periods in (day_periods(case, day) for day in days)]


def _day(case: Case, out_of_service: Typed, options: Options) -> _Day:
    out = read(case, out_of_service=out_of_service)
    if out == case:
        raise InputError(
            f"--out-of-service takes out nothing that is in service{f' on {case.day}' * bool(case.day)}; "
            "give hours with no dates, as in A27@9-17, or other days"
        )
    return _Day((case, out), options)


def _price_each(tasks: list[_Day], deadline: Deadline, executor: Executor) -> list[_Priced]:
    """One day has all the workers. Several days have one each."""
    if len(tasks) == 1:
        return [_price(tasks[0], deadline, executor)]
    seconds = deadline.seconds_left / math.ceil(len(tasks) / executor.workers)
    priced: list[_Priced] = []
    log.info("pricing the outage on %d days", len(tasks))
    for day in executor.map(_price_alone, (seconds, deadline), tasks, in_order=False):
        priced.append(day)
        log.info("day %s priced (%d of %d)", day.row["day"], len(priced), len(tasks))
    return sorted(priced, key=lambda day: day.row["day"])


def _price_alone(time: tuple[float, Deadline], day: _Day) -> _Priced:
    seconds, deadline = time
    try:
        return _price(day, Deadline.after(min(seconds, deadline.seconds_left)), Serial())
    except NoSolutionError as error:
        raise NoSolutionError(f"on {day.cases[0].day}, {error}") from None


def _price(day: _Day, deadline: Deadline, executor: Executor) -> _Priced:
    usual, options = prepare(day.cases[0], day.options, executor)
    out, _ = prepare(day.cases[1], day.options, executor)
    pair = commit_in_pair(
        [usual, out], CommitmentOptions.of(options), deadline.share(COMMITMENT_SHARE), executor
    )
    results = []
    for done, (case, side) in enumerate(zip(day.cases, pair, strict=True)):
        log.info("switching the day %s the outage", "with" if done else "without")
        committed = Committed(side.scuc, None, [], {})
        study = Study(case, options, executor, deadline.share(1 / (2 - done)), committed=committed)
        results.append(verified_result(study, study.switch(), worth=False))
    results[1].summary["notes"] += _notes_on_islands(usual, out)
    return _Priced(maintenance_row(pair, results), [result.summary for result in results])


def _notes_on_islands(usual: Formulation, out: Formulation) -> Iterable[str]:
    pairs = zip(usual.grids, out.grids, strict=True)
    hours = np.flatnonzero([len(after.references) > len(before.references) for before, after in pairs]) + 1
    when = hours_in_words(hours, out.case.period_min, "-")
    return [f"the outage splits the network in {when}, and each island serves its own load"] * bool(
        len(hours)
    )

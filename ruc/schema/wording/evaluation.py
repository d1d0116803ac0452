"""An evaluation in words: the hours that it approves and rejects, and those that its savings leave out."""

import pandas as pd

from ruc.runtime.words import CENT, count, hours_in_words, period_word, round_dollars, sentences
from ruc.schema.columns import APPROVE, REJECT
from ruc.schema.contents import ResultTables
from ruc.schema.operations import line_settings
from ruc.schema.remedies import armed_remedies
from ruc.schema.splits import split_table
from ruc.schema.wording import claims


def judged_hours(result: ResultTables) -> pd.DataFrame:
    """The rows of ``verdicts`` whose hours are switched or rejected."""
    rows = result.verdicts
    is_switched = rows.hour.isin(
        [
            *result.switching.hour,
            *split_table(result).hour,
            *line_settings(result).hour,
            *armed_remedies(result).hour,
        ]
    )
    return rows[is_switched | (rows.verdict == REJECT)]


def rejected_hours(result: ResultTables) -> list[int]:
    """No hours, unless the result is an evaluation."""
    rows = result.tables.get("verdicts")
    return [] if rows is None else rows.hour[rows.verdict == REJECT].tolist()


def approves_any(result: ResultTables) -> bool:
    return bool((judged_hours(result).verdict == APPROVE).any())


def but_for_unpriced(result: ResultTables) -> str:
    """The phrase that must follow a claim on the whole schedule, if some hours could not be priced."""
    rows = result.tables.get("verdicts")
    if rows is None or not len(hours := rows.hour[rows.saving.isna()]):
        return ""
    return f" with {hours_in_words(hours, result.case.period_min)} left unswitched"


def verdict_headline(result: ResultTables) -> str:
    rows, rejected = judged_hours(result), len(rejected_hours(result))
    if rows.empty:
        return "The schedule switches nothing"
    hours = count(len(rows), period_word(result.case.period_min))
    if 0 < rejected < len(rows):
        return f"The schedule is rejected in {rejected} of its {hours}"
    which = f"all of its {hours}" if len(rows) > 1 else hours_in_words(rows.hour, result.case.period_min)
    return f"The schedule is {'rejected' if rejected else 'approved'} in {which}"


def verdict_sentences(result: ResultTables) -> str:
    """The hours of each verdict, and the saving of all the hours together."""
    rows, totals, period_min = judged_hours(result), result.summary["totals"], result.case.period_min
    by_verdict = [
        f"{verdict.title()} {hours_in_words(hours, period_min)}."
        for verdict, hours in rows.groupby("verdict").hour
        if len(hours) < len(rows)
    ]
    if rows.saving.isna().all():
        return "No hour of it could be priced." * bool(len(rows))
    money = f"{_gains(totals['saving'])} in DC"
    if claims.in_ac(result.summary):
        unsolved = rows.hour[rows.saving.notna() & rows.ac_saving.isna()]
        but = (
            f" (without {hours_in_words(unsolved, period_min)}, for lack of a solution)"
            if len(unsolved)
            else ""
        )
        money = f"{_gains(totals['ac_saving'])} in AC{but} and {money}"
    left_out = but_for_unpriced(result)
    return sentences(*by_verdict, f"As a whole{',' if left_out else ''}{left_out}, it {money}.")


def _gains(amount: float) -> str:
    return claims.saves(amount) if amount > -CENT else f"loses {round_dollars(-amount)}"

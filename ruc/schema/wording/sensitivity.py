"""A plan under forecast errors, in words."""

import pandas as pd

from ruc.runtime.words import CENT, listed, period_word, round_dollars, sentences
from ruc.schema.contents import ResultTables


def forecast_errors(result: ResultTables) -> pd.DataFrame:
    """The table ``sensitivity``, with each row's ``change`` in words and its ``penalty_avoided``."""
    rows = result.sensitivity
    changes = [
        f"{row.scaled} {abs(row.factor - 1):.0%} {'up' if row.factor > 1 else 'down'}"
        for row in rows.itertuples()
    ]
    return rows.assign(change=changes, penalty_avoided=rows.baseline_penalty - rows.switched_penalty)


def sensitivity_sentences(result: ResultTables) -> str | None:
    if "sensitivity" not in result.tables:
        return None
    if (rows := forecast_errors(result)).empty:
        return "The time limit left no time to try the plan with other wind and load."
    solved, word = rows[rows.saving.notna()], period_word(result.case.period_min)
    amounts = [f"{round_dollars(row.saving)} with {row.change}" for row in solved.itertuples()]
    findings = {
        "It adds penalties with {}.": solved.change[solved.penalty_avoided <= -CENT],
        f"Some {word}s lose with {{}}.": solved.change[solved.losing_hours != ""],
        "No dispatch keeps its angle limits with {}.": rows.change[rows.saving.isna()],
    }
    return sentences(
        f"On the same commitment and topologies, the plan saves in DC {listed(amounts)}."
        if amounts
        else None,
        *(text.format(listed(changes)) for text, changes in findings.items() if len(changes)),
    )

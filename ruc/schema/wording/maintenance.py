"""The cost of a planned outage in words. A ranking is claimed only as far as the proven ranges support it."""

import pandas as pd

from ruc.runtime.words import CENT, count, listed, number, round_dollars, sentences
from ruc.schema.contents import StudyTables
from ruc.schema.wording.claims import avoids


def headline(study: StudyTables) -> str:
    rows, first = study.maintenance, study.maintenance.iloc[0]
    cost = f"{'costs' if first.cost > -CENT else 'saves'} about {round_dollars(abs(first.cost))}"
    if abs(first.penalty) >= CENT:
        cost += f" and {avoids(-first.penalty)}"
    if len(rows) == 1:
        return f"The outage {cost}"
    if ties := rows.tie.sum():
        return (
            f"All {len(rows)} days are a tie"
            if ties == len(rows)
            else f"{ties} of the {len(rows)} days are a tie"
        )
    return f"{first.day} is the cheapest day: the outage {cost}"


def ranking_sentences(study: StudyTables) -> str:
    rows, first = study.maintenance, study.maintenance.iloc[0]
    narrower = "A smaller --gap narrows the proven ranges."
    if len(rows) == 1:
        low, high = first.cost_low + first.penalty, first.cost_high + first.penalty
        if high - low < CENT:
            return "That is proven."
        what = "Its cost plus penalty" if abs(first.penalty) >= CENT else "Its cost"
        tie = ", so it is a tie with no outage" if low < 0 < high else ""
        return (
            f"{what} is proven to lie between {round_dollars(low)} and {round_dollars(high)}{tie}. {narrower}"
        )
    if not rows.tie.any():
        return "Every other day is proven to cost more, penalties included."
    tied = rows[rows.tie == 1]
    if (tied.cost_high - tied.cost_low).max() < CENT:
        return f"The outage costs the same, {round_dollars(first.cost)}, on {listed(tied.day)}."
    return sentences(
        f"The proven ranges of {listed(tied.day) if len(tied) < len(rows) else 'the days'} overlap, so any "
        "of them may be the cheapest.",
        f"The best schedules found favour {first.day}, at {round_dollars(first.cost)}{_relaxed(tied)}.",
        narrower,
    )


def _relaxed(tied: pd.DataFrame) -> str:
    if tied.relaxed_cost.isna().any():
        return ""
    day = tied.day[tied.relaxed_cost.idxmin()]
    return (
        ", and so do the LP relaxations"
        if day == tied.day.iloc[0]
        else f", but the LP relaxations favour {day}"
    )


def at_risk_sentence(study: StudyTables) -> str | None:
    rows = study.maintenance[study.maintenance.load_at_risk_mw > 0]
    if rows.empty:
        return None
    worst = rows.loc[rows.load_at_risk_mw.idxmax()]
    when = f"On {count(len(rows), 'day')}, the" if len(study.maintenance) > 1 else "The"
    return (
        f"{when} outage leaves load on a single line: the loss of line {worst.at_risk_line} would cut off "
        f"up to {number(worst.load_at_risk_mw)} MW. No dispatch can prevent that, so the cost leaves it out."
    )


OFFSET_SENTENCE = (
    "The offset is what switching saves with the outage, less what it saves without. "
    "It is the difference of two searches, and has no proven range."
)

"""The parts that only the page of an evaluation has: its verdict on each hour."""

from ruc.report.blocks import Column, Mark, Section, cents, table, text
from ruc.report.pages import sections
from ruc.runtime.words import period_word, sentences
from ruc.schema.columns import APPROVE
from ruc.schema.contents import ResultTables
from ruc.schema.wording import claims
from ruc.schema.wording.evaluation import judged_hours

MOST_MARKS = 96


def hour_marks(result: ResultTables) -> list[Mark]:
    """A mark for each hour, unless there are too many to take in."""
    judged = judged_hours(result).set_index("hour").verdict
    if result.case.periods > MOST_MARKS:
        return []
    return [Mark(str(hour), judged.get(hour, "")) for hour in range(1, result.case.periods + 1)]


def verdicts_section(result: ResultTables) -> Section:
    rows, word = judged_hours(result), period_word(result.case.period_min)
    columns: dict[str, Column] = sections.hour_column(result)
    columns |= {"time": ("Begins", text), "verdict": ("Verdict", text)}
    columns |= {"ac_saving": ("Saving in AC ($)", cents)} if claims.in_ac(result.summary) else {}
    columns |= {"saving": ("Saving in DC ($)", cents), "reason": ("Why", text)}
    rule = (
        "saves in AC, and is no worse there than its baseline"
        if claims.in_ac(result.summary)
        else "loses no money in DC"
    )
    lead = sentences(
        f"Each {word} is approved if it keeps the rules on switching, {rule}.",
        None if claims.allows_violations(result.summary) else "It may add no violation in DC.",
        f"The {word}s were judged together, so evaluate the approved ones again before acting on them alone."
        if 0 < (rows.verdict == APPROVE).sum() < len(rows)
        else None,
    )
    shown = rows.assign(verdict=rows.verdict.str.title())
    listing = table("verdicts", f"Verdict by {word}", shown, columns, most_unfolded=48, is_prose=True)
    return Section("verdicts", "Verdicts", f"Which {word}s are approved?", lead, [listing] * bool(len(rows)))

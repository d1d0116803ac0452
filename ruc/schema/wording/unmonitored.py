"""The lines that are not monitored, and their overloads, in words."""

from ruc.runtime.words import count, hours_in_words, limit_in_words, number
from ruc.schema.contents import ResultTables

MOST_LINES_NAMED = 5


def unmonitored_sentence(result: ResultTables) -> str | None:
    if (rows := result.tables.get("unmonitored_overloads")) is None:
        return None
    before, after = (rows.line[rows.stage == stage].nunique() for stage in ("baseline", "switched"))
    lines = count(sum(not line.monitored for line in result.case.lines), "unmonitored line")
    baseline = f" ({before or 'none'} in the baseline)" if before != after else ""
    verb = "are" if after > 1 else "is"
    return f"Of {lines}, {after or 'none'} {verb} overloaded in DC{baseline}{':' if after else '.'}"


def unmonitored_in_words(result: ResultTables) -> list[str]:
    """A phrase for each of the lines with the largest overloads in the switched stage."""
    rows = result.unmonitored_overloads[result.unmonitored_overloads.stage == "switched"]
    rows = rows.assign(excess_mw=rows.flow_mw.abs() - rows.limit_mw)
    worst = rows.sort_values("excess_mw", ascending=False, kind="stable").drop_duplicates("line")
    hours = rows.groupby("line").hour
    phrases = [
        f"Line {row.line} in {hours_in_words(hours.get_group(row.line), result.case.period_min)}: "
        f"{limit_in_words(f'by up to {number(row.excess_mw, 1)} MW', row.outage)}"
        for row in worst.head(MOST_LINES_NAMED).itertuples()
    ]
    more = len(worst) - len(phrases)
    return phrases + ([f"And {more:,} more in unmonitored_overloads.csv"] if more else [])

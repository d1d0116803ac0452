"""A comparison of methods: the best method, the costs by hour or day, and each method's actions."""

from dataclasses import replace

import pandas as pd

from ruc.report.blocks import Blocks, Chart, Column, Section, Table, cents, csv_download, table, text
from ruc.report.figures.costs import methods
from ruc.report.pages.cost_blocks import outcome_table
from ruc.runtime.words import CENT, listed, number, period_title, period_word, sentences, spans
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.times import TIME, costs_by_method
from ruc.schema.wording import claims

MOST_PERIODS_UNFOLDED = 48


def _best_methods(study: ResultTables | StudyTables) -> pd.DataFrame:
    """The methods with the lowest cost plus penalty, in AC if known. Only a comparison has any."""
    if "methods" not in study.tables:
        return pd.DataFrame()
    rows = study.methods[study.methods.method != "none"]
    if "ac_saving" in rows:
        outcome = -(rows.ac_saving + rows.ac_penalty_avoided).round(2)
    else:
        outcome = (rows.cost + rows.get("penalty", 0)).round(2)
    return rows[outcome == outcome.min()]


def comparison_headline(study: ResultTables | StudyTables) -> str | None:
    if not len(best := _best_methods(study)) or (compared := (study.methods.method != "none").sum()) < 2:
        return None
    if len(best) == compared:
        return f"The {compared} methods do equally well"
    return f"Of {compared} methods, {listed(best.method)} {'does' if len(best) == 1 else 'do'} best"


def methods_sections(study: ResultTables | StudyTables) -> list[Section]:
    if not len(best := _best_methods(study)):
        return []
    lowest = "The lowest cost plus penalty in AC" if "ac_saving" in best else "The lowest cost plus penalty"
    lead = f"{lowest} is that of {', '.join(best.method)}. All methods start from one commitment."
    blocks: Blocks = [
        Chart(methods(study)),
        outcome_table("methods", "Methods", study.methods, {"method": ("Method", text)}),
        *_tables(study),
    ]
    return [Section("methods", "Methods", "Which method does best?", lead, blocks)]


def _tables(study: ResultTables | StudyTables) -> list[Table]:
    shown = {"comparison": _costs, "topologies": _topologies}
    return [
        replace(build(study), download=csv_download(study.tables[name]))
        for name, build in shown.items()
        if len(study.tables.get(name, ()))
    ]


def _costs(study: ResultTables | StudyTables) -> Table:
    """The cost by hour or day and by method: Cheung and Wu's Table 3, with their Table 4 as the last row."""
    costs = costs_by_method(study.comparison)
    if isinstance(study, ResultTables):
        word = period_word(study.case.period_min)
        columns: dict[str, Column] = {
            "hour": (period_title(study.case.period_min), text),
            TIME: ("Begins", text),
        }
    else:
        word, columns = "day", {"day": ("Day", text)}
    columns |= {name: ("Baseline" if name == "none" else name, cents) for name in costs}
    has_penalty = "penalty" in study.methods and (study.methods.penalty >= CENT).any()
    caption = sentences(
        "These costs leave out the penalties, which are in the table of methods." if has_penalty else None,
        "Each day's own result has the cost of each hour." if word == "day" else None,
    )
    return table(
        "comparison",
        f"Cost{' in DC' if claims.in_ac(study.summary) else ''} by {word} and method ($)",
        study.comparison.assign(**costs),
        columns,
        total=costs.sum().to_dict(),
        caption=caption,
        most_unfolded=MOST_PERIODS_UNFOLDED,
    )


def _topologies(study: ResultTables | StudyTables) -> Table:
    """A row for each method and action, in the order of the methods."""
    taken: pd.DataFrame = study.topologies
    is_split = taken.bus != ""
    actions = ("Open line " + taken.line).mask(is_split, "Split bus " + taken.bus)
    by_action = taken.assign(action=actions).groupby(["method", "action", "arrangement"], sort=False)
    columns: dict[str, Column] = {"method": ("Method", text), "action": ("Action", text)}
    columns |= {"arrangement": ("Second bar", text)} if is_split.any() else {}
    if isinstance(study, ResultTables):
        rows = by_action.agg(when=("hour", spans)).reset_index()
        if study.case.periods > 1:
            columns["when"] = (f"In {period_word(study.case.period_min)}s", text)
    else:
        rows = (
            by_action.agg(days=("day", "nunique"))
            .reset_index()
            .sort_values("days", ascending=False, kind="stable")
        )
        columns["days"] = ("Days", number)
    place = {name: at for at, name in enumerate(study.methods.method)}
    rows = rows.sort_values("method", key=lambda names: names.map(place), kind="stable")
    caption = "topologies.csv has a row for each method, hour and action."
    return table("topologies", "What each method switches", rows, columns, caption=caption)

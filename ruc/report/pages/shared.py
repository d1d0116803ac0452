"""The tiles, tables and settings that several kinds of page show."""

from collections.abc import Mapping
from dataclasses import fields
from functools import partial
from typing import Any

import pandas as pd

from ruc.report.blocks import Blocks, Chart, Column, Section, Table, Tile, table, text
from ruc.report.figures import costs
from ruc.report.pages.comparison import comparison_tables
from ruc.runtime.options import Options
from ruc.runtime.words import CENT, dollars, listed, number, percent, quoted, share
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.wording import claims

cents = partial(number, decimals=2)

LINE_COLUMNS: dict[str, Column] = {"line": ("Line", text), "from_bus": ("From", text), "to_bus": ("To", text)}
AC_COLUMNS: dict[str, Column] = {
    "ac_saving": ("Saving in AC ($)", cents),
    "ac_penalty_avoided": ("Penalty avoided in AC ($)", cents),
}
OUTCOME_COLUMNS: dict[str, Column] = {
    **AC_COLUMNS,
    "cost": ("Cost ($)", cents),
    "penalty": ("Penalty ($)", cents),
    "saving": ("Saving ($)", cents),
    "saving_pct": ("Saving", percent),
    "congestion_removed_pct": ("Congestion removed", partial(percent, decimals=1)),
    "lines_open": ("Lines", number),
    "buses_split": ("Buses split", number),
    "switchings": ("Operations", number),
    "solves": ("Solves", number),
    "seconds": ("Time (s)", cents),
}
COST_COLUMNS: dict[str, Column] = {
    "load_mw": ("Load (MW)", number),
    "baseline_cost": ("Baseline ($)", cents),
    "switched_cost": ("Switched ($)", cents),
    "saving": ("Saving ($)", cents),
    "saving_pct": ("Saving", percent),
    "uncongested_cost": ("Uncongested ($)", cents),
    "baseline_penalty": ("Baseline penalty ($)", cents),
    "switched_penalty": ("Switched penalty ($)", cents),
    "lines_open": ("Lines open", number),
    "buses_split": ("Buses split", number),
    **AC_COLUMNS,
}


def notes(summary: Mapping[str, Any]) -> list[str]:
    return [*claims.caveats(summary), *summary.get("notes", ())]


def has_penalty(totals: Mapping[str, float]) -> bool:
    return bool(max(totals["baseline_penalty"], totals["switched_penalty"]) >= CENT)


def saving_headline(totals: Mapping[str, float]) -> str:
    """Costs and penalties are never added up: an avoided penalty is called one."""
    saving, avoided = totals["saving"], totals["baseline_penalty"] - totals["switched_penalty"]
    cost = claims.saves(saving)
    if abs(avoided) < CENT:
        return f"Switching {cost}"
    penalties = claims.avoids(avoided)
    return f"Switching {penalties}" if abs(saving) < CENT else f"Switching {cost} and {penalties}"


def cost_tiles(totals: Mapping[str, float], summary: Mapping[str, Any]) -> list[Tile]:
    def penalty(stage: str, otherwise: str) -> str:
        return (
            f"plus {dollars(totals[f'{stage}_penalty'])} of penalties" if has_penalty(totals) else otherwise
        )

    of_baseline = f"{share(totals['saving'], totals['baseline_cost'])} of the baseline cost"
    chosen = "actions" if claims.splits_buses(summary) else "lines open"
    labels = {
        "saving": ("Saving", of_baseline),
        "baseline_cost": ("Baseline cost", penalty("baseline", claims.unswitched(summary))),
        "switched_cost": ("Switched cost", penalty("switched", f"with the chosen {chosen}")),
        "uncongested_cost": ("Uncongested cost", "with no line limits"),
    }
    return [Tile(key, label, dollars(totals[key]), detail) for key, (label, detail) in labels.items()]


def cost_table(title: str, rows: pd.DataFrame, first: dict[str, Column], **more: Any) -> Table:
    """Hourly or daily costs, with penalties only where there are some."""
    totals = rows[[name for name in rows if name.endswith(("cost", "saving", "penalty", "avoided"))]].sum()
    shown = {
        name: it for name, it in COST_COLUMNS.items() if has_penalty(totals) or not name.endswith("penalty")
    }
    return table("costs", title, rows, first | shown, total=totals.to_dict(), **more)


def outcome_table(key: str, title: str, rows: pd.DataFrame, first: dict[str, Column]) -> Table:
    hidden = [] if "penalty" not in rows or (rows.penalty >= CENT).any() else ["penalty"]
    return table(key, title, rows.drop(columns=hidden), first | OUTCOME_COLUMNS)


def _best_methods(study: ResultTables | StudyTables) -> pd.DataFrame:
    """By cost plus penalty, in AC where there is that. No rows unless it is a comparison."""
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
        Chart(costs.methods(study)),
        outcome_table("methods", "Methods", study.methods, {"method": ("Method", text)}),
        *comparison_tables(study),
    ]
    return [Section("methods", "Methods", "Which method does best?", lead, blocks)]


def settings(summary: Mapping[str, Any]) -> dict[str, str]:
    """The main options, any other that is not at its default, and the software."""
    defaults = {option.name: option.default for option in fields(Options)}
    shown = {}
    for name, value in summary.get("options", {}).items():
        plain = tuple(value) if isinstance(value, list) else value
        if name in ("method", "candidates", "max_open", "security", "gap") or plain != defaults.get(name):
            words = (
                ", ".join(quoted(str(each), ",") for each in plain)
                if isinstance(plain, tuple)
                else str(plain)
            )
            shown[f"--{name.replace('_', '-')}"] = words
    if "--methods" in shown:
        shown.pop("--method", None)
    return shown | {name: str(version) for name, version in summary.get("versions", {}).items()}

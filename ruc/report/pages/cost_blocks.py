"""The headline, the tiles and the tables of costs, which several kinds of page show."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from ruc.report.blocks import Column, Table, Tile, cents, table, text
from ruc.runtime.words import CENT, dollars, number, percent, share
from ruc.schema.wording import claims
from ruc.schema.wording.claims import has_penalty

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
    "remedies": ("Remedies", number),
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


def saving_headline(totals: Mapping[str, float]) -> str:
    """The headline of a run. An avoided penalty is named apart, and never added to the saving."""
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
    """A table of hourly or daily costs, with the penalty columns only if there is a penalty."""
    totals = rows[[name for name in rows if name.endswith(("cost", "saving", "penalty", "avoided"))]].sum()
    shown = {
        name: it for name, it in COST_COLUMNS.items() if has_penalty(totals) or not name.endswith("penalty")
    }
    return table("costs", title, rows, first | shown, total=totals.to_dict(), **more)


def outcome_table(key: str, title: str, rows: pd.DataFrame, first: dict[str, Column]) -> Table:
    hidden = [] if "penalty" not in rows or (rows.penalty >= CENT).any() else ["penalty"]
    return table(key, title, rows.drop(columns=hidden), first | OUTCOME_COLUMNS)

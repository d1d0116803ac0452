"""The sentences of a diff, and its tables as a person reads them."""

import pandas as pd

from ruc.runtime.words import CENT, count, round_dollars
from ruc.schema.contents import StudyTables

ITEMS = {
    "baseline_cost": "Baseline cost",
    "switched_cost": "Switched cost",
    "saving": "Saving",
    "uncongested_cost": "Uncongested cost",
    "baseline_penalty": "Baseline penalty",
    "switched_penalty": "Switched penalty",
    "ac_saving": "Saving in AC",
    "ac_penalty_avoided": "Penalty avoided in AC",
    "switchings": "Operations",
}
TITLES = {"units": "Units", "limits": "Limits", "prices": "Mean prices", "actions": "Actions"}
NOTHING = {
    "inputs": "The options and the cases are the same.",
    "units": "No unit runs or earns differently.",
    "limits": "No limit has another rent.",
    "prices": "No mean price differs, in the hours that no penalty prices.",
    "actions": "Each action is taken for as long.",
}
SHOWN = {
    "units": {"energy_mwh": "MWh", "profit": "profit $"},
    "limits": {"rent": "rent $", "hours": "hours"},
    "prices": {"lmp": "$/MWh"},
    "actions": {"hours": "hours"},
}
"""The columns of each table that are shown, with their headings."""


def headline(study: StudyTables) -> str:
    change = study.costs.set_index("item").change.switched_cost
    if abs(change) < CENT:
        return "After switching, A and B cost the same"
    return f"After switching, B costs {round_dollars(abs(change))} {'more' if change > 0 else 'less'} than A"


def lead(study: StudyTables) -> str:
    """What A and B are, and what speaks against reading much into the change of cost."""
    a, b, costs = study.summary["a"], study.summary["b"], study.costs.set_index("item")
    said = [f"A is {a['source']}, and B is {b['source']}."]
    if a["hours"] != b["hours"]:
        said.append(f"A has {a['hours']:g} hours and B has {b['hours']:g}, so their totals do not compare.")
    if abs(penalty := costs.change.switched_penalty) >= CENT:
        way = "higher" if penalty > 0 else "lower"
        said.append(
            f"B's penalties, which the costs do not include, are {round_dollars(abs(penalty))} {way}."
        )
    ours, theirs = (round_dollars(side["gap_dollars"]) for side in (a, b))
    gaps = f"the commitments' gaps: A's may cost up to {ours} more than its best, and B's up to {theirs}"
    if study.summary["same_commitment"]:
        said.append("The commitments are the same, so no change comes from their gaps.")
    elif costs.within_gaps.switched_cost:
        said.append(f"The difference lies within {gaps}.")
        said.append("So it may come from the solver alone; a smaller --gap would tell.")
    elif abs(costs.change.switched_cost) >= CENT:
        said.append(f"The difference is beyond {gaps}.")
    return " ".join(said)


def costs_in_words(study: StudyTables) -> pd.DataFrame:
    rows = study.costs[
        (study.costs[["value_a", "value_b"]] != 0).any(axis=1) | ~study.costs["item"].str.contains("penalty")
    ]
    return rows.assign(
        item=rows["item"].map(ITEMS), within_gaps=rows.within_gaps.map({0: "", 1: "within the gaps"})
    )


def inputs_in_words(study: StudyTables) -> pd.DataFrame:
    """A row for each column that differs, with its first part."""
    groups = study.inputs.groupby(["table", "column"], sort=False)
    rows, others = groups.head(1), groups.name.transform("size") - 1
    more = others[rows.index].map(lambda many: f" and {count(many, 'other')}" if many else "").astype(str)
    return rows.assign(name=rows.name + more)


def after_switching(study: StudyTables, name: str) -> tuple[pd.DataFrame, dict[str, str]]:
    """The rows of the switched stage, with the columns that are shown and their headings."""
    rows = study.tables[name]
    rows = rows[rows.stage == "switched"].drop(columns="stage") if "stage" in rows else rows
    keys = [column for column in rows if not column.endswith(("_a", "_b", "_change"))]
    ends = {"a": "in A", "b": "in B", "change": "change"}
    headings = {
        f"{column}_{end}": f"{unit} {word}"
        for column, unit in SHOWN[name].items()
        for end, word in ends.items()
    }
    return rows[[*keys, *headings]], headings

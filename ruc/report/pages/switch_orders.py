"""The section on the switch orders: each movement in turn, and the substations as they then stand."""

from dataclasses import replace

import pandas as pd

from ruc.report.blocks import Blocks, Column, Drawing, Section, csv_download, table, text
from ruc.report.figures.substations import diagrams
from ruc.runtime.words import count, period_word, sentences
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.operations import switch_orders
from ruc.schema.wording.switch_orders import RULES, operation_in_words

MOST_DRAWN = 12
MOST_UNFOLDED = 40
STEP = ["hour", "outage", "step"]


def orders_sections(study: ResultTables | StudyTables) -> list[Section]:
    if (rows := switch_orders(study)).empty:
        return []
    facts = vars(study.case) if isinstance(study, ResultTables) else study.summary | vars(study)
    word, grid_file = period_word(facts["period_min"]) * (facts["periods"] > 1), facts["grid_file"]
    shown = rows.assign(
        what=list(map(operation_in_words, rows.operation, rows.element)),
        name=rows.label.where(rows.label != "", rows.switch),
        kind=rows.kind.str.replace("_", " "),
    )
    columns: dict[str, Column] = {"hour": (word.title(), text)} if word else {}
    columns |= {"outage": ("If this trips", text)} if (rows.outage != "").any() else {}
    columns |= {"step": ("Step", text), "what": ("Operation", text), "order": ("Order", text)}
    columns |= {"name": ("Switch", text), "kind": ("Kind", text), "state": ("To", text)}
    listing = table("switch_orders", "Movements", shown, columns, most_unfolded=MOST_UNFOLDED, is_prose=True)
    drawings = _drawings(shown, grid_file, word)
    blocks: Blocks = [replace(listing, download=csv_download(rows)), *drawings]
    steps = len(rows.drop_duplicates(STEP))
    lead = sentences(
        f"{count(steps, 'operation').capitalize()} in {count(len(rows), 'movement')}.",
        RULES,
        f"The first {MOST_DRAWN} substations are drawn, splits and joins first."
        * (len(drawings) == MOST_DRAWN),
    )
    return [Section("orders", "Switches", "Which switches move?", lead, blocks)]


def _drawings(rows: pd.DataFrame, grid_file: bytes, word: str) -> list[Drawing]:
    """Each voltage level after each different operation in it."""
    by_level = (
        own for _, own in rows[rows.voltage_level != ""].groupby([*STEP, "voltage_level"], sort=False)
    )
    distinct = {tuple(own.switch + own.state): own for own in reversed(list(by_level))}
    chosen = sorted(
        distinct.values(), key=lambda own: (own.operation.iloc[0] not in ("split", "join"), own.index[0])
    )
    chosen = chosen[:MOST_DRAWN]
    urls = diagrams(grid_file, [(own.voltage_level.iloc[0], _up_to(rows, own), own) for own in chosen])
    drawings = []
    for own, url in zip(chosen, urls, strict=False):
        first = own.iloc[0]
        when = [f"in {word} {first.hour}" * bool(word), f"after outage {first.outage}" * bool(first.outage)]
        caption = (
            f"The voltage level once the operation is done. The switches that move ({len(own)}) are magenta."
        )
        drawings.append(Drawing(" ".join(filter(None, [first.what, *when])), caption, url))
    return drawings


def _up_to(rows: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    """The movements that lead to the state after some: the operations so far, and a remedy's own steps."""
    last = own.iloc[-1]
    of_remedy = (rows.hour == last.hour) & (rows.outage == last.outage)
    return rows[((rows.outage == "") | of_remedy) & (rows.index <= last.name)]

"""The section of a result's page on what is switched: the timeline, the split buses and the open lines."""

import pandas as pd

from ruc.report.blocks import Blocks, Chart, Column, Section, Table, cents, table, text
from ruc.report.figures import lines
from ruc.report.pages.cost_blocks import LINE_COLUMNS
from ruc.runtime.words import CENT, number, period_word, round_dollars, sentences, spans
from ruc.schema.contents import ResultTables
from ruc.schema.operations import line_settings
from ruc.schema.wording import claims
from ruc.schema.wording.plan_actions import setting_titles


def actions_sections(result: ResultTables) -> list[Section]:
    opened, split = lines.open_lines(result), lines.split_buses(result)
    if not (count_all := len(opened) + len(split)):
        return []
    caption = (
        f"The {lines.MOST_ACTIONS} most valuable of {count_all}." if count_all > lines.MOST_ACTIONS else ""
    )
    blocks: Blocks = [Chart(lines.switching(result), caption)]
    if len(split):
        first: dict[str, Column] = {"label": ("Split", text), "arrangement": ("Second bar", text)}
        blocks.append(_action_table(result, "splits", "Buses split", split, first, "Split"))
    if len(opened):
        blocks.append(_action_table(result, "lines", "Lines opened", opened, LINE_COLUMNS, "Open"))
    about = _about_splits(split.iloc[0]) if len(split) else _about_worth(result, opened.iloc[0])
    lead = sentences(about, claims.switching_gap_sentence(result))
    label, title = ("Actions", "What is switched?") if len(split) else ("Lines", "Which lines open?")
    return [Section("lines", label, title, lead, blocks)]


def settings_sections(result: ResultTables) -> list[Section]:
    if (rows := line_settings(result)).empty:
        return []
    by_action = rows.assign(action=setting_titles(rows)).groupby("action", sort=False)
    summed = by_action[["worth", "worth_penalty"]].sum(min_count=1)
    summed = summed.assign(when=by_action.hour.agg(spans), hours_open=by_action.size()).reset_index()
    listing = _action_table(
        result, "settings", "Closings and taps", summed, {"action": ("Action", text)}, "Held"
    )
    closes = (rows.kind != "tap").any()
    lead = sentences(
        _meaning_of_worth("action", "undone"), "Short-circuit currents are not checked." * bool(closes)
    )
    return [Section("settings", "Closings", "What is closed, and which taps move?", lead, [listing])]


def _action_table(
    result: ResultTables, key: str, title: str, rows: pd.DataFrame, first: dict[str, Column], state: str
) -> Table:
    columns, word = dict(first), period_word(result.case.period_min)
    if result.case.periods > 1:
        columns |= {"when": (f"{state} in {word}s", text), "hours_open": (f"{word.title()}s", number)}
    if "worth_penalty" in rows and (rows.worth_penalty.abs() >= CENT).any():
        columns["worth_penalty"] = ("Penalty avoided ($)", cents)
    return table(key, title, rows, columns | {"worth": ("Worth ($)", cents)})


def _meaning_of_worth(action: str, undone: str) -> str:
    return (
        f"An {action}'s worth is the rise in cost, without penalties, if it alone is {undone} and the units "
        f"are dispatched again. Other {action}s may depend on it, so worths need not sum to the saving."
    )


def _about_splits(best: pd.Series) -> str:
    most = f"The split that is worth the most is at bus {best.bus}: {round_dollars(best.worth)}."
    return sentences(
        most if pd.notna(best.worth) else None,
        "A split runs a substation as two bars, and takes nothing out of service.",
        _meaning_of_worth("action", "undone"),
    )


def _about_worth(result: ResultTables, best: pd.Series) -> str:
    if "worth_penalty" not in best:
        word = period_word(result.case.period_min)
        return (
            "In this result, a line's worth is what closing it alone would add to cost and penalties in each "
            f"{word}, with the others held fixed. That can overstate the worth many times: "
            "run the study again for its worth over the day."
        )
    which = f"Line {best.line}, from {best.from_bus} to {best.to_bus}"
    most = f"{which}, is worth the most: {round_dollars(best.worth)}."
    return sentences(most if pd.notna(best.worth) else None, _meaning_of_worth("open line", "closed"))

"""The operator's list: a section of a result's page, and the page of ``ruc remedies``."""

from functools import partial

import pandas as pd

from ruc.report.blocks import Badge, Blocks, Column, Page, Section, Table, cents, table, text
from ruc.report.pages import frame
from ruc.report.pages.switch_orders import orders_sections
from ruc.runtime.words import count, period_word, sentences
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.wording import claims, remedies

MOST_UNFOLDED = 40
REMEDIES_TITLE = "What is to be done after an outage?"


def remedies_sections(result: ResultTables) -> list[Section]:
    if "remedies" not in result.tables:
        return []
    case = result.case
    lead = sentences(
        remedies.armed_sentence(result),
        remedies.ratings_sentence(result.summary),
        remedies.in_ac_sentence(result),
        remedies.statuses_sentence(result.remedies, case.periods, case.period_min),
    )
    blocks = remedy_tables(result, period_word(case.period_min) * (case.periods > 1))
    return [Section("remedies", "Remedies", REMEDIES_TITLE, lead, blocks)]


def remedy_tables(study: ResultTables | StudyTables, word: str) -> Blocks:
    """The armed remedies, and the others. ``word`` names a period, or is empty where there is only one."""
    blocks, rows, model = Blocks(), study.remedies, claims.model_name(study.summary)
    listing = partial(_list, study.tables.get("switch_orders"))
    if len(armed := rows[rows.armed == 1]):
        more: dict[str, Column] = {"hours": (f"Armed in {word}s", text)} if word else {}
        caption = f"{remedies.LOADINGS_EXPLAINED} Remedies that are armed together share the saving."
        blocks.append(
            listing("remedies", "Armed", armed, more | {"saving": (f"Saving in {model} ($)", cents)}, caption)
        )
    if len(others := rows[rows.armed == 0]):
        more = {"status": ("Outcome", text)} | ({"model": ("In", text)} if others.model.nunique() > 1 else {})
        more |= {"hours": (f"{word.title()}s", text)} if word else {}
        caption = f"{remedies.LOADINGS_EXPLAINED} {remedies.STATUSES_EXPLAINED}"
        blocks.append(listing("cures", "For the limits that the dispatch breaks", others, more, caption))
    return blocks


def _list(
    orders: pd.DataFrame | None,
    key: str,
    title: str,
    rows: pd.DataFrame,
    more: dict[str, Column],
    caption: str,
) -> Table:
    listed = remedies.operators_list(rows, orders)
    shown = listed.assign(
        remedy=[each[:1].upper() + each[1:] for each in listed.remedy], relieves=remedies.relieved(listed)
    )
    columns: dict[str, Column] = {
        "outage": ("If this trips", text),
        "remedy": ("Do this", text),
        "relieves": ("To relieve", text),
        "before": ("Before", text),
        "after": ("After", text),
        "highest": ("Highest loading after", text),
    }
    total = {"saving": listed.saving.sum()} if "saving" in more else None
    return table(
        key,
        title,
        shown,
        columns | more,
        total=total,
        caption=caption,
        most_unfolded=MOST_UNFOLDED,
        is_prose=True,
    )


def remedies_page(study: StudyTables) -> Page:
    summary, periods, period_min = study.summary, study.summary["periods"], study.summary["period_min"]
    blocks = remedy_tables(study, period_word(period_min) * (periods > 1))
    lead = sentences(
        "The dispatch counts on the armed remedies, and on no other." * bool(study.remedies.armed.any()),
        "A plan lets their loadings in AC pass a rating by its --loading-tolerance."
        * bool(study.remedies.ac_highest_pct.notna().any()),
    )
    return frame.of_study(
        study,
        [Badge("plain", "Checked in part", remedies.checked_sentence(summary))],
        facts=[count(periods, period_word(period_min)), count(summary["outages"], "outage")],
        headline=remedies.cures_headline(study),
        lead=sentences(remedies.cures_sentences(study), remedies.ratings_sentence(summary)),
        sections=[Section("remedies", "Remedies", REMEDIES_TITLE, lead, blocks), *orders_sections(study)]
        if blocks
        else [],
    )

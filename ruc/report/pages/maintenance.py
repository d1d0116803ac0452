"""The page of a maintenance study."""

from ruc.report.blocks import Badge, Blocks, Chart, Column, Page, Section, cents, table, text
from ruc.report.figures.maintenance import cost_by_day
from ruc.report.pages import frame
from ruc.runtime.words import CENT, count, number, sentences
from ruc.schema.contents import StudyTables
from ruc.schema.wording import maintenance


def maintenance_page(study: StudyTables) -> Page:
    rows, at_risk = study.maintenance, maintenance.at_risk_sentence(study)
    columns: dict[str, Column] = {
        "day": ("Day", text),
        "cost": ("Cost ($)", cents),
        "cost_low": ("At least ($)", cents),
        "cost_high": ("At most ($)", cents),
        "relaxed_cost": ("By the LP relaxations ($)", cents),
        "offset": ("Offset by switching ($)", cents),
    }
    for name, heading in (("penalty", "Penalty ($)"), ("penalty_offset", "Penalty offset ($)")):
        columns |= {name: (heading, cents)} if (rows[name].abs() >= CENT).any() else {}
    if at_risk:
        columns |= {"load_at_risk_mw": ("Load at risk (MW)", number), "at_risk_line": ("On line", text)}
    blocks: Blocks = [table("maintenance", "The cheapest day first", rows, columns, most_unfolded=31)]
    if len(rows) > 1:
        blocks.insert(
            0, Chart(cost_by_day(study), "Whiskers are the proven ranges, less each day's penalty.")
        )
    lead = sentences(
        "The cost is that of the day's commitment and dispatch with the outage, less that without it.",
        maintenance.OFFSET_SENTENCE,
    )
    return frame.of_study(
        study,
        [Badge("warn", "Load at risk", at_risk)] if at_risk else [],
        facts=[*study.summary["out_of_service"], count(len(rows), "day")],
        headline=maintenance.headline(study),
        lead=maintenance.ranking_sentences(study),
        sections=[Section("days", "Days", "What does the outage cost?", lead, blocks)],
    )

"""The page of a study of many days."""

from dataclasses import replace
from urllib.parse import quote

import pandas as pd

from ruc.report.blocks import Badge, Blocks, Chart, Column, Page, Section, cents, table, text
from ruc.report.figures import days
from ruc.report.pages import comparison, cost_blocks, frame
from ruc.report.pages.cost_blocks import LINE_COLUMNS
from ruc.report.pages.market import market_sections
from ruc.report.pages.plan import plan_tiles
from ruc.report.pages.remedies import REMEDIES_TITLE, remedy_tables
from ruc.runtime.words import CENT, count, number, round_dollars, sentences
from ruc.schema.added import added_sentence
from ruc.schema.columns import REPORT, STAGES
from ruc.schema.contents import StudyTables
from ruc.schema.wording import claims, plan_claims, remedies
from ruc.schema.wording.plan_actions import title

SHARED_BY_WORTH = "Each day's saving is divided among its actions by their worth."


def days_page(study: StudyTables) -> Page:
    failed = study.summary.get("failed") or {}
    causes = pd.DataFrame({"day": list(failed), "cause": list(failed.values())})
    unsolved = table("failed", "Causes", causes, {"day": ("Day", text), "cause": ("Cause", text)})
    left_out = "The failed days are left out of every total."
    failures = [Section("failed", "Failures", "Which days failed?", left_out, [unsolved])] if failed else []
    badges = [Badge("warn", f"{count(len(failed), 'day')} failed", left_out)] if failed else []
    if not failed and study.summary.get("status") == "unfinished":
        badges.append(Badge("warn", "Unfinished", "Some of the days that were asked for are not solved yet."))
    if "daily_costs" not in study.tables:
        lead = "Repeat the command that began this study to finish it, and to write this page."
        return Page(study.summary["case"], [], "The study is unfinished", lead, failures)
    daily = study.daily_costs
    totals = daily.drop(columns="day").sum(numeric_only=True).to_dict()
    best = daily.loc[daily.saving.idxmax()]
    badges += _penalty_badges(daily)
    links = (
        [f"{quote(str(day), safe='')}/{REPORT}" for day in daily.day]
        if study.summary.get("day_reports", True)
        else []
    )
    by_day: Blocks = [
        Chart(days.savings(study)),
        Chart(days.calendar(study)),
        cost_blocks.cost_table(
            "Costs by day, with each day's report" if links else "Costs by day",
            daily,
            {"day": ("Day", text)},
            links=links,
        ),
    ]
    is_plan = claims.is_plan(study.summary)
    most = f"Switching saves most{' in DC' if is_plan else ''} on {best.day}: {round_dollars(best.saving)}."
    page = frame.of_study(
        study,
        facts=[f"{daily.day.min()} to {daily.day.max()}", count(len(daily), "day")],
        headline=cost_blocks.saving_headline(totals),
        lead=sentences(
            f"That is {round_dollars(daily.saving.mean())} a day on average.",
            claims.commitment_saving_sentence(study.summary),
            added_sentence(study.summary, study.tables.get("added")),
        ),
        tiles=cost_blocks.cost_tiles(totals, study.summary),
        badges=badges,
        sections=[
            *failures,
            *comparison.methods_sections(study),
            *(_recurring_actions(study) if is_plan else []),
            *_remedies_over_days(study),
            Section("days", "Days", "On which days does switching save?", most, by_day),
            *([] if is_plan else [*_lines_over_days(study), *_splits_over_days(study)]),
            *market_sections(study),
        ],
    )
    if is_plan:
        page = replace(
            page,
            warning=plan_claims.no_ac_sentence(study.summary),
            headline=plan_claims.headline(study.summary),
            lead=sentences(plan_claims.saving_sentences(study.summary), plan_claims.SEE_EACH_DAY),
            tiles=plan_tiles(study.summary),
        )
    if compared := comparison.comparison_headline(study):
        return replace(page, headline=compared, lead=f"{page.headline}. {page.lead}")
    return page


def _penalty_badges(daily: pd.DataFrame) -> list[Badge]:
    before, after = ((daily[f"{stage}_penalty"] >= CENT).sum() for stage in STAGES)
    if after:
        return [Badge("warn", "Penalties", f"Violations remain after switching on {count(after, 'day')}.")]
    detail = f"The baseline has violations in DC on {count(before, 'day')}, and switching removes them all."
    return [Badge("good", "No violation left in DC", detail)] if before else []


def _recurring_actions(study: StudyTables) -> list[Section]:
    if study.actions.empty:
        return []
    rows = study.actions.assign(action=list(map(title, study.actions.kind, study.actions.element)))
    columns: dict[str, Column] = {"action": ("Action", text), "detail": ("Detail", text)}
    columns |= {"days": ("Days", number), "hours": ("Hours", number)}
    columns |= {"saving": ("Saving in AC ($)", cents)} if claims.in_ac(study.summary) else {}
    columns |= {"dc_saving": ("Saving in DC ($)", cents), "penalty_avoided": ("Penalty avoided ($)", cents)}
    lead = "Actions are ranked by days of use, and then by saving. Each day's page has its operations."
    listing = table("actions", "Actions", rows, columns, most_unfolded=40)
    return [Section("actions", "Actions", "Which actions recur?", lead, [listing])]


def _remedies_over_days(study: StudyTables) -> list[Section]:
    if not len(study.tables.get("remedies", ())):
        return []
    lead = sentences(
        "Each day's page has the hours in which each remedy is armed.",
        remedies.ratings_sentence(study.summary),
    )
    blocks = remedy_tables(study, "period")
    return [Section("remedies", "Remedies", REMEDIES_TITLE, lead, blocks)]


def _lines_over_days(study: StudyTables) -> list[Section]:
    if study.lines.empty:
        return []
    columns = LINE_COLUMNS | _recurrence("open")
    blocks: Blocks = [Chart(days.lines(study)), table("lines", "Lines opened", study.lines, columns)]
    lead = f"Switching opens {count(len(study.lines), 'line')}. {SHARED_BY_WORTH}"
    return [Section("lines", "Lines", "Which lines open?", lead, blocks)]


def _splits_over_days(study: StudyTables) -> list[Section]:
    if not len(rows := study.tables.get("split_buses", pd.DataFrame())):
        return []
    columns: dict[str, Column] = {"bus": ("Bus", text), "arrangement": ("Second bar", text)}
    blocks: Blocks = [
        Chart(days.splits(study)),
        table("splits", "Buses split", rows, columns | _recurrence("split")),
    ]
    lead = f"Switching splits {count(rows.bus.nunique(), 'bus')}. {SHARED_BY_WORTH}"
    return [Section("splits", "Splits", "Which buses split?", lead, blocks)]


def _recurrence(state: str) -> dict[str, Column]:
    return {
        f"days_{state}": (f"Days {state}", number),
        f"hours_{state}": (f"Hours {state}", number),
        "saving": ("Saving ($)", cents),
    }

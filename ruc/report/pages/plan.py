"""The page of a plan or an evaluation: its operations, the reasons for them, and the limits of its checks."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ruc.report.blocks import Blocks, Chart, Column, Page, Section, Tile, cents, table, text
from ruc.report.figures import costs
from ruc.report.pages import comparison, cost_blocks, frame, sections
from ruc.report.pages.evaluation import hour_marks, verdicts_section
from ruc.report.pages.market import market_sections
from ruc.report.pages.plan_cards import action_card
from ruc.report.pages.remedies import remedies_sections
from ruc.report.pages.switch_orders import orders_sections
from ruc.runtime.words import CENT, dollars, number, period_word, sentences
from ruc.schema.columns import STAGES
from ruc.schema.contents import ResultTables
from ruc.schema.wording import claims, plan_claims
from ruc.schema.wording.ac_commitment import why_violations_remain
from ruc.schema.wording.ac_violations import KINDS, ac_violations, baseline_sentences
from ruc.schema.wording.evaluation import rejected_hours
from ruc.schema.wording.plan_actions import refusals, refused_sentence
from ruc.schema.wording.plan_operations import closing_sentences, operations
from ruc.schema.wording.plan_worse import made_worse
from ruc.schema.wording.sensitivity import forecast_errors, sensitivity_sentences
from ruc.schema.wording.switch_orders import operation_in_words
from ruc.schema.wording.violations import violations

MOST_CARDS = 24
MOST_REFUSALS = 8

prose_table = partial(table, is_prose=True)


def plan_page(result: ResultTables) -> Page:
    summary, unmet = result.summary, violations(result)
    headline, lead = plan_claims.opening(result)
    if compared := comparison.comparison_headline(result):
        headline, lead = compared, f"{headline}, by {summary['options']['method']}. {lead}"
    in_ac = [*_refused(result), _baseline(result)] if claims.in_ac(summary) else []
    is_given = claims.is_evaluation(summary)
    return frame.of_result(
        result,
        unmet,
        warning=plan_claims.no_ac_sentence(summary),
        headline=headline,
        lead=lead,
        marks=hour_marks(result) if is_given else (),
        tiles=plan_tiles(summary),
        sections=[
            *([verdicts_section(result)] if is_given else []),
            *comparison.methods_sections(result),
            *_operations(result),
            *remedies_sections(result),
            *_actions(result),
            *orders_sections(result),
            *_worse(result),
            *_sensitivity(result),
            *sections.added_sections(result),
            sections.network_section(result),
            sections.money_section(result),
            *in_ac,
            *sections.violations_sections(result, unmet),
            _not_checked(result),
            _costs(result),
            *market_sections(result),
        ],
    )


def plan_tiles(summary: Mapping[str, Any]) -> list[Tile]:
    totals = summary["totals"]
    saving, baseline, switched, _ = cost_blocks.cost_tiles(totals, summary)
    operations = Tile(
        "operations", "Operations", number(totals["switchings"]), "to open, close, split or join"
    )
    in_dc = [replace(tile, label=f"{tile.label} in DC") for tile in (saving, baseline, switched)]
    if not claims.in_ac(summary):
        return [in_dc[0], operations, *in_dc[1:]]
    in_ac = Tile("ac_saving", "Saving in AC", dollars(totals["ac_saving"]), "with losses and voltage limits")
    return [in_ac, in_dc[0], operations, in_dc[1]]


def _operations(result: ResultTables) -> list[Section]:
    if result.plan.empty and result.actions.empty:
        return []
    case, steps, model = result.case, operations(result), claims.model_name(result.summary)
    is_bus = steps.operation.isin(["split", "join"]) & steps.element.isin(case.bus_index)
    rows = steps.assign(operation=list(map(operation_in_words, steps.operation, steps.element)))
    columns: dict[str, Column] = {"step": ("Step", text)} | sections.hour_column(result)
    columns |= {
        "at": ("At", text),
        "operation": ("Operation", text),
        "detail": ("On the second bar" if is_bus.all() else "Detail", text),
        "relieves": ("Relieves", text),
        "movements": ("Movements", number),
    }
    columns |= {"radial_load": ("Radial load", text)} if steps.radial_load_mw.any() else {}
    columns |= {"saving": (f"Saving in {model} ($)", cents)}
    word = period_word(case.period_min)
    timing = f"Each operation is done as its {word} begins." if len(steps) else "No operation is needed."
    lead = sentences(timing, plan_claims.set_points_sentence(result), closing_sentences(result))
    listing = prose_table(
        "plan", "In order of time", rows, columns, total={"saving": steps.saving.sum()}, most_unfolded=48
    )
    title = "What does the schedule do?" if claims.is_evaluation(result.summary) else "What is to be done?"
    return [Section("plan", "Operations", title, lead, [listing] if len(steps) else [])]


def _worse(result: ResultTables) -> list[Section]:
    if (rows := made_worse(result)).empty:
        return []
    columns: dict[str, Column] = {
        "what": ("What", text),
        "where": ("Where", text),
        "outages": ("After outage", text),
        "when": ("When", text),
        "worst": ("Largest change", text),
        "allowed_by": ("Allowed by", text),
    }
    listing = prose_table("worse", "Against the baseline", rows, columns)
    noun, where = (
        claims.plan_noun(result.summary),
        "In the approved hours, these" if rejected_hours(result) else "These",
    )
    lead = f"{where} violations are new with the {noun}, or larger than in the baseline."
    return [Section("worse", "Worse", f"What does the {noun} make worse?", lead, [listing])]


def _sensitivity(result: ResultTables) -> list[Section]:
    if not (lead := sensitivity_sentences(result)):
        return []
    rows, word = forecast_errors(result), period_word(result.case.period_min)
    columns: dict[str, Column] = {"change": ("Forecast error", text), "saving": ("Saving in DC ($)", cents)}
    if (rows[["baseline_penalty", "switched_penalty"]] >= CENT).any(axis=None):
        columns |= {f"{stage}_penalty": (f"{stage.title()} penalty ($)", cents) for stage in STAGES}
    columns["losing_hours"] = f"{word.title()}s that lose", text
    caption = (
        f"As forecast, the plan {claims.saves(result.summary['totals']['saving'])} in DC. No unit starts or "
        "stops for an error, so a penalty shows where the commitment falls short. These dispatches are not "
        "stored, and so are not verified."
    )
    shown = rows.assign(change=rows.change.str.capitalize())
    listing = prose_table("sensitivity", "With other wind and load", shown, columns, caption=caption)
    return [
        Section(
            "sensitivity", "Forecast", "What if the forecast is wrong?", lead, [listing] * bool(len(rows))
        )
    ]


def _actions(result: ResultTables) -> list[Section]:
    if result.actions.empty:
        return []
    shown = result.actions.nlargest(MOST_CARDS, "saving").sort_index()
    lead = sentences(
        "Actions that are in place together share the saving, by the cost in DC of undoing each one.",
        "The next best is the best schedule without the action, among the schedules that were tried."
        * (not claims.is_evaluation(result.summary)),
        f"These {len(shown)} actions save the most; actions.csv has all {len(result.actions)}."
        if len(shown) < len(result.actions)
        else None,
    )
    cards = [action_card(result, action) for action in shown.itertuples()]
    return [Section("actions", "Actions", "What does each action do?", lead, cards)]


def _refused(result: ResultTables) -> list[Section]:
    rows = refusals(result)
    # An evaluation's verdicts have the reasons already.
    if rows.empty or (claims.is_evaluation(result.summary) and not any(rows.passes_with)):
        return []
    word = period_word(result.case.period_min)
    columns: dict[str, Column] = {"topology": ("Proposal", text)} | sections.hour_column(result)
    columns |= {"dc_saving": ("Gain in DC ($)", cents), "reason": ("Why", text)}
    columns |= {"refused_in": (f"All {word}s refused", text)} if result.case.periods > 1 else {}
    lead = (
        f"{refused_sentence(result)} A trial is one topology in one {word}. "
        "The gain in DC includes any penalty avoided."
    )
    blocks: Blocks = [prose_table("refused", "Largest gains in DC", rows[:MOST_REFUSALS], columns)]
    if len(unlocked := rows[rows.passes_with != ""]):
        shown: dict[str, Column] = {name: columns[name] for name in ("topology", "hour", "dc_saving")}
        shown["passes_with"] = "Passes with a synchronous condenser of", text
        blocks.insert(0, prose_table("unlocked", "What would unlock more", unlocked, shown))
    if len(rows) > MOST_REFUSALS:
        blocks.append(
            prose_table(
                "refused-rest", "Other refused topologies", rows[MOST_REFUSALS:], columns, most_unfolded=0
            )
        )
    return [Section("refused", "Refused", "What was refused, and why?", lead, blocks)]


def _baseline(result: ResultTables) -> Section:
    before = ac_violations(result, "baseline")
    lead = sentences(
        baseline_sentences(result),
        why_violations_remain(result),
        "A reactive deficit is reactive power that a bus needs and no running unit can supply. Every AC "
        "figure here assumes that another source supplies it."
        if (result.ac_violations.kind == "support").any()
        else None,
    )
    columns: dict[str, Column] = {name: (name.title(), text) for name in ("what", "where", "when", "worst")}
    listing = prose_table("baseline", "In the baseline", before, columns, most_unfolded=len(KINDS))
    return Section(
        "baseline", "Baseline", "Does the baseline hold in AC?", lead, [listing] * bool(len(before))
    )


def _not_checked(result: ResultTables) -> Section:
    lead = f"These are not checked: {plan_claims.not_checked(result)}. Study them before acting."
    return Section("unchecked", "Not checked", "What is not checked?", lead)


def _costs(result: ResultTables) -> Section:
    in_dc = sections.costs_section(result)
    if not len(result.tables.get("ac", ())):
        return in_dc
    lead = f"Only the first figure and its table are in AC. {in_dc.lead}"
    return replace(
        in_dc, lead=lead, blocks=[Chart(costs.ac(result)), sections.ac_table(result), *in_dc.blocks]
    )

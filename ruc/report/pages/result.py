"""The page of a result. Its sections answer a reader's questions in the order they come."""

from ruc.report.blocks import Blocks, Chart, Page, Section, table, text
from ruc.report.figures import costs, fuels
from ruc.report.pages import comparison, cost_blocks, frame, sections
from ruc.report.pages.actions import actions_sections, settings_sections
from ruc.report.pages.market import market_sections
from ruc.report.pages.remedies import remedies_sections
from ruc.report.pages.switch_orders import orders_sections
from ruc.runtime.words import count, listed, sentences
from ruc.schema.contents import ResultTables
from ruc.schema.operations import line_settings
from ruc.schema.remedies import count_remedies
from ruc.schema.splits import split_table
from ruc.schema.wording import claims
from ruc.schema.wording.violations import violations


def result_page(result: ResultTables) -> Page:
    unmet, (headline, lead) = violations(result), _opening(result)
    return frame.of_result(
        result,
        unmet,
        headline=comparison.comparison_headline(result) or headline,
        lead=sentences(lead, claims.commitment_saving_sentence(result.summary)),
        tiles=cost_blocks.cost_tiles(result.summary["totals"], result.summary),
        sections=[
            *comparison.methods_sections(result),
            *sections.violations_sections(result, unmet),
            *sections.added_sections(result),
            sections.costs_section(result),
            *actions_sections(result),
            *settings_sections(result),
            *remedies_sections(result),
            *orders_sections(result),
            sections.network_section(result),
            sections.money_section(result),
            *market_sections(result),
            _fuels(result),
            *_ac(result),
        ],
    )


def _opening(result: ResultTables) -> tuple[str, str]:
    summary, totals, taken = result.summary, result.summary["totals"], claims.actions_taken(result)
    method, with_splits = summary["options"]["method"], claims.splits_buses(summary)
    nothing = claims.nothing_switched(with_splits)
    if result.constraints.empty and not taken:
        if summary["options"].get("losses"):
            return "No congestion to relieve", f"No limit binds, and {nothing.lower()} to lower the losses."
        action = "switching" if with_splits else "opening a line"
        return "No congestion to relieve", f"No limit binds, so {action} cannot lower this dispatch's cost."
    if not taken:
        action, worthwhile = (
            ("action", "action worth taking") if with_splits else ("opening", "line worth opening")
        )
        why = "switching was turned off" if method == "none" else f"{method} finds no {worthwhile}"
        why = f"the AC check confirms no {action}" if len(result.tables.get("ac", ())) else why
        return nothing, f"The network is congested, but {why}."
    done = _done(
        result.switching.line.nunique(),
        split_table(result).bus.nunique(),
        line_settings(result).groupby("kind").line.nunique().to_dict(),
        count_remedies(result),
    )
    return cost_blocks.saving_headline(totals), (
        f"{done}, with {count(totals['switchings'], 'operation')}, {claims.removes(summary)}. "
        f"The method is {method}."
    )


def _done(lines: int, buses: int, settings: dict[str, int], remedies: int) -> str:
    parts = {f"opening {count(lines, 'line')}": lines, f"splitting {count(buses, 'bus')}": buses}
    words = {"closing": ("closing", "line"), "join": ("closing", "coupler"), "tap": ("moving", "tap")}
    parts |= {f"{words[kind][0]} {count(many, words[kind][1])}": many for kind, many in settings.items()}
    parts[f"arming {count(remedies, 'remedy')}"] = remedies
    return listed(part for part, many in parts.items() if many).capitalize()


def _fuels(result: ResultTables) -> Section:
    lead = "This is the dispatch after switching."
    if fuels.grouped_by(result) == "unit":
        lead += " The case names no fuels, so the largest units are shown one by one."
    blocks: Blocks = [Chart(fuels.dispatch(result), half=True), Chart(fuels.redispatch(result), half=True)]
    if result.case.periods > 1:
        blocks.append(Chart(fuels.commitment(result)))
    return Section("dispatch", "Dispatch", "Which units run?", lead, blocks)


def _ac(result: ResultTables) -> list[Section]:
    if not len(result.tables.get("ac", ())):
        return []
    rows, lead = result.ac, claims.ac_saving_sentence(result)
    blocks: Blocks = [
        Chart(costs.ac(result)),
        table("verdicts", "Verdicts", rows, sections.hour_column(result) | {"verdict": ("Verdict", text)}),
        sections.ac_table(result),
    ]
    return [Section("ac", "AC", "Does the saving hold in AC?", lead, blocks)]

"""The page of a result. Its sections answer a reader's questions in the order they come."""

from functools import partial

import pandas as pd

from ruc.report.blocks import Blocks, Chart, Column, Page, Section, table, text
from ruc.report.figures import costs, fuels, lines, money, network
from ruc.report.pages import shared, verdicts
from ruc.report.pages.actions import actions_sections
from ruc.report.pages.shared import cents
from ruc.runtime.words import CENT, count, number, percent, period_title, period_word, round_dollars
from ruc.tables import claims
from ruc.tables.contents import ResultTables
from ruc.tables.splits import split_table
from ruc.tables.violations import violations

ACCOUNTS = {
    "load_payment": "Load payment",
    "generator_revenue": "Generator revenue",
    "generator_cost": "Generator cost",
    "generator_profit": "Generator profit",
    "congestion_rent": "Congestion rent",
}


def result_page(result: ResultTables) -> Page:
    case, unmet = result.case, violations(result)
    headline, lead = _opening(result)
    sections = [
        *_violations(result, unmet),
        _hours(result),
        *shared.methods_sections(result),
        *actions_sections(result),
        _network(result),
        _money(result),
        _fuels(result),
        *_ac(result),
    ]
    size = [count(len(case.buses), "bus"), count(len(case.lines), "line"), count(len(case.units), "unit")]
    return Page(
        name=case.name,
        facts=[*filter(None, [case.day]), count(case.periods, period_word(case.period_min)), *size],
        headline=headline,
        lead=shared.sentences(lead, claims.commitment_saving_sentence(result.summary)),
        tiles=shared.cost_tiles(result.summary["totals"], result.summary),
        badges=verdicts.badges(result, unmet),
        sections=sections,
        notes=shared.notes(result.summary),
        settings=shared.settings(result.summary),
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
    done = _done(result.switching.line.nunique(), split_table(result).bus.nunique())
    return shared.saving_headline(totals), (
        f"{done}, with {count(totals['switchings'], 'operation')}, removes "
        f"{percent(summary.get('congestion_removed_pct'), 1)} of the cost of congestion"
        f"{', penalties included' * shared.has_penalty(totals)}. The method is {method}."
    )


def _done(lines: int, buses: int) -> str:
    parts = {f"opening {count(lines, 'line')}": lines, f"splitting {count(buses, 'bus')}": buses}
    return " and ".join(words for words, many in parts.items() if many).capitalize()


def _hour_column(result: ResultTables) -> dict[str, Column]:
    return {"hour": (period_title(result.case.period_min), text)}


def _violations(result: ResultTables, unmet: pd.DataFrame) -> list[Section]:
    totals = result.summary["totals"]
    if not shared.has_penalty(totals):
        return []
    lead = (
        f"Penalties are {round_dollars(totals['baseline_penalty'])} before switching and "
        f"{round_dollars(totals['switched_penalty'])} after. They price what could not be met, "
        "and are no part of the costs on this page."
    )
    blocks: Blocks = [Chart(costs.penalties(result))]
    if len(unmet):
        columns: dict[str, Column] = {"what": ("What", text), "place": ("Where", text)}
        columns |= {"outage": ("After outage", text)} if any(unmet.outage) else {}
        columns |= _hour_column(result) | {"mw": ("Amount (MW)", cents)}
        blocks.append(table("violations", "Left after switching", unmet, columns))
    return [Section("violations", "Violations", "What could not be met?", lead, blocks)]


def _hours(result: ResultTables) -> Section:
    hourly, word = result.hourly_costs, period_word(result.case.period_min)
    congested, best = int((hourly.binding_constraints > 0).sum()), hourly.loc[hourly.saving.idxmax()]
    whose = "cheapest of the commitments" if result.summary["options"].get("recommit") else "same commitment"
    sentences = [f"The uncongested cost is that of the {whose} with no line limits."]
    if len(hourly) > 1 and best.saving >= CENT:
        sentences.insert(0, f"Switching saves most in {word} {best.hour:.0f}: {round_dollars(best.saving)}.")
    if len(hourly) > 1:
        sentences.insert(0, f"Limits bind in {congested or 'none'} of {count(len(hourly), word)}.")
    blocks: Blocks = [
        Chart(costs.congestion(result), half=True),
        Chart(costs.costs(result), half=True),
        shared.cost_table(f"Costs by {word}", hourly, _hour_column(result)),
    ]
    title = f"In which {word}s?" if len(hourly) > 1 else "What does congestion cost?"
    return Section("hours", "Costs", title, " ".join(sentences), blocks)


def _network(result: ResultTables) -> Section:
    drawn, word = network.network(result), period_word(result.case.period_min)
    shown, size = drawn["layout"]["meta"], len(result.case.buses)
    lead = "Each bus is coloured by its price. Prices differ between buses where a line is at a limit."
    caption = "Buses are at their coordinates." if shown["geographic"] else "Positions are schematic."
    if shown["buses"] < size:
        around = (
            "the costliest limits and the best actions" if len(result.constraints) else "the largest load"
        )
        caption += f" Of {size:,} buses, these are the {shown['buses']} around {around}."
    if result.case.periods > 1:
        caption += f" The colour scale is that of the {word} shown."
    if result.case.periods > network.MOST_HOURS:
        caption += f" The slider has the {word}s in which switching gains most."
    blocks: Blocks = [Chart(drawn, caption)]
    if len(result.constraints):
        has_buses = (result.constraints.kind == "split_angle").any()
        columns: dict[str, Column] = {"line": ("Line or split bus" if has_buses else "Line", text)}
        columns |= {"outage": ("After outage", text)} if result.case.outages else {}
        for stage in ("baseline", "switched"):
            columns |= (
                {f"{stage}_hours": (f"{stage.title()} {word}s", number)} if result.case.periods > 1 else {}
            )
            columns[f"{stage}_price"] = (f"{stage.title()} shadow price ($/MWh)", cents)
        caption = f"A shadow price is the highest of any {word}." if result.case.periods > 1 else ""
        blocks.append(
            table("limits", "Limits that bind", lines.binding_limits(result), columns, caption=caption)
        )
    return Section("network", "Network", "Where?", lead, blocks)


def _money(result: ResultTables) -> Section:
    totals = money.settlement_totals(result).loc[list(ACCOUNTS)]
    rows = totals.assign(account=list(ACCOUNTS.values()), change=totals.switched - totals.baseline)
    columns: dict[str, Column] = {"account": ("", text)}
    columns |= {name: (f"{name.title()} ($)", cents) for name in ("baseline", "switched", "change")}
    accounts = table("settlement", "Settlement at nodal prices", rows, columns)
    if not claims.actions_taken(result):
        lead = f"With {'nothing switched' if claims.splits_buses(result.summary) else 'no line open'}, "
        return Section("money", "Money", "Who pays whom?", lead + "switching changes no payment.", [accounts])
    consumers, generators, rent, *rest = money.gains(result).values()
    caption = "The gains sum to the saving."
    if rest:
        caption += " Others are DC lines, storage, bids, interchange and losses."
    lead = (
        f"Consumers pay {_by(consumers, 'less', 'more')}, generators earn {_by(generators, 'more', 'less')}, "
        f"and congestion rent is {_by(rent, 'higher', 'lower')}. "
        "Switching moves prices, so these transfers can be far larger than the saving."
    )
    blocks: Blocks = [
        Chart(money.settlement(result), caption, half=True),
        Chart(money.unit_profits(result), half=True),
        accounts,
    ]
    return Section("money", "Money", "Who gains, and who pays?", lead, blocks)


def _by(gain: float, better: str, worse: str) -> str:
    return "the same" if abs(gain) < CENT else f"{round_dollars(abs(gain))} {better if gain > 0 else worse}"


def _fuels(result: ResultTables) -> Section:
    lead = "Output after switching."
    if fuels.grouped_by(result) == "unit":
        lead += " The case names no fuels, so the largest units are shown one by one."
    blocks: Blocks = [Chart(fuels.dispatch(result), half=True), Chart(fuels.redispatch(result), half=True)]
    if result.case.periods > 1:
        blocks.append(Chart(fuels.commitment(result)))
    return Section("dispatch", "Dispatch", "What runs?", lead, blocks)


def _ac(result: ResultTables) -> list[Section]:
    if not len(result.tables.get("ac", ())):
        return []
    rows, word = result.ac, period_word(result.case.period_min)
    solved = rows[rows.saving.notna()]
    lead = (
        f"Over the {count(len(solved), word)} with an AC solution for both topologies, the saving is "
        f"{round_dollars(solved.saving.sum())} in AC and {round_dollars(solved.dc_saving.sum())} in DC."
        if len(solved)
        else f"No {word} has an AC solution for both topologies."
    )
    voltage = partial(number, decimals=3)
    columns: dict[str, Column] = _hour_column(result) | {
        "baseline_cost": ("Baseline ($)", cents),
        "switched_cost": ("Switched ($)", cents),
        "saving": ("AC saving ($)", cents),
        "dc_saving": ("DC saving ($)", cents),
        "baseline_loss_mw": ("Baseline loss (MW)", cents),
        "switched_loss_mw": ("Switched loss (MW)", cents),
        "min_voltage": ("Lowest voltage (p.u.)", voltage),
        "max_voltage": ("Highest voltage (p.u.)", voltage),
    }
    blocks: Blocks = [
        Chart(costs.ac(result)),
        table("verdicts", "Verdicts", rows, _hour_column(result) | {"verdict": ("Verdict", text)}),
        table("ac", "Costs, losses and voltages in AC", rows, columns),
    ]
    return [Section("ac", "AC", "Does it hold in AC?", lead, blocks)]

"""The sections that the pages of a result and of a plan both have."""

from functools import partial

import pandas as pd

from ruc.report.blocks import Blocks, Chart, Column, Section, Table, cents, table, text
from ruc.report.figures import costs, lines, money, network
from ruc.report.pages import cost_blocks
from ruc.runtime.words import CENT, count, number, period_title, period_word, round_dollars, sentences
from ruc.schema.added import added_sentence, hours_by_unit
from ruc.schema.contents import ResultTables
from ruc.schema.remedies import armed_remedies
from ruc.schema.wording import claims
from ruc.schema.wording.ac_commitment import ac_added_sentence, ac_added_units
from ruc.schema.wording.money import (
    OTHERS,
    gains,
    gains_sentence,
    has_market_prices,
    penalty_prices_sentence,
    settlement_totals,
    without_hours,
)
from ruc.schema.wording.violations import UNREPLACED

ACCOUNTS = {
    "load_payment": "Load payment",
    "generator_revenue": "Generator revenue",
    "generator_cost": "Generator cost",
    "generator_profit": "Generator profit",
    "congestion_rent": "Congestion rent",
}


def hour_column(result: ResultTables) -> dict[str, Column]:
    return {"hour": (period_title(result.case.period_min), text)}


def violations_sections(result: ResultTables, unmet: pd.DataFrame) -> list[Section]:
    totals = result.summary["totals"]
    if not ((has_penalty := claims.has_penalty(totals)) or len(unmet)):
        return []
    penalties = f"A penalty is the price of a violation. {claims.penalties_sentence(totals)}"
    unreplaced = (
        "The rest of a lost unit's island has too little spare capacity, counting running units, storage and "
        "offline reserve. A reserve requirement as large as that unit would keep enough free."
    )
    lead = sentences(penalties * has_penalty, unreplaced * int((unmet.what == UNREPLACED).any()))
    blocks: Blocks = [Chart(costs.penalties(result))] if has_penalty else []
    if len(unmet):
        columns: dict[str, Column] = {"what": ("What", text), "place": ("Where", text)}
        columns |= {"outage": ("After outage", text)} if any(unmet.outage) else {}
        columns |= hour_column(result) | {"mw": ("Amount (MW)", cents)}
        blocks.append(table("violations", "Violations left after switching", unmet, columns))
    return [Section("violations", "Violations", "What could not be met?", lead, blocks)]


def added_sections(result: ResultTables) -> list[Section]:
    return [*_added_to_given(result), *_added_for_ac(result)]


def _added_to_given(result: ResultTables) -> list[Section]:
    if not (lead := added_sentence(result.summary, result.tables.get("added"))):
        return []
    hours = hours_by_unit(result.added, result.case.period_min)
    rows = pd.DataFrame({"unit": list(hours), "hours": list(hours.values())})
    listing = table("added", "Units added", rows, {"unit": ("Unit", text), "hours": ("When", text)})
    return [Section("added", "Added", "Which units are added?", lead, [listing] if hours else [])]


def _added_for_ac(result: ResultTables) -> list[Section]:
    if not (lead := ac_added_sentence(result)):
        return []
    rows = ac_added_units(result)
    headings = {"unit": "Unit", "when": "When", "where": "Needed at", "averts": "Averts"}
    columns: dict[str, Column] = {name: (heading, text) for name, heading in headings.items()}
    listing = table("ac-added", "Units added for AC", rows, columns, is_prose=True)
    return [
        Section(
            "ac-added", "For AC", "Which units run for the sake of AC?", lead, [listing] * bool(len(rows))
        )
    ]


def costs_section(result: ResultTables) -> Section:
    hourly, word = result.hourly_costs, period_word(result.case.period_min)
    congested, best = int((hourly.binding_constraints > 0).sum()), hourly.loc[hourly.saving.idxmax()]
    whose = "cheapest of the commitments" if result.summary["options"].get("recommit") else "same commitment"
    lead = [f"The uncongested cost is that of the {whose} with no line limits."]
    if len(hourly) > 1 and best.saving >= CENT:
        lead.insert(0, f"Switching saves most in {word} {best.hour:.0f}: {round_dollars(best.saving)}.")
    if len(hourly) > 1:
        lead.insert(0, f"Limits bind in {congested or 'none'} of {count(len(hourly), word)}.")
    blocks: Blocks = [
        Chart(costs.congestion(result), half=True),
        Chart(costs.costs(result), half=True),
        cost_blocks.cost_table(f"Costs by {word}", hourly, hour_column(result) | {"time": ("Begins", text)}),
    ]
    title = f"In which {word}s does switching save?" if len(hourly) > 1 else "What does congestion cost?"
    return Section("hours", "Costs", title, " ".join(lead), blocks)


def network_section(result: ResultTables) -> Section:
    drawn, word = network.network(result), period_word(result.case.period_min)
    shown, size = drawn["layout"]["meta"], len(result.case.buses)
    price = "price in DC" if claims.is_plan(result.summary) else "price"
    lead = f"Each bus is coloured by its {price}. Prices differ between buses where a line is at a limit."
    caption = "Buses are near their coordinates." if shown["geographic"] else "Positions are schematic."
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
        columns |= {"remedy": ("Before or after its remedy", text)} if len(armed_remedies(result)) else {}
        for stage in ("baseline", "switched"):
            columns |= (
                {f"{stage}_hours": (f"{stage.title()} {word}s", number)} if result.case.periods > 1 else {}
            )
            columns[f"{stage}_price"] = (f"{stage.title()} shadow price ($/MWh)", cents)
        caption = f"Each shadow price is the highest of any {word}." if result.case.periods > 1 else ""
        blocks.append(
            table("limits", "Limits that bind", lines.binding_limits(result), columns, caption=caption)
        )
    lead = sentences(lead, penalty_prices_sentence(result))
    return Section("network", "Network", "Where is the congestion?", lead, blocks)


def money_section(result: ResultTables) -> Section:
    totals = settlement_totals(result).loc[list(ACCOUNTS)]
    rows = totals.assign(account=list(ACCOUNTS.values()), change=totals.switched - totals.baseline)
    columns: dict[str, Column] = {"account": ("", text)}
    columns |= {name: (f"{name.title()} ($)", cents) for name in ("baseline", "switched", "change")}
    left_out, marked = without_hours(result), penalty_prices_sentence(result)
    accounts = table("settlement", f"Settlement at nodal prices{left_out}", rows, columns)
    is_plan, title = claims.is_plan(result.summary), "Who gains, and who pays?"
    lead = sentences(marked, gains_sentence(result, "DC" if is_plan else "nodal"))
    if not has_market_prices(result):
        return Section("money", "Money", title, lead)
    if not claims.actions_taken(result):
        nothing = "nothing switched" if claims.splits_buses(result.summary) else "no line open"
        lead = sentences(marked, f"With {nothing}, switching changes no payment.")
        return Section("money", "Money", "Who pays whom?", lead, [accounts])
    caption = f"The gains sum to the saving{' in DC' * is_plan}{left_out}."
    if OTHERS in gains(result):
        caption += " Others are DC lines, storage, bids, interchange and losses."
    lead += " Switching moves prices, so these transfers can be far larger than the saving."
    blocks: Blocks = [
        Chart(money.settlement(result), caption, half=True),
        Chart(money.unit_profits(result), half=True),
        accounts,
    ]
    return Section("money", "Money", title, lead, blocks)


def ac_table(result: ResultTables) -> Table:
    voltage = partial(number, decimals=3)
    columns: dict[str, Column] = hour_column(result) | {
        "baseline_cost": ("Baseline ($)", cents),
        "switched_cost": ("Switched ($)", cents),
        "saving": ("AC saving ($)", cents),
        "dc_saving": ("DC saving ($)", cents),
        "baseline_loss_mw": ("Baseline loss (MW)", cents),
        "switched_loss_mw": ("Switched loss (MW)", cents),
        "min_voltage": ("Lowest voltage (p.u.)", voltage),
        "max_voltage": ("Highest voltage (p.u.)", voltage),
    }
    return table("ac", "Costs, losses and voltages in AC", result.ac, columns)

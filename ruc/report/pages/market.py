"""The sections for a market's analysts, on the page of a day or of many: limits, plants and zones."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from ruc.report.blocks import (
    MOST_ROWS_UNFOLDED,
    Blocks,
    Chart,
    Column,
    Section,
    Table,
    cents,
    csv_download,
    table,
    text,
)
from ruc.report.figures.zones import zone_prices
from ruc.runtime.words import CENT, MISSING, count, limit_in_words, number, round_dollars, sentences
from ruc.schema.columns import STAGES
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.market import mean_prices, side_by_side
from ruc.schema.wording import claims

Study = ResultTables | StudyTables
WORDS = dict(zip(STAGES, ("before", "after"), strict=True))
FIGURES: dict[str, Column] = {
    "rent": ("Rent {} ($)", number),
    "hours": ("Hours {}", lambda hours: f"{hours:g}" if hours > 0 else MISSING),
    "mean_shadow_price": ("Mean shadow price {} ($/MWh)", cents),
    "curtailed_mwh": ("Curtailed {} (MWh)", number),
    "energy_mwh": ("Energy {} (MWh)", number),
    "revenue": ("Revenue {} ($)", number),
    "profit": ("Profit {} ($)", number),
    "lmp": ("Mean {} ($/MWh)", cents),
    "congestion": ("Its congestion {} ($/MWh)", cents),
    "highest": ("Highest {} ($/MWh)", cents),
}
UNIT = {"generator": "Unit"}
LEAST_CURTAILED_MWH = 0.5


def market_sections(study: Study) -> list[Section]:
    """A stored study may lack the tables."""
    return [*_limits(study), *_plants(study), _zones(study)] if "plants" in study.tables else []


def _both_stages(key: str, title: str, rows: pd.DataFrame, names: Mapping[str, str], *figures: str) -> Table:
    """A table with each figure before switching and after. Its rows keep the baseline's order."""
    both = side_by_side({stage: rows[rows.stage == stage] for stage in STAGES}, list(names), list(figures))
    columns: dict[str, Column] = {name: (heading, text) for name, heading in names.items()}
    for name in figures:
        heading, write = FIGURES[name]
        columns |= {f"{name}_{stage}": (heading.format(word), write) for stage, word in WORDS.items()}
    return replace(table(key, title, both, columns), key_columns=len(names))


def _before_and_after(totals: pd.Series, unit: str) -> str:
    return f"{number(totals.baseline)} {unit} before switching and {number(totals.switched)} after"


def _limits(study: Study) -> list[Section]:
    if (rows := study.congestion).empty:
        return []
    names = {"line": "Line"} | ({"outage": "After outage"} if any(rows.outage) else {})
    listing = _both_stages("congestion", "Limits, by rent", rows, names, "rent", "hours", "mean_shadow_price")
    first, penalties = (
        rows.iloc[0],
        rows.groupby("stage").penalty_rent.sum().reindex(list(STAGES), fill_value=0.0),
    )
    lead = [
        f"{WORDS[first.stage].title()} switching, {limit_in_words(first.line, first.outage)} has the highest "
        f"rent: {round_dollars(first.rent)}. A limit's rent is its shadow price times its flow, in DC."
    ]
    if penalties.abs().max() >= CENT:
        before, after = map(round_dollars, penalties)
        lead.append(
            f"Hours in which a penalty sets prices give {before} of all rent before, and {after} after."
        )
    blocks = [replace(listing, download=csv_download(rows))]
    return [Section("congestion", "Limits", "Which limits cost most?", " ".join(lead), blocks)]


def _plants(study: Study) -> list[Section]:
    if (rows := study.plants).empty:
        return []
    by_unit, totals = rows.groupby("generator"), rows.groupby("stage")[["curtailed_mwh", "co2_t"]].sum()
    running = rows[by_unit.energy_mwh.transform("any")].sort_values("revenue", ascending=False)
    title = "Plants with the most revenue"
    listing = _both_stages("plants", title, _first_units(running), UNIT, "energy_mwh", "revenue", "profit")
    blocks: Blocks = [replace(listing, download=csv_download(rows))]
    lead = []
    if len(cut := rows[by_unit.curtailed_mwh.transform("max") >= LEAST_CURTAILED_MWH]):
        cut, title = _first_units(cut.sort_values("curtailed_mwh", ascending=False)), "Plants curtailed most"
        blocks.insert(
            0, _both_stages("curtailment", title, cut, UNIT, "curtailed_mwh", "energy_mwh", "revenue")
        )
        lead.append(f"Curtailment is {_before_and_after(totals.curtailed_mwh, 'MWh')}.")
        lead.append("Among plants with equal offers and prices, the solver chooses which is curtailed.")
    if (unknown := rows.generator[rows.co2_t.isna()].nunique()) < len(by_unit):
        without = f", without {count(unknown, 'unit')} with no rate" if unknown else ""
        lead.append(f"Running units emit {_before_and_after(totals.co2_t, 't of CO2')}{without}.")
    in_dc = " in DC" * claims.is_plan(study.summary)
    lead.append(f"Revenue is for energy, at nodal prices{in_dc}, and profit includes reserves.")
    if rows.penalty_revenue.abs().max() >= CENT:
        lead.append("Both include hours in which a penalty sets prices; plants.csv has that part of revenue.")
    return [Section("plants", "Plants", "What does each plant earn?", " ".join(lead), blocks)]


def _first_units(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the first few units. The download has them all, which would fill pages of print."""
    return rows[rows.generator.isin(rows.generator.unique()[:MOST_ROWS_UNFOLDED])]


def _zones(study: Study) -> Section:
    rows, title = study.zone_prices, "What are the prices by zone?"
    if rows.penalty_priced.all():
        return Section(
            "zones", "Zones", title, "A penalty sets prices in every hour, so none are shown here."
        )
    means = mean_prices(rows)
    means = means.assign(zone=means.kind.str.title() + " " + means.zone)
    listing = _both_stages(
        "zone_prices",
        "Prices before and after switching",
        means,
        {"zone": "Where"},
        "lmp",
        "congestion",
        "highest",
    )
    lead = sentences(
        "A zone's price is the mean of its buses' prices in DC, weighted by their load.",
        "A hub's has its own weights, and its mean counts each hour alike."
        if (rows.kind == "hub").any()
        else None,
        "The hours in which a penalty sets prices are left out." if rows.penalty_priced.any() else None,
    )
    blocks: Blocks = [Chart(zone_prices(study))] if rows.hour.max() > 1 else []
    return Section("zones", "Zones", title, lead, [*blocks, replace(listing, download=csv_download(rows))])

"""The violations that a plan adds or enlarges, each with the tolerance or the option that allowed it."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from ruc.runtime.words import hours_in_words, listed, number
from ruc.schema.columns import AC_VIOLATIONS, STAGES
from ruc.schema.contents import ResultTables
from ruc.schema.wording import claims
from ruc.schema.wording.ac_violations import KINDS
from ruc.schema.wording.evaluation import rejected_hours
from ruc.schema.wording.violations import violations

LEAST_RISE = 0.05
LEAST_RISE_PU = 5e-4
"""The least growth of a violation that is named: in MW, MVAr or percentage points, and in p.u."""
DECIMALS = {" MW": 2, " MVAr": 2, "%": 1, " p.u.": 3}


class Worse(NamedTuple):
    """One kind of violation at one element, over the hours in which it is new, or else larger."""

    what: str
    where: str
    outages: str
    when: str
    worst: str
    allowed_by: str


def made_worse(result: ResultTables) -> pd.DataFrame:
    """A row of ``Worse`` for each violation that a plan adds or enlarges, the new ones first."""
    in_ac = _in_ac(result) if claims.in_ac(result.summary) else ()
    rows = pd.DataFrame([*_in_dc(result), *in_ac], columns=list(Worse._fields))
    return rows.sort_values("what", key=lambda what: what.str.startswith("Larger"), kind="stable")


def worse_in_words(worse: pd.DataFrame) -> list[str]:
    """A sentence for each kind in ``made_worse``."""
    places = worse.assign(place=[f"{row.where} in {row.when} ({row.worst})" for row in worse.itertuples()])
    by_kind = places.groupby(["what", "allowed_by"], sort=False).place
    return [f"{what}: {listed(own)}. Allowed by {allowed_by}." for (what, allowed_by), own in by_kind]


def _grown(result: ResultTables, before: pd.DataFrame, after: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The rows of ``after`` whose ``excess`` is new or larger, the largest rise first.

    Each row has an ``amount`` in its ``unit``, and gains the baseline's amount as ``amount_before``. Nothing
    allowed the violations of an hour that an evaluation rejects, so those are left out.
    """
    worst_before = before.sort_values("excess").drop_duplicates(keys, keep="last")
    rows = after[~after.hour.isin(rejected_hours(result))].merge(
        worst_before[[*keys, "excess", "amount"]], how="left", on=keys, suffixes=("", "_before")
    )
    rows = rows.assign(
        is_new=rows.excess_before.isna(), rise=rows.excess - rows.excess_before.astype(float).fillna(0)
    )
    least_rise = rows.unit.map(lambda unit: LEAST_RISE_PU if unit == " p.u." else LEAST_RISE).astype(float)
    return rows[rows.is_new | (rows.rise >= least_rise)].sort_values("rise", ascending=False, kind="stable")


def _worse(result: ResultTables, title: str, where: str, rows: pd.DataFrame, allowed_by: str) -> Worse:
    most = rows.iloc[0]
    amounts, decimals = (most.amount_before, most.amount), DECIMALS[most.unit]
    round_alike = len({number(amount, decimals) for amount in amounts}) == 1
    before, after = (number(amount, decimals + round_alike) for amount in amounts)
    return Worse(
        what=f"{'New' if most.is_new else 'Larger'} {title}",
        where=where,
        outages=listed(filter(None, rows.outage.unique())),
        when=hours_in_words(rows.hour, result.case.period_min),
        worst=f"{after}{most.unit}" if most.is_new else f"from {before} to {after}{most.unit}",
        allowed_by=allowed_by,
    )


def _in_dc(result: ResultTables) -> Iterator[Worse]:
    stages = (violations(result, stage) for stage in STAGES)
    before, after = (rows.assign(excess=rows.mw, amount=rows.mw, unit=" MW") for rows in stages)
    grown = _grown(result, before, after, ["what", "place", "outage", "hour"])
    for (what, place, _), rows in grown.groupby(["what", "place", "is_new"], sort=False):
        yield _worse(result, f"{what.lower()} in DC", place, rows, _no_rule(result.summary))


def _in_ac(result: ResultTables) -> Iterator[Worse]:
    """The AC violations that are new or larger. A second bar is compared with its bus in the baseline.

    An outage with no solution in the baseline cannot be compared, and is left out.
    """
    table = result.ac_violations
    is_loading = table.kind.isin(["overload", "lodf_overload"]) & (table.limit > 0)
    scale, excess = (100 / table.limit).where(is_loading, 1), (table.value - table.limit).abs()
    table = table.assign(
        excess=scale * excess,
        amount=(scale * table.value).where(is_loading | (table.kind == "voltage"), excess),
        unit=table.kind.map({"voltage": " p.u.", "support": " MVAr"}).fillna(" MW").mask(is_loading, "%"),
    )
    before, after = (table[table.stage == stage] for stage in STAGES)
    unsolved = before.loc[before.kind == "no_solution", ["hour", "outage"]].assign(is_unsolved=True)
    after = after.merge(unsolved, how="left")
    grown = _grown(result, before, after[after.is_unsolved.isna()], ["hour", "outage", "kind", "element"])
    by_element = grown.groupby(["kind", grown.outage != "", "element", "is_new"], sort=False)
    for (kind, after_outage, element, _), rows in by_element:
        title = f"{KINDS[kind, after_outage].noun} in AC{' after an outage' if after_outage else ''}"
        where = f"{AC_VIOLATIONS[kind]} {element}"
        yield _worse(result, title, where, rows, _allowed_by(result, kind, after_outage))


def _allowed_by(result: ResultTables, kind: str, after_outage: bool) -> str:
    options = result.summary["options"]
    if kind == "overload" and after_outage:
        return f"--loading-tolerance ({options['loading_tolerance']:g} points)"
    if kind == "voltage":
        return f"--voltage-tolerance ({options['voltage_tolerance']:g} p.u.)"
    if kind == "support":
        return f"--support-tolerance ({options['support_tolerance']:g} MVAr on the sum over all buses)"
    if kind == "ramp":
        return "the AC model, which limits ramps only against the DC dispatch of the adjacent hours"
    return _no_rule(result.summary)


def _no_rule(summary: Mapping[str, Any]) -> str:
    if summary["options"].get("allow_violations"):
        return "--allow-violations"
    return "the rules under which this plan was made"

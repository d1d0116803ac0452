"""Whatever a plan makes worse than its baseline, with the tolerance or the option that let it pass."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from ruc.runtime.words import hours_in_words, listed, noun_for, number, percent
from ruc.tables import claims
from ruc.tables.ac_violations import KINDS
from ruc.tables.columns import AC_VIOLATIONS
from ruc.tables.contents import ResultTables
from ruc.tables.violations import violations

LEAST_RISE = 0.05
LEAST_RISE_PU = 5e-4
"""In MW, MVAr or points, and in p.u. A violation that grows by less rounds to no change."""
KEYS = ["hour", "outage", "kind", "element"]


class Worse(NamedTuple):
    """One kind of violation at one element, over the hours in which it is new, or else larger."""

    what: str
    where: str
    outages: str
    when: str
    worst: str
    allowed_by: str


def made_worse(result: ResultTables) -> pd.DataFrame:
    """New violations come first."""
    in_ac = _in_ac(result) if claims.in_ac(result.summary) else ()
    rows = pd.DataFrame([*_in_dc(result), *in_ac], columns=list(Worse._fields))
    return rows.sort_values("what", key=lambda what: what.str.startswith("Larger"), kind="stable")


def worse_in_words(worse: pd.DataFrame) -> list[str]:
    """A sentence for each kind in ``made_worse``."""
    places = worse.assign(place=[f"{row.where} ({row.when}, {row.worst})" for row in worse.itertuples()])
    by_kind = places.groupby(["what", "allowed_by"], sort=False).place
    return [f"{what}: {listed(own)}. Allowed by {allowed_by}." for (what, allowed_by), own in by_kind]


def _grown(before: pd.DataFrame, after: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The rows of ``after`` that are new or larger, the largest ``rise`` in their ``excess`` first."""
    rows = after.join(before.groupby(keys).excess.max().rename("before"), on=keys)
    rows = rows.assign(is_new=rows.before.isna(), rise=rows.excess - rows.before.fillna(0))
    return rows[rows.is_new | (rows.rise >= rows.least_rise)].sort_values(
        "rise", ascending=False, kind="stable"
    )


def _worse(
    result: ResultTables, title: str, where: str, rows: pd.DataFrame, worst: str, allowed_by: str
) -> Worse:
    what = f"{'New' if rows.is_new.all() else 'Larger'} {title}"
    outages, when = (
        listed(filter(None, rows.outage.unique())),
        hours_in_words(rows.hour, result.case.period_min),
    )
    return Worse(what, where, outages, when, worst, allowed_by)


def _in_dc(result: ResultTables) -> Iterator[Worse]:
    before, after = (
        violations(result, stage).rename(columns={"mw": "excess"}) for stage in ("baseline", "switched")
    )
    grown = _grown(before, after.assign(least_rise=LEAST_RISE), ["what", "place", "outage", "hour"])
    for (what, place, _), rows in grown.groupby(["what", "place", "is_new"], sort=False):
        worst = f"by {number(rows.rise.max(), 2)} MW"
        yield _worse(result, f"{what.lower()} in DC", place, rows, worst, _no_rule(result.summary))


def _in_ac(result: ResultTables) -> Iterator[Worse]:
    """A second bar is set against its bus. An outage with no solution in the baseline cannot be compared."""
    table = result.ac_violations
    is_loading = table.kind.isin(["overload", "lodf_overload"]) & (table.limit > 0)
    table = table.assign(
        is_loading=is_loading,
        excess=(table.value - table.limit).abs() * (100 / table.limit).where(is_loading, 1),
        least_rise=(table.kind == "voltage").map({True: LEAST_RISE_PU, False: LEAST_RISE}),
    )
    before, after = (table[table.stage == stage] for stage in ("baseline", "switched"))
    unsolved = before.loc[before.kind == "no_solution", ["hour", "outage"]].assign(is_unsolved=True)
    after = after.merge(unsolved, how="left")
    grown = _grown(before, after[after.is_unsolved.isna()], KEYS)
    by_element = grown.groupby(["kind", grown.outage != "", "element", "is_new"], sort=False)
    for (kind, after_outage, element, _), rows in by_element:
        title = f"{KINDS[kind, after_outage].noun} in AC{' after an outage' * int(after_outage)}"
        where = f"{noun_for(1, AC_VIOLATIONS[kind])} {element}"
        yield _worse(
            result, title, where, rows, _amount(rows.iloc[0]), _allowed_by(result, kind, after_outage)
        )


def _amount(row: pd.Series) -> str:
    if row.kind == "voltage":
        return f"by {row.rise:.3f} to {row.value:.3f} p.u."
    if row.is_loading:
        return f"{'' if row.is_new else f'by {number(row.rise, 1)} points '}to {percent(100 + row.excess, 1)}"
    return f"by {number(row.rise, 2)} {'MVAr' if row.kind == 'support' else 'MW'}"


def _allowed_by(result: ResultTables, kind: str, after_outage: bool) -> str:
    options = result.summary["options"]
    if kind == "overload" and after_outage:
        return f"--loading-tolerance ({options['loading_tolerance']:g} points)"
    if kind == "voltage":
        return f"--voltage-tolerance ({options['voltage_tolerance']:g} p.u.)"
    if kind == "support":
        return f"--support-tolerance ({options['support_tolerance']:g} MVAr over all buses)"
    if kind == "ramp":
        return "the AC model, which holds a ramp only to the DC dispatch of the hours on either side"
    return _no_rule(result.summary)


def _no_rule(summary: Mapping[str, Any]) -> str:
    if summary["options"].get("allow_violations"):
        return "--allow-violations"
    return "the rules under which this plan was made"

"""``--ac-commit`` in words: the units that it adds, and why the violations that it leaves remain."""

from collections.abc import Mapping

import pandas as pd

from ruc.runtime.words import CENT, count, hours_in_words, listed, named, number, round_dollars, sentences
from ruc.schema.contents import ResultTables
from ruc.schema.wording.ac_violations import KINDS


def ac_added_sentence(result: ResultTables) -> str | None:
    if "ac_added" not in result.tables:
        return None
    if (added := result.ac_added).empty:
        return "No unit is added to the commitment for the sake of AC."
    hours, extra = len(added) * result.case.period_h, result.summary["ac_commitment"]["extra_cost"]
    return (
        f"For the sake of AC, the commitment adds {count(added.generator.nunique(), 'unit')}, for "
        f"{number(hours, 2 if hours % 1 else 0)} h in all. In DC, its cost plus penalty is then "
        f"{round_dollars(abs(extra))} {'higher' if extra > -CENT else 'lower'}."
    )


def ac_added_units(result: ResultTables, dash: str = "\N{EN DASH}") -> pd.DataFrame:
    """A row for each added unit: ``unit``, ``when``, ``where`` it is needed, and what it ``averts``."""
    rows = []
    for name, own in result.ac_added.groupby("generator", sort=False):
        found = set(zip(own.kind, own.outage != "", strict=True))
        averts = [_lower(kind.title) for key, kind in KINDS.items() if key in found] or ["a start"]
        when = hours_in_words(own.hour, result.case.period_min, dash)
        rows.append((name, when, named("bus", own.bus.unique()), "; ".join(averts)))
    return pd.DataFrame(rows, columns=["unit", "when", "where", "averts"])


def _lower(title: str) -> str:
    return title[0].lower() + title[1:]


def deficits_sentence(most_mvar: Mapping[str, float]) -> str:
    """``most_mvar`` is each bus's largest reactive deficit in any period."""
    largest_first = sorted(most_mvar, key=most_mvar.__getitem__, reverse=True)
    needs = listed(f"bus {bus} needs up to {number(most_mvar[bus], 1)} MVAr" for bus in largest_first)
    return f"{needs[0].upper()}{needs[1:]}."


def why_violations_remain(result: ResultTables) -> str | None:
    """Sentences on why the commitment leaves each kind of AC violation in the baseline."""
    rows, options = result.ac_violations[result.ac_violations.stage == "baseline"], result.summary["options"]
    if "ac_added" not in result.tables or rows.empty:
        return None
    support = rows[rows.kind == "support"].assign(value=lambda table: table.value.abs())
    deficits = deficits_sentence(support.groupby("element").value.max().to_dict()) if len(support) else None
    if options["commit"] == "fixed":
        return sentences("The commitment is fixed, so no unit could be added.", deficits)
    if not result.summary["ac_commitment"]["is_complete"]:
        return sentences("The search for units to add ended early, so more might help.", deficits)
    is_flow = (rows.outage != "") & rows.kind.isin(["no_solution", "voltage", "overload"])
    in_opf, after = set(rows.kind[~is_flow]), set(rows.kind[is_flow])
    if deficits and support.groupby("hour").value.sum().max() <= options["support_tolerance"]:
        deficits += " That is within --support-tolerance."
    elif deficits:
        deficits += " No idle unit can help."
    return sentences(
        deficits,
        "No idle unit was found that relieves the OPF's other violations." if in_opf - {"support"} else None,
        "No idle unit near the failed outages cures one for less than the support price, "
        f"${options['support_price']:,g}/MVArh."
        if after - {"overload"}
        else None,
        "The OPF limits only real power after an outage, so a line may exceed its rating in MVA."
        if "overload" in after
        else None,
    )

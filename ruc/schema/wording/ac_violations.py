"""What one stage lacks or breaks in AC, a row for each kind."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from ruc.runtime.words import hours_in_words, listed, noun_for, number, percent
from ruc.schema.columns import AC_VIOLATIONS
from ruc.schema.contents import ResultTables


class Kind(NamedTuple):
    title: str
    noun: str
    worst: Callable[[pd.DataFrame], str]


def _in_an_hour(unit: str) -> Callable[[pd.DataFrame], str]:
    return lambda rows: f"{number(rows.value.abs().groupby(rows.hour).sum().max(), 1)} {unit}"


def _loading(rows: pd.DataFrame) -> str:
    worst = rows.loc[(rows.value / rows.limit.abs()).idxmax()]
    if worst.limit <= 0:
        return f"{number(worst.value - worst.limit, 1)} over"
    return f"{percent(100 * worst.value / worst.limit, 1)} of the limit"


def _voltage(rows: pd.DataFrame) -> str:
    return f"{rows.value[(rows.value - rows.limit).abs().idxmax()]:.3f} p.u."


def _outages(rows: pd.DataFrame) -> str:
    return f"{rows.groupby('hour').size().max()} at once"


KINDS = {
    ("no_solution", False): Kind("No solution was found", "lack of a solution", lambda _: ""),
    ("support", False): Kind("Reactive support is lacking", "reactive deficit", _in_an_hour("MVAr")),
    ("unserved", False): Kind("Load is not served", "unserved load", _in_an_hour("MW")),
    ("surplus", False): Kind("Power is in surplus", "surplus", _in_an_hour("MW")),
    ("overload", False): Kind("A line is overloaded", "overload", _loading),
    ("interface", False): Kind("An interface is overloaded", "overload", _loading),
    ("shortfall", False): Kind("Reserve is lacking", "reserve shortfall", _in_an_hour("MW")),
    ("ramp", False): Kind(
        "A ramp is exceeded", "ramp violation", lambda rows: f"{number(rows.value.max(), 1)} MW"
    ),
    ("lodf_overload", True): Kind(
        "After an outage, a real flow by LODFs is too high", "overload by LODFs", _loading
    ),
    ("interface", True): Kind("After an outage, an interface is overloaded", "overload", _loading),
    ("no_solution", True): Kind(
        "After an outage, the power flow finds no solution", "lack of a solution", _outages
    ),
    ("voltage", True): Kind("After an outage, a voltage is out of range", "voltage violation", _voltage),
    ("overload", True): Kind("After an outage, a line is overloaded", "overload", _loading),
}
"""By the kind, and whether it follows an outage."""


def ac_violations(result: ResultTables, stage: str) -> pd.DataFrame:
    """``what``, ``where`` with the worst first, ``when``, and the ``worst`` of any hour."""
    table, found = result.ac_violations[result.ac_violations.stage == stage], []
    for (kind, after_outage), (title, _, worst) in KINDS.items():
        if len(rows := table[(table.kind == kind) & ((table.outage != "") == after_outage)]):
            found.append(
                (title, _where(rows, kind), hours_in_words(rows.hour, result.case.period_min), worst(rows))
            )
    return pd.DataFrame(found, columns=["what", "where", "when", "worst"])


def ac_violations_in_words(result: ResultTables, stage: str) -> list[str]:
    """A phrase for each kind."""
    return [
        f"{row.what}: {'; '.join(filter(None, [row.where, row.when, row.worst and f'at worst {row.worst}']))}"
        for row in ac_violations(result, stage).itertuples()
    ]


def _where(rows: pd.DataFrame, kind: str) -> str:
    if noun := AC_VIOLATIONS[kind]:
        sizes = (rows.value - rows.limit).abs().groupby(rows.element).max()
    else:
        noun, sizes = "outage", rows.outage[rows.outage != ""].value_counts(sort=False)
    names = sizes.sort_values(ascending=False, kind="stable").index
    return f"{noun_for(len(names), noun)} {listed(names)}" if len(names) else ""


def schedule_kept_sentence(result: ResultTables, stage: str) -> str:
    kinds = set(result.ac_violations.kind[result.ac_violations.stage == stage])
    parts = {"reserves": "shortfall", "ramps": "ramp"}
    kept = " and ".join(name for name, kind in parts.items() if kind not in kinds)
    broken = " or ".join(name for name, kind in parts.items() if kind in kinds)
    if not broken:
        return f"Its AC dispatch keeps the {kept}."
    return f"Its AC dispatch keeps {f'the {kept}, but ' if kept else ''}not all of the {broken}."

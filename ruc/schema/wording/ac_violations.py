"""The AC violations of one stage in words, with a row for each kind."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from ruc.runtime.words import count, hours_in_words, named, number, percent, sentences
from ruc.schema.columns import AC_VIOLATIONS
from ruc.schema.contents import ResultTables
from ruc.schema.wording.claims import on_monitored_lines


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
    return f"{count(rows.groupby('hour').size().max(), 'outage')} in one period"


KINDS = {
    ("no_solution", False): Kind("No AC solution found", "lack of a solution", lambda _: ""),
    ("support", False): Kind("Reactive deficit", "reactive deficit", _in_an_hour("MVAr")),
    ("unserved", False): Kind("Unserved load", "unserved load", _in_an_hour("MW")),
    ("surplus", False): Kind("Surplus power", "surplus", _in_an_hour("MW")),
    ("overload", False): Kind("Line overload", "overload", _loading),
    ("interface", False): Kind("Interface overload", "overload", _loading),
    ("shortfall", False): Kind("Reserve shortfall", "reserve shortfall", _in_an_hour("MW")),
    ("ramp", False): Kind(
        "Ramp violation", "ramp violation", lambda rows: f"{number(rows.value.max(), 1)} MW"
    ),
    ("lodf_overload", True): Kind(
        "Real-power overload after an outage, by LODFs", "overload by LODFs", _loading
    ),
    ("interface", True): Kind("Interface overload after an outage", "overload", _loading),
    ("no_solution", True): Kind(
        "No power flow solution found after an outage", "lack of a solution", _outages
    ),
    ("voltage", True): Kind("Voltage violation after an outage", "voltage violation", _voltage),
    ("overload", True): Kind("Line overload after an outage", "overload", _loading),
}
"""The wording of each kind of violation, by its kind and whether it follows an outage."""


def ac_violations(result: ResultTables, stage: str) -> pd.DataFrame:
    """A row for each kind: ``what``, ``where`` (the worst first), ``when``, and the ``worst`` amount."""
    table, found = result.ac_violations[result.ac_violations.stage == stage], []
    for (kind, after_outage), (title, _, worst) in KINDS.items():
        if len(rows := table[(table.kind == kind) & ((table.outage != "") == after_outage)]):
            found.append(
                (title, _where(rows, kind), hours_in_words(rows.hour, result.case.period_min), worst(rows))
            )
    return pd.DataFrame(found, columns=["what", "where", "when", "worst"])


def ac_violations_in_words(result: ResultTables, stage: str) -> list[str]:
    """A phrase for each kind of AC violation in a stage."""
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
    return named(noun, names) if len(names) else ""


def baseline_sentences(result: ResultTables) -> str:
    """Whether the baseline has violations in AC, and whether it meets its reserves and ramps there."""
    has_some = (result.ac_violations.stage == "baseline").any()
    finding = "violations of its own" if has_some else f"no violation{on_monitored_lines(result)}"
    intact = intact_sentence(result, "baseline") if has_some else None
    return sentences(f"The baseline has {finding} in AC.", schedule_kept_sentence(result, "baseline"), intact)


def intact_sentence(result: ResultTables, stage: str) -> str | None:
    rows = result.ac_violations[result.ac_violations.stage == stage]
    which = "monitored " * bool(on_monitored_lines(result))
    return None if (rows.outage == "").any() else f"With the grid intact, every {which}limit holds in AC."


def schedule_kept_sentence(result: ResultTables, stage: str) -> str:
    kinds = set(result.ac_violations.kind[result.ac_violations.stage == stage])
    parts = {"reserve requirements": "shortfall", "ramp limits": "ramp"}
    kept = " and ".join(name for name, kind in parts.items() if kind not in kinds)
    broken = " or ".join(name for name, kind in parts.items() if kind in kinds)
    if not broken:
        return f"Its AC dispatch meets the {kept}."
    return f"Its AC dispatch meets {f'the {kept}, but ' if kept else ''}not all of the {broken}."

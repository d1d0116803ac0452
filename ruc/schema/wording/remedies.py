"""The operator's list in words: if this trips, do that. Also the claims that a result's remedies support."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ruc.case import Case
from ruc.case.ratings import has_short_term_room
from ruc.runtime.words import count, listed, number, period_word, sentences, spans
from ruc.schema.columns import CURED, NO_REMEDY, RELIEVED, SHUNT_OFF, TOO_LATE
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.remedies import armed_remedies, count_remedies, remedy_keys
from ruc.schema.wording import claims
from ruc.schema.wording.switch_orders import movements

LIST_COLUMNS = (
    "outage",
    "remedy",
    "status",
    "model",
    "relieves",
    "before",
    "after",
    "highest",
    "hours",
    "saving",
)
STATUS_IN_WORDS = {CURED: "cured", TOO_LATE: "cured too late", RELIEVED: "relieved", NO_REMEDY: "no remedy"}
STATUSES_EXPLAINED = (
    "A cure is too late if the short-term rating is exceeded until it acts, or if there is no power flow "
    "until then. A relieved outage breaks fewer limits, or the same ones by less, or now has a power flow."
)
NO_ROOM = "no line has a short-term rating above its emergency one"
ASSUMED = "the short-term rating is assumed to be"
LOADINGS_EXPLAINED = "Loadings are of the emergency rating, and each figure is the worst of its hours."


def operators_list(rows: pd.DataFrame, orders: pd.DataFrame | None = None) -> pd.DataFrame:
    """A row for each outage, remedy and status in the rows of a table ``remedies``, with its hours.

    With the table ``switch_orders``, each step has its count of movements.
    """
    keys = remedy_keys(rows)
    words = list(map(_step_in_words, rows.operation, rows.element, rows.detail))
    if orders is not None:
        counts = movements(orders, rows, [*keys, "step"])
        words = [
            step and f"{step} in {count(many, 'movement')}" for step, many in zip(words, counts, strict=True)
        ]
    steps = rows.assign(remedy=words)
    whole = steps.groupby(keys, sort=False).remedy.transform(", then ".join) if len(rows) else ""
    firsts = steps.assign(remedy=whole).drop_duplicates(keys)
    found = pd.DataFrame(
        [
            (*key, max(own.relieves, key=len), *_figures(own), _when(own), own.saving.sum(min_count=1))
            for key, own in firsts.groupby(list(LIST_COLUMNS[:4]), sort=False)
        ],
        columns=list(LIST_COLUMNS),
    )
    found = found.assign(
        total=found.groupby("outage").saving.transform("sum"), first=pd.factorize(found.outage)[0]
    ).sort_values(["total", "first", "saving"], ascending=[False, True, False], kind="stable")
    return found.assign(status=found.status.map(STATUS_IN_WORDS))[list(LIST_COLUMNS)].reset_index(drop=True)


def _step_in_words(operation: str, element: str, detail: str) -> str:
    if operation == "split":
        return f"split bus {element} ({detail} to the second bar)"
    if operation == "join":
        return f"join {detail.removeprefix('from ')}"
    if operation == "tap":
        return f"move {element} {detail}"
    if operation == SHUNT_OFF:
        return f"switch off the {detail} at bus {element}"
    return f"{operation} line {element}" if operation else ""


def _figures(rows: pd.DataFrame) -> tuple[str, str, str]:
    """The worst figures before and after, and the highest loading. They are in AC where a plan has them."""

    def loading(column: str) -> list[str]:
        pct = rows[f"ac_{column}"].fillna(rows[column]).max()
        return [number(pct, 1, suffix="%")] if pd.notna(pct) else []

    def voltage(column: str) -> list[str]:
        pu = rows[column].dropna()
        return [f"{pu.iloc[(pu - 1).abs().argmax()]:.3f} p.u."] if len(pu) else []

    unsolved = {"before": rows.before_pct.isna() & rows.before_pu.isna(), "after": rows.highest_pct.isna()}

    def state(when: str) -> str:
        solved = " and ".join(loading(f"{when}_pct") + voltage(f"{when}_pu"))
        return ", or ".join(filter(None, [solved, "no solution" * bool(unsolved[when].any())]))

    return state("before"), state("after"), "".join(loading("highest_pct"))


def _when(rows: pd.DataFrame) -> str:
    return f"{len(rows):,}, on {count(rows.day.nunique(), 'day')}" if "day" in rows else spans(rows.hour)


def armed_sentence(result: ResultTables) -> str | None:
    """The size of the list that a result's dispatch counts on, or the reason that there is none."""
    options, rows = result.summary["options"], armed_remedies(result)
    if not options.get("corrective"):
        return None
    if len(rows):
        word = period_word(result.case.period_min)
        when = f" in {count(rows.hour.nunique(), word)}" if result.case.periods > 1 else ""
        many = f"{count(count_remedies(result), 'remedy')} for {count(rows.outage.nunique(), 'outage')}"
        return f"The dispatch counts on {many}{when}. A remedy acts only once its outage has happened."
    if not result.case.outages:
        return "No remedy is armed, since no outage is studied; give --security n-1."
    if options["method"] == "none" or not has_short_term_room(result.case, options["short_term"]):
        return "No remedy is armed."
    return "No remedy was found that lowers the cost."


def with_its_remedies(result: ResultTables) -> str:
    """The phrase that must follow the word "secure", if the dispatch counts on remedies."""
    return " with its remedies" if len(armed_remedies(result)) else ""


def in_ac_sentence(result: ResultTables) -> str | None:
    """The model of the armed remedies' loadings under ``--ac``, and the rule that lets them pass a rating."""
    if (rows := armed_remedies(result)).empty or not claims.in_ac(result.summary):
        return None
    if rows.ac_highest_pct.isna().all():
        return "The loadings are in DC. No state after an outage was solved in AC."
    points = result.summary["options"]["loading_tolerance"]
    return (
        f"The loadings are in AC. In both states a line may be {points:g} points above its rating, "
        "or above its loading in the baseline (--loading-tolerance)."
    )


def ratings_note(case: Case, corrective: int, multiple: float | None, *, is_held: bool = False) -> list[str]:
    """The note on the short-term ratings, if they are assumed, unused or lacking."""
    if not corrective:
        return ["--short-term changes nothing without --corrective"] * (multiple is not None)
    if not has_short_term_room(case, multiple):
        effect = "any cure of an overload is too late" if is_held else "a remedy can gain nothing"
        remedy = "give --short-term, --emergency-rating long, or the lines a short_term_limit_mw"
        return [f"{NO_ROOM}, so {effect}; {remedy}"]
    unrated = sum(line.monitored and line.short_term_limit_mw is None for line in case.lines)
    if multiple is None or not unrated:
        return ["--short-term changes nothing, since every line has a short-term rating"] * (
            multiple is not None
        )
    return [f"{ASSUMED} {multiple:g} times the emergency one, for {count(unrated, 'line')} with none"]


def ratings_sentence(summary: Mapping[str, Any]) -> str | None:
    """A summary's note on assumed or lacking short-term ratings, to stand beside the list as well."""
    notes = (note for note in summary.get("notes", ()) if note.startswith((NO_ROOM, ASSUMED)))
    return next((f"{note[0].upper()}{note[1:]}." for note in notes), None)


def cures_headline(study: StudyTables) -> str:
    rows, model = _unarmed(study.remedies), claims.model_name(study.summary)
    if rows.empty:
        others = "other " * bool(len(study.remedies))
        return f"No {others}outage breaks a limit in {model}"
    many, studied = rows.outage.nunique(), count(study.summary["outages"], "outage")
    return f"{many:,} of {studied} {'breaks' if many == 1 else 'break'} a limit in {model}"


def cures_sentences(study: StudyTables) -> str:
    summary = study.summary
    statuses = statuses_sentence(study.remedies, summary["periods"], summary["period_min"])
    armed = armed_remedies(study)
    unchecked = len(armed) and claims.in_ac(summary) and armed.ac_highest_pct.isna().all()
    return sentences(
        f"The search holds {summary['held']}.",
        "It passes over an outage where the dispatch counts on its remedy." * bool(len(armed)),
        "The loadings of those remedies are in DC; ruc evaluate checks them in AC." * bool(unchecked),
        statuses,
    )


def statuses_sentence(table: pd.DataFrame, periods: int, period_min: float) -> str | None:
    """The count of each status among the outages that have no remedy armed."""
    if (rows := _unarmed(table)).empty:
        return None
    counts = rows.status.value_counts()
    words = STATUS_IN_WORDS | {NO_REMEDY: "with no remedy"}
    each = listed(f"{counts[status]:,} {words[status]}" for status in words if status in counts)
    counted = f", counted in each {period_word(period_min)}" if periods > 1 else ""
    return f"Of the outages that break a limit{counted}: {each}."


def _unarmed(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.armed == 0].drop_duplicates(["hour", "outage"])


def relieved(rows: pd.DataFrame) -> list[str]:
    """The column ``relieves`` without the outage, which the operator's list has beside it."""
    return [row.relieves.removesuffix(f" after outage {row.outage}") for row in rows.itertuples()]


def checked_sentence(summary: Mapping[str, Any]) -> str:
    verified = "Each remedy is verified to keep the options and to cut nothing off"
    if claims.in_ac(summary):
        return f"{verified}. Its power flows in AC were not repeated, and stability is not checked."
    return f"{verified}, and so are its loadings and angles. Voltages are not checked; --ac n-1 does that."

"""The operator's list in words: if this trips, do that. Also the claims that a result's remedies support."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ruc.runtime.words import count, number, period_word, sentences, spans
from ruc.schema.columns import CURED, NO_REMEDY, RELIEVED, SHUNT_OFF, TOO_LATE
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.wording import claims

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
    "until then. A relieved outage breaks fewer limits, or the same ones by less."
)
LOADINGS_EXPLAINED = "Loadings are of the emergency rating, and each figure is the worst of its hours."


def operators_list(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each outage, remedy and status in the rows of a table ``remedies``, with its hours."""
    keys = [key for key in ("day", "hour", "outage") if key in rows]
    steps = rows.assign(remedy=list(map(_step_in_words, rows.operation, rows.element, rows.detail)))
    whole = steps.groupby(keys, sort=False).remedy.transform(", then ".join) if len(rows) else ""
    firsts = steps.assign(remedy=whole).drop_duplicates(keys)
    listed = pd.DataFrame(
        [
            (*key, max(own.relieves, key=len), *_figures(own), _when(own), own.saving.sum(min_count=1))
            for key, own in firsts.groupby(list(LIST_COLUMNS[:4]), sort=False)
        ],
        columns=list(LIST_COLUMNS),
    )
    listed = listed.assign(
        total=listed.groupby("outage").saving.transform("sum"), first=pd.factorize(listed.outage)[0]
    ).sort_values(["total", "first", "saving"], ascending=[False, True, False], kind="stable")
    return listed.assign(status=listed.status.map(STATUS_IN_WORDS))[list(LIST_COLUMNS)].reset_index(drop=True)


def _step_in_words(operation: str, element: str, detail: str) -> str:
    if operation == "split":
        return f"split bus {element} ({detail} to the second bar)"
    if operation == SHUNT_OFF:
        return f"switch off the {detail} at bus {element}"
    return f"open line {element}" if operation else ""


def _figures(rows: pd.DataFrame) -> tuple[str, str, str]:
    """The worst figures before and after, and the highest loading. They are in AC where a plan has them."""

    def loading(column: str) -> list[str]:
        pct = rows[f"ac_{column}"].fillna(rows[column]).max()
        return [number(pct, 1, suffix="%")] if pd.notna(pct) else []

    def voltage(column: str) -> list[str]:
        pu = rows[column].dropna()
        return [f"{pu.iloc[(pu - 1).abs().argmax()]:.3f} p.u."] if len(pu) else []

    unsolved = {"before": rows.before_pct.isna() & rows.before_pu.isna(), "after": rows.highest_pct.isna()}
    before, after = (
        " and ".join(loading(f"{when}_pct") + voltage(f"{when}_pu") + ["no solution"] * int(flags.any()))
        for when, flags in unsolved.items()
    )
    return before, after, "".join(loading("highest_pct"))


def _when(rows: pd.DataFrame) -> str:
    return f"{len(rows):,}, on {count(rows.day.nunique(), 'day')}" if "day" in rows else spans(rows.hour)


def armed_sentence(result: ResultTables) -> str | None:
    """The size of the list that a result's dispatch counts on, or the reason that there is none."""
    options, rows = result.summary["options"], claims.armed_remedies(result)
    if not options.get("corrective"):
        return None
    if len(rows):
        word = period_word(result.case.period_min)
        when = f" in {count(rows.hour.nunique(), word)}" if result.case.periods > 1 else ""
        many = f"{count(claims.count_remedies(rows), 'remedy')} for {count(rows.outage.nunique(), 'outage')}"
        return f"The dispatch counts on {many}{when}. A remedy acts only once its outage has happened."
    if not result.case.outages:
        return "No remedy is armed, since no outage is studied; give --security n-1."
    if not claims.has_short_term_room(result.case, options):
        return (
            "A remedy can gain nothing, since no line has a short-term rating above its emergency one. "
            "Give --short-term, --emergency-rating long, or the lines a short_term_limit_mw."
        )
    return (
        "No remedy is armed." if options["method"] == "none" else "No remedy was found that lowers the cost."
    )


def in_ac_sentence(result: ResultTables) -> str | None:
    """The model of the armed remedies' loadings under ``--ac``, and the rule that lets them pass a rating."""
    if (rows := claims.armed_remedies(result)).empty or not claims.in_ac(result.summary):
        return None
    if rows.ac_highest_pct.isna().all():
        return "The loadings are in DC. No state after an outage was solved in AC."
    points = result.summary["options"]["loading_tolerance"]
    return (
        f"The loadings are in AC. In both states a line may be {points:g} points above its rating, "
        "or above its loading in the baseline (--loading-tolerance)."
    )


def assumed_rating_sentence(summary: Mapping[str, Any]) -> str | None:
    if (multiple := summary.get("options", {}).get("short_term")) is None:
        return None
    if not summary["options"].get("corrective"):
        return "--short-term changes nothing without --corrective."
    return (
        f"A line with no short-term rating is assumed to have one of {multiple:g} times its emergency rating."
    )


def cures_headline(study: StudyTables) -> str:
    rows, model = _unarmed(study.remedies), "AC" if claims.in_ac(study.summary) else "DC"
    if rows.empty:
        others = "other " * bool(len(study.remedies))
        return f"No {others}outage breaks a limit in {model}"
    verb = "breaks" if rows.outage.nunique() == 1 else "break"
    return (
        f"{count(rows.outage.nunique(), 'outage')} of {study.summary['outages']:,} {verb} a limit in {model}"
    )


def cures_sentences(study: StudyTables) -> str:
    summary = study.summary
    return sentences(
        f"The search holds {summary['held']}.",
        statuses_sentence(study.remedies, summary["periods"], summary["period_min"]),
        "No line has a short-term rating above its emergency one, so any cure of an overload is too late."
        if not summary["has_short_term"] and (study.remedies.status == TOO_LATE).any()
        else assumed_rating_sentence(summary),
    )


def statuses_sentence(table: pd.DataFrame, periods: int, period_min: float) -> str | None:
    """The count of each status among the outages that have no remedy armed."""
    if (rows := _unarmed(table)).empty:
        return None
    counts = rows.status.value_counts()
    each = ", ".join(f"{words}: {counts.get(status, 0):,}" for status, words in STATUS_IN_WORDS.items())
    return f"By outage{f' and {period_word(period_min)}' * (periods > 1)}, {each}."


def _unarmed(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.armed == 0].drop_duplicates(["hour", "outage"])


def relieved(listed: pd.DataFrame) -> list[str]:
    """The column ``relieves`` without the outage, which the operator's list has beside it."""
    return [row.relieves.removesuffix(f" after outage {row.outage}") for row in listed.itertuples()]


def checked_sentence(summary: Mapping[str, Any]) -> str:
    verified = "Each remedy is verified to keep the options and to cut nothing off"
    if claims.in_ac(summary):
        return f"{verified}. Its power flows in AC were not repeated, and stability is not checked."
    return f"{verified}, and so are its loadings and angles. Voltages are not checked; --ac n-1 does that."

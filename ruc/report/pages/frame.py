"""The frame around a page's own content: its name and badges, and the notes and options at its foot."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import pandas as pd

from ruc.report.blocks import Badge, Page
from ruc.report.pages import verdicts
from ruc.runtime.options import NOT_FOR_EVALUATIONS, Options
from ruc.runtime.words import count, flag, period_word, quoted
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.wording import claims


def of_result(result: ResultTables, unmet: pd.DataFrame, **parts: Any) -> Page:
    case = result.case
    size = [count(len(case.buses), "bus"), count(len(case.lines), "line"), count(len(case.units), "unit")]
    facts = [*filter(None, [case.day]), count(case.periods, period_word(case.period_min)), *size]
    return _page(result.summary, name=case.name, facts=facts, badges=verdicts.badges(result, unmet), **parts)


def of_study(study: StudyTables, badges: Sequence[Badge] = (), **parts: Any) -> Page:
    summary = study.summary
    badges = list(badges)
    if summary.get("verified"):
        badges.append(verdicts.VERIFIED)
    if claims.study_checked_in_ac(summary) == claims.NOT_IN_AC:
        detail = "Every figure is from the DC model, which has no voltages and no reactive power."
        badges.append(Badge("warn", "Not checked in AC", detail))
    if summary.get("status") == "time_limit":
        badges.append(Badge("warn", "Time limit reached", "These are the best results found by then."))
    if summary.get("status") == "gap_not_reached":
        badges.append(Badge("warn", "Gap not reached", claims.gap_not_reached_sentence(summary)))
    return _page(summary, name=str(summary.get("case") or study.kind), badges=badges, **parts)


def _page(summary: Mapping[str, Any], **parts: Any) -> Page:
    notes = [*claims.caveats(summary), *summary.get("notes", ())]
    return Page(notes=notes, settings=_settings(summary), **parts)


def _settings(summary: Mapping[str, Any]) -> dict[str, str]:
    """The main options, any other that is not at its default, and the software."""
    defaults = {option.name: option.default for option in fields(Options)}
    shown = {}
    for name, value in summary.get("options", {}).items():
        plain = tuple(value) if isinstance(value, list) else value
        if name in ("method", "candidates", "max_open", "security", "gap") or plain != defaults.get(name):
            is_list = isinstance(plain, tuple)
            shown[flag(name)] = ", ".join(quoted(str(each), ",") for each in plain) if is_list else str(plain)
    if "--methods" in shown:
        shown.pop("--method", None)
    if claims.is_evaluation(summary):
        searching = set(map(flag, NOT_FOR_EVALUATIONS))
        shown = {"Schedule": str(summary["schedule"])} | {
            key: shown[key] for key in shown if key not in searching
        }
    return shown | {name: str(version) for name, version in summary.get("versions", {}).items()}

"""The badges that say whether a result can be trusted: its violations, its verification and its gap."""

from dataclasses import replace

import pandas as pd

from ruc.report.blocks import Badge
from ruc.runtime.words import count, period_word, sentences
from ruc.schema.contents import ResultTables
from ruc.schema.security import but_for_islanding, islanding_in_words, islanding_sentence
from ruc.schema.wording import claims, plan_claims
from ruc.schema.wording.ac_violations import ac_violations_in_words
from ruc.schema.wording.evaluation import but_for_unpriced, rejected_hours
from ruc.schema.wording.plan_worse import made_worse, worse_in_words
from ruc.schema.wording.remedies import with_its_remedies
from ruc.schema.wording.unmonitored import unmonitored_in_words, unmonitored_sentence

VERIFIED = Badge("good", "Verified", "Flows, limits and costs were recomputed independently of the model.")
SAVES_IN_AC = ("saves", "kept", "next_best")


def badges(result: ResultTables, unmet: pd.DataFrame) -> list[Badge]:
    found = [
        _security(result, unmet),
        *_islanding(result),
        *_unmonitored(result),
        _verification(result),
        _optimality(result),
    ]
    if claims.is_plan(result.summary):
        found = [*_against_baseline(result), *found]
    has_ac_check = len(result.tables.get("ac", ())) and not claims.in_ac(result.summary)
    return [*found, _ac(result)] if has_ac_check else found


def _ac(result: ResultTables) -> Badge:
    saving, checked = result.ac.status.isin(SAVES_IN_AC).sum(), len(result.ac)
    detail = (
        f"Switching pays in AC in {saving} of {count(checked, period_word(result.case.period_min))} checked."
    )
    return Badge("good" if saving == checked else "warn", "AC check", detail)


def _against_baseline(result: ResultTables) -> list[Badge]:
    worse = worse_in_words(made_worse(result))
    if not (verdict := plan_claims.against_baseline_sentence(result, bool(worse))):
        return []
    return [
        Badge("warn", "Worse in places", verdict, worse)
        if worse
        else Badge("good", "No worse in AC" + " where approved" * bool(rejected_hours(result)), verdict)
    ]


def _islanding(result: ResultTables) -> list[Badge]:
    sentence = islanding_sentence(result)
    return [Badge("warn", "Load at risk", sentence, islanding_in_words(result))] if sentence else []


def _unmonitored(result: ResultTables) -> list[Badge]:
    if not (sentence := unmonitored_sentence(result)):
        return []
    overloads = unmonitored_in_words(result)
    return [Badge("warn" if overloads else "plain", "Unmonitored lines", sentence, overloads)]


def _security(result: ResultTables, unmet: pd.DataFrame) -> Badge:
    """The badge of security in DC, with any violations that remain in AC listed under it."""
    badge = _security_in_dc(result, unmet)
    if not (claims.in_ac(result.summary) and (remains := ac_violations_in_words(result, "switched"))):
        return badge
    title = (
        badge.title if claims.VIOLATIONS_IN_AC in badge.title else f"{badge.title}; {claims.VIOLATIONS_IN_AC}"
    )
    return Badge("warn", title, sentences(badge.detail, plan_claims.remains_sentence(result)), remains)


def _security_in_dc(result: ResultTables, unmet: pd.DataFrame) -> Badge:
    if len(unmet):
        kinds = ", ".join(unmet.what.unique()).capitalize()
        return Badge(
            "warn",
            "Not secure",
            f"{kinds} in {count(unmet.hour.nunique(), period_word(result.case.period_min))}.",
        )
    in_ac, where = claims.checked_in_ac(result), claims.on_monitored_lines(result) + but_for_unpriced(result)
    if result.case.outages:
        detail = f"Every limit holds in DC{where}, before and after each of {claims.outages_studied(result)}."
        if remedies := with_its_remedies(result):
            detail += " Until a remedy acts, only the short-term ratings hold."
        but = but_for_islanding(result)
        return Badge("warn" if but else "good", f"Secure in DC{where}{remedies}{but}; {in_ac}", detail)
    return Badge(
        "plain", "No outages studied", f"Every limit holds in the intact network in DC{where}; {in_ac}."
    )


def _verification(result: ResultTables) -> Badge:
    if not result.summary.get("verified"):
        detail = "The tables have not passed the check; ruc verify lists the faults."
        return Badge("warn", "Not verified", detail)
    but = "The AC power flows after outages were not repeated." if plan_claims.runs_outages(result) else None
    return replace(
        VERIFIED, detail=sentences(VERIFIED.detail, but, claims.extension_sentence(result.summary))
    )


def _optimality(result: ResultTables) -> Badge:
    summary, within = result.summary, claims.commitment_sentence(result.summary)
    if summary.get("status") == "time_limit":
        return Badge("warn", "Time limit reached", f"This is the best result found by then. {within}")
    if summary.get("status") == "gap_not_reached":
        return Badge("warn", "Gap not reached", f"{within} {claims.gap_not_reached_sentence(summary)}")
    return Badge("good", "Solved", within)

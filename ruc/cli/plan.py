"""A plan in brief, on stdout."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ruc.cli.printing import print_table
from ruc.runtime import words
from ruc.tables import claims, plan_claims
from ruc.tables.ac_violations import ac_violations, schedule_kept_sentence
from ruc.tables.money import gains_in_words
from ruc.tables.plan_actions import clock, facts, refusals, saving, title, when

if TYPE_CHECKING:
    from ruc.results.result import Result

MOST_ACTIONS_SHOWN = 6
MOST_REFUSALS_SHOWN = 3


def print_plan(result: "Result") -> None:
    _print_opening(result.summary, *plan_claims.opening(result))
    _print_operations(result)
    _print_actions(result)
    if len(result.actions):
        _say(f"\nAt DC prices, {gains_in_words(result)}.")
    if claims.in_ac(result.summary):
        _print_refusals(result)
        _print_baseline(result)
    print()
    _say(plan_claims.ac_verdict_sentence(result))
    _say(plan_claims.not_checked_sentence(result))


def print_plans(summary: Mapping[str, Any]) -> None:
    """What a study of days begins with."""
    _print_opening(summary, plan_claims.headline(summary), plan_claims.saving_sentences(summary))
    print(f"{plan_claims.SEE_EACH_DAY}\n")


def _print_opening(summary: Mapping[str, Any], headline: str, lead: str) -> None:
    _say(plan_claims.no_ac_sentence(summary))
    _say(f"{headline}. {lead}")


def _say(text: str | None) -> None:
    """Not every terminal's encoding has the longer dashes."""
    if text:
        print(text.replace(words.MINUS, "-").replace("\N{EN DASH}", "-"))


def _print_operations(result: "Result") -> None:
    if len(steps := result.plan.drop(columns="time", errors="ignore")):
        if clock(result.case, 0):
            steps.insert(2, "at", [clock(result.case, hour - 1) for hour in steps.hour])
        print()
        print_table(steps, {"saving": f"saving $ in {'AC' if claims.in_ac(result.summary) else 'DC'}"})
        print(plan_claims.set_points_sentence(result))


def _print_actions(result: "Result") -> None:
    shown = result.actions.nlargest(MOST_ACTIONS_SHOWN, "saving").sort_index()
    for action in shown.itertuples():
        _say(
            f"\n{title(action.kind, action.element)} in {when(result.case, action)}: {saving(result, action)}"
        )
        for heading, fact in facts(result, action).items():
            _say(f"  {heading.lower()}: {fact}")
    if len(result.actions) > len(shown):
        print(f"\nand {len(result.actions) - len(shown)} more in actions.csv")


def _print_refusals(result: "Result") -> None:
    if len(refused := refusals(result)):
        many, tried = (result.ac_trials.status != "saves").sum(), words.count(len(result.ac_trials), "trial")
        print(f"\nAC refused {many} of {tried}; ac_trials.csv has them all. Those that promised most:")
        for row in refused.head(MOST_REFUSALS_SHOWN).itertuples():
            hour = words.hours_in_words([row.hour], result.case.period_min)
            _say(f"  {row.topology} in {hour}: {row.reason}")


def _print_baseline(result: "Result") -> None:
    rows = ac_violations(result, "baseline")
    finding = "has violations of its own in AC" if len(rows) else "has no violation in AC"
    print(f"\nThe baseline {finding}. {schedule_kept_sentence(result, 'baseline')}")
    for row in rows.itertuples():
        details = filter(None, [row.where, row.when, row.worst and f"at worst {row.worst}"])
        _say(f"  {row.what[0].lower()}{row.what[1:]}: {'; '.join(details)}")

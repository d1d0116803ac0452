"""The summary of a plan on stdout."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ruc.cli.printing import print_list, print_remedies, print_table, say
from ruc.runtime import words
from ruc.schema.wording import claims, plan_claims
from ruc.schema.wording.ac_commitment import why_violations_remain
from ruc.schema.wording.ac_violations import ac_violations_in_words, baseline_sentences
from ruc.schema.wording.evaluation import judged_hours
from ruc.schema.wording.money import gains_sentence
from ruc.schema.wording.plan_actions import facts, refusals, refused_sentence, saving, title, when
from ruc.schema.wording.plan_operations import closing_sentences, operations
from ruc.schema.wording.plan_worse import made_worse, worse_in_words
from ruc.schema.wording.sensitivity import sensitivity_sentences

if TYPE_CHECKING:
    from ruc.results.result import Result

MOST_ACTIONS_SHOWN = 6
MOST_REFUSALS_SHOWN = 3


def print_plan(result: "Result") -> None:
    _print_opening(result.summary, *plan_claims.opening(result))
    if claims.is_evaluation(result.summary):
        _print_judged_hours(result)
    _print_operations(result)
    _print_actions(result)
    print_remedies(result)
    if claims.actions_taken(result):
        say(f"\n{gains_sentence(result, 'DC')}")
    say(sensitivity_sentences(result))
    if claims.in_ac(result.summary):
        _print_refusals(result)
        print_list(f"\n{baseline_sentences(result)}", ac_violations_in_words(result, "baseline"))
        say(why_violations_remain(result))
    print()
    worse = worse_in_words(made_worse(result))
    print_list(plan_claims.against_baseline_sentence(result, bool(worse)), worse)
    if (
        claims.in_ac(result.summary)
        and claims.actions_taken(result)
        and (left := ac_violations_in_words(result, "switched"))
    ):
        print_list(plan_claims.remains_sentence(result), left)
    say(f"Not checked: {plan_claims.not_checked(result)}.")


def print_plans(summary: Mapping[str, Any]) -> None:
    """Print the opening lines of a plan of many days."""
    _print_opening(summary, plan_claims.headline(summary), plan_claims.saving_sentences(summary))
    print(f"{plan_claims.SEE_EACH_DAY}\n")


def _print_opening(summary: Mapping[str, Any], headline: str, lead: str) -> None:
    say(plan_claims.no_ac_sentence(summary))
    say(f"{headline}. {lead}")


def _print_judged_hours(result: "Result") -> None:
    if len(rows := judged_hours(result)):
        print()
        shown = rows if claims.in_ac(result.summary) else rows.drop(columns="ac_saving")
        print_table(shown, {"saving": "saving $ in DC", "ac_saving": "saving $ in AC"})


def _print_operations(result: "Result") -> None:
    if len(steps := operations(result).drop(columns="radial_load")):
        model = claims.model_name(result.summary)
        shown = steps if steps.radial_load_mw.any() else steps.drop(columns="radial_load_mw")
        print()
        print_table(shown, {"saving": f"saving $ in {model}", "radial_load_mw": "radial load MW"})
        say(plan_claims.set_points_sentence(result))
    if len(result.actions):
        say(closing_sentences(result))


def _print_actions(result: "Result") -> None:
    shown = result.actions.nlargest(MOST_ACTIONS_SHOWN, "saving").sort_index()
    for action in shown.itertuples():
        say(
            f"\n{title(action.kind, action.element)} in {when(result.case, action)}: {saving(result, action)}"
        )
        for heading, fact in facts(result, action).items():
            say(f"  {heading.lower()}: {fact}")
    if len(result.actions) > len(shown):
        print(f"\nand {len(result.actions) - len(shown)} more in actions.csv")


def _print_refusals(result: "Result") -> None:
    if len(refused := refusals(result)):
        hours = [words.hours_in_words([hour], result.case.period_min) for hour in refused.hour]
        refused = refused.assign(named=refused.topology + " in " + hours)
        if not claims.is_evaluation(result.summary):
            print(f"\n{refused_sentence(result)} ac_trials.csv has them all. These gain the most in DC:")
            for row in refused.head(MOST_REFUSALS_SHOWN).itertuples():
                say(f"  {row.named}: {row.reason}")
        if unlocked := [f"{row.named}: {row.passes_with}" for row in refused.itertuples() if row.passes_with]:
            print_list("These pass in AC with a synchronous condenser:", unlocked)

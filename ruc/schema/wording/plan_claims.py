"""The claims that a plan supports: its saving, its comparison with the baseline, and what is unchecked."""

from collections.abc import Mapping
from typing import Any

from ruc.runtime.words import CENT, count, listed, period_word, round_dollars, sentences
from ruc.schema.contents import ResultTables
from ruc.schema.operations import line_settings
from ruc.schema.remedies import armed_remedies, count_remedies
from ruc.schema.wording import claims
from ruc.schema.wording.ac_violations import intact_sentence
from ruc.schema.wording.claims import avoids, in_ac, on_monitored_lines, saves
from ruc.schema.wording.evaluation import approves_any, verdict_headline, verdict_sentences

NEVER_CHECKED = ("stability", "protection", "busbar faults", "the topologies between one hour's operations")
SEE_EACH_DAY = (
    "Each day's page says what its plan makes worse, which violations remain, and what is not checked."
)


def no_ac_sentence(summary: Mapping[str, Any]) -> str | None:
    if in_ac(summary):
        return None
    this = "This evaluation" if claims.is_evaluation(summary) else "This plan"
    if lacking := summary["lacks_for_ac"]:
        return f"{this} is in DC only: the case has no AC data (no {' and no '.join(lacking)})."
    return f"{this} is in DC only, as --ac none asks. It may not hold in AC."


def opening(result: ResultTables) -> tuple[str, str]:
    """A plan's headline, and the sentences that follow it."""
    if claims.is_evaluation(result.summary):
        return verdict_headline(result), sentences(
            verdict_sentences(result), _operations_and_penalties(result.summary), _counts_on(result)
        )
    if claims.actions_taken(result):
        return headline(result.summary), sentences(saving_sentences(result.summary), _counts_on(result))
    undone = count(len(result.plan), "operation")
    undo = f"It takes {undone} to undo what was switched before." if len(result.plan) else None
    return "Nothing to switch", sentences(_why_nothing(result), undo)


def _counts_on(result: ResultTables) -> str | None:
    many = count_remedies(result)
    return f"It counts on {count(many, 'remedy')} after an outage." if many else None


def headline(summary: Mapping[str, Any]) -> str:
    """The headline of a plan of one day or of many."""
    where = {"none": "in DC", "intact": "in AC, with the grid intact", "n-1": "in AC"}[
        claims.ac_level(summary)
    ]
    return f"The plan {saves(summary['totals']['ac_saving' if in_ac(summary) else 'saving'])} {where}"


def saving_sentences(summary: Mapping[str, Any]) -> str:
    """Sentences on the DC saving, the operations and the penalties. Costs and penalties are never added."""
    in_dc = f"In DC it {saves(summary['totals']['saving'])}." if in_ac(summary) else None
    return sentences(in_dc, _recommit_sentence(summary), _operations_and_penalties(summary))


def _operations_and_penalties(summary: Mapping[str, Any]) -> str:
    totals = summary["totals"]
    in_dc = totals["baseline_penalty"] - totals["switched_penalty"]
    avoided = {"AC": totals.get("ac_penalty_avoided", 0.0), "DC": in_dc}
    penalties = [f"{avoids(amount)} in {model}" for model, amount in avoided.items() if abs(amount) >= CENT]
    operations = count(totals["switchings"], "operation")
    if totals["switch_cost"] >= CENT:
        operations += f", whose cost of {round_dollars(totals['switch_cost'])} is not deducted"
    return sentences(f"It takes {operations}.", f"It {' and '.join(penalties)}." if penalties else None)


def _recommit_sentence(summary: Mapping[str, Any]) -> str | None:
    if (saving := summary.get("ac_recommit_saving")) is None:
        return claims.commitment_saving_sentence(summary)
    if abs(saving) < CENT:
        return "Committing again found no better commitment that passes in AC."
    return f"Of the saving in AC, {round_dollars(saving)} comes from committing again; the actions share it."


def _why_nothing(result: ResultTables) -> str:
    options, trials = result.summary["options"], result.tables.get("ac_trials", ())
    if result.constraints.empty:
        return "No limit binds in DC, so there is no congestion to relieve."
    is_barred = (options["max_open"] == 0 or options["max_operations"] == 0) and not options.get("corrective")
    if options["method"] == "none" or is_barred:
        return "The network is congested, but the options allow no switching."
    if in_ac(result.summary) and result.ac_buses.empty:
        return "The network is congested, but no action could be checked: its baseline has no AC solution."
    if len(trials) and not (result.ac_trials.status == "saves").any():
        return f"The network is congested, but the AC check refused every trial ({len(trials):,})."
    return "The network is congested, but no action was found that is worth the cost of its operations."


def set_points_sentence(result: ResultTables) -> str:
    holds = "The schedule was judged" if claims.is_evaluation(result.summary) else "The plan holds"
    if in_ac(result.summary):
        return f"{holds} with the outputs in ac_dispatch.csv and the voltages in ac_buses.csv."
    return f"{holds} in DC with the outputs in dispatch.csv."


def runs_outages(result: ResultTables) -> bool:
    return claims.ac_level(result.summary) == "n-1" and bool(result.case.outages)


def against_baseline_sentence(result: ResultTables, is_worse: bool) -> str | None:
    """The sentence that compares a plan with its baseline. If ``is_worse``, a list of exceptions follows."""
    is_given = claims.is_evaluation(result.summary)
    if not in_ac(result.summary) or result.ac.empty or (is_given and not approves_any(result)):
        return (
            f"The {claims.plan_noun(result.summary)} is worse than its baseline in these ways:"
            if is_worse
            else None
        )
    when = "before and after each outage" if runs_outages(result) else "with the grid intact"
    when += " and its remedy" * bool(runs_outages(result) and count_remedies(result))
    word = period_word(result.case.period_min)
    end = ", except for these:" if is_worse else "."
    which = "" if result.summary.get("ac_recommit_saving") else "approved " if is_given else "switched "
    return f"In AC, each {which}{word} is no worse than its baseline {when}{on_monitored_lines(result)}{end}"


def remains_sentence(result: ResultTables) -> str:
    """The sentence that introduces the switched stage's violations in AC."""
    these = f"With the {claims.plan_noun(result.summary)}, these" if claims.actions_taken(result) else "These"
    remain = f"{these} violations remain in AC:"
    return sentences(intact_sentence(result, "switched"), remain)


def not_checked(result: ResultTables) -> str:
    """The things that a plan does not check, as a list in a sentence."""
    more = [] if in_ac(result.summary) else ["voltages", "reactive power"]
    if not result.case.outages:
        more.append("outages (give --security n-1)")
    elif claims.ac_level(result.summary) == "intact":
        more.append("outages in AC (give --ac n-1)")
    more += ["the ratings of unmonitored lines"] * bool(on_monitored_lines(result))
    more += ["the time that a remedy takes"] * bool(len(armed_remedies(result)))
    more += ["short-circuit currents"] * bool((line_settings(result).kind != "tap").any())
    return listed([*more, *NEVER_CHECKED], most=10)

"""The claims that a result's summary and tables support, as phrases and sentences."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ruc.runtime.words import CENT, count, dollars, percent, period_word, round_dollars

if TYPE_CHECKING:
    from ruc.schema.contents import ResultTables

STATUSES = ("solved", "gap_not_reached", "time_limit")
"""The statuses of a result, from the best to the worst."""
NOT_IN_AC = "not checked in AC"
VIOLATIONS_IN_AC = "violations remain in AC"
AT_TIME_LIMIT = "The time limit was reached: these results are the best so far, and another run may differ."


def combined(summaries: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """The status and the caveats of a study, from those of its runs."""
    runs = list(summaries)
    errors = [run["chord_error_pct"] for run in runs if run.get("chord_error_pct") is not None]
    return {
        "status": max((run["status"] for run in runs), key=STATUSES.index),
        "chord_error_pct": max(errors, default=None),
        "failed_solves": sum(run.get("failed_solves", 0) for run in runs),
    }


def splits_buses(summary: Mapping[str, Any]) -> bool:
    return "splits" in summary.get("options", {}).get("actions", "")


def ac_level(summary: Mapping[str, Any]) -> str:
    """The value of ``--ac``: none, intact or n-1."""
    return str(summary.get("options", {}).get("ac", "none"))


def in_ac(summary: Mapping[str, Any]) -> bool:
    return ac_level(summary) != "none"


def model_name(summary: Mapping[str, Any]) -> str:
    """The model in which a plan's saving is measured."""
    return "AC" if in_ac(summary) else "DC"


def allows_violations(summary: Mapping[str, Any]) -> bool:
    """Whether new violations were allowed, as they were in a stored result that lacks the option."""
    return bool(summary.get("options", {}).get("allow_violations", True))


def is_plan(summary: Mapping[str, Any]) -> bool:
    """Whether a result was made by ``ruc plan``, or with ``--ac``."""
    return "lacks_for_ac" in summary


def is_evaluation(summary: Mapping[str, Any]) -> bool:
    """Whether a result's topologies were given. It has a plan's tables, but may break a plan's rules."""
    return "schedule" in summary


def plan_noun(summary: Mapping[str, Any]) -> str:
    return "schedule" if is_evaluation(summary) else "plan"


def saves(amount: float) -> str:
    return f"{'saves' if amount > -CENT else 'costs'} {round_dollars(abs(amount))}"


def avoids(amount: float) -> str:
    return f"{'avoids' if amount > 0 else 'adds'} {round_dollars(abs(amount))} of penalties"


def has_penalty(totals: Mapping[str, float]) -> bool:
    return bool(max(totals["baseline_penalty"], totals["switched_penalty"]) >= CENT)


def penalties_sentence(totals: Mapping[str, float]) -> str:
    before, after = dollars(totals["baseline_penalty"]), dollars(totals["switched_penalty"])
    return f"Penalties, which the costs do not include, are {before} before switching and {after} after."


def removes(summary: Mapping[str, Any]) -> str:
    """The share of the cost of congestion that switching removes, as a predicate."""
    penalties = ", penalties included" if has_penalty(summary["totals"]) else ""
    return f"removes {percent(summary.get('congestion_removed_pct'), 1)} of the cost of congestion{penalties}"


def nothing_switched(with_splits: bool) -> str:
    return "No line is opened and no bus is split" if with_splits else "No line is opened"


def unswitched(summary: Mapping[str, Any]) -> str:
    return "on the unswitched grid" if splits_buses(summary) else "with every line closed"


def actions_taken(result: "ResultTables") -> list[str]:
    """A count of each kind of action that was taken, as in ``3 lines`` and ``1 split bus``."""
    # It loads pandas, and ``ruc --help`` loads this module.
    from ruc.schema.operations import line_settings
    from ruc.schema.remedies import count_remedies

    buses = result.split_buses.bus.nunique() if "split_buses" in result.tables else 0
    kinds = {"line": result.switching.line.nunique(), "split bus": buses}
    kinds |= line_settings(result).groupby("kind").line.nunique().to_dict()
    kinds["remedy"] = count_remedies(result)
    return [count(many, kind) for kind, many in kinds.items() if many]


def gap_percent(gap: float) -> str:
    """A gap as a percentage. It is a bound, so it is rounded up, except for the solver's own rounding."""
    return percent(math.ceil(1e4 * gap - 0.01) / 100)


def commitment_sentence(summary: Mapping[str, Any]) -> str:
    """The sentence on the commitment's optimality gap, for a result or a study of days."""
    options, is_of_days = summary["options"], "largest_gap" in summary
    gap = summary["largest_gap"] if is_of_days else summary.get("commitment", {}).get("gap")
    if options.get("commit") == "fixed":
        rest = f" Its use of storage and reserves is within {gap_percent(gap)} of optimal."
        return "The commitment is the given one." + (rest if gap and gap > 1e-6 else "")
    baseline = "baseline's " if options.get("recommit") else ""
    whose = f"{'Each' if is_of_days else 'The'} {baseline}commitment"
    best = "the best that keeps the given one" if "added_cost" in summary.get("totals", ()) else "optimal"
    if gap is None:
        return f"{whose} has no proven gap."
    if options.get("ac_commit") and abs(summary.get("ac_commitment", {}).get("extra_cost", math.inf)) >= CENT:
        return f"{whose} was within {gap_percent(gap)} of {best} in DC, before any change for AC."
    return f"{whose} is within {gap_percent(gap)} of {best}."


def gap_not_reached_sentence(summary: Mapping[str, Any]) -> str:
    asked = f"{100 * summary['options']['gap']:g}%"
    return f"The gap of {asked} was not reached: the search ended first, and a cheaper commitment may exist."


def switching_gap_sentence(result: "ResultTables") -> str | None:
    if (gap := result.summary.get("switching_gap")) is None or in_ac(result.summary):
        return None
    most, word = dollars(math.ceil(100 * gap - 0.01) / 100), period_word(result.case.period_min)
    when = f" in any {word}, with the other {word}s held fixed" if result.case.periods > 1 else ""
    return f"Net of switch costs, another choice among the candidates saves at most {most} more{when}."


def commitment_saving_sentence(summary: Mapping[str, Any]) -> str | None:
    if (saving := summary.get("commitment_saving")) is None or summary["totals"]["saving"] < CENT:
        return None
    if saving < CENT:
        return (
            f"The new commitment saves nothing {unswitched(summary)}, so all of the saving needs switching."
        )
    needs = "no switching" if splits_buses(summary) else "no line open"
    return f"Of the saving, {dollars(saving)} comes from a better commitment alone, and needs {needs}."


def failed_solves_sentence(failed_solves: int) -> str:
    return f"The solver failed on {failed_solves:,} of the topologies that were tried; they might save more."


def extension_sentence(summary: Mapping[str, Any]) -> str | None:
    if "extension" not in summary:
        return None
    return (
        f"The function {summary['extension']} added to the model. verify did not check what it added, "
        "and takes any added cost as stated."
    )


def caveats(summary: Mapping[str, Any]) -> list[str]:
    """Sentences on an extension, the chords' error and failed solves, for a result or any study."""
    sentences = list(filter(None, [extension_sentence(summary)]))
    if (error_pct := summary.get("chord_error_pct")) is not None:
        error = summary.get("chord_error")
        amount = (
            f"up to {percent(error_pct)}" if error is None else f"{dollars(error)} ({percent(error_pct)})"
        )
        sentences.append(
            f"With --segments {summary['options']['segments']}, the baseline costs {amount} more than the "
            "same commitment does on the true cost curves."
        )
    if failed_solves := summary.get("failed_solves"):
        sentences.append(failed_solves_sentence(failed_solves))
    return sentences


def outages_studied(result: "ResultTables") -> str:
    if not result.case.outages:
        return "no outages"
    studied = count(len(result.case.outages), "outage")
    if "skipped_outages" not in result.tables:
        return studied
    skipped = result.skipped_outages
    word = period_word(result.case.period_min)
    return f"{studied} (except {skipped.outage.nunique()} in the {word}s that the notes list)"


def on_monitored_lines(result: "ResultTables") -> str:
    """The phrase that must follow a claim that limits hold. It is empty if every line is monitored."""
    return " on the monitored lines" if "unmonitored_overloads" in result.tables else ""


def checked_in_ac(result: "ResultTables") -> str:
    """The verdict in AC, as a phrase. Under ``--ac-check``, it counts the hours whose topology solved."""
    if in_ac(result.summary):
        if (result.ac_violations.stage == "switched").any():
            return VIOLATIONS_IN_AC
        when = " before any outage" if ac_level(result.summary) == "intact" else ""
        return f"no violation in AC{on_monitored_lines(result)}{when}"
    if not len(result.tables.get("ac", ())):
        return NOT_IN_AC
    solved = result.ac.switched_cost.notna().sum()
    return f"solved in AC in {solved} of {count(result.case.periods, period_word(result.case.period_min))}"


def ac_saving_sentence(result: "ResultTables") -> str:
    """The saving in AC and in DC, over the rows of the table ``ac`` that solved with both topologies."""
    solved, word = result.ac[result.ac.saving.notna()], period_word(result.case.period_min)
    if solved.empty:
        return f"No {word} has an AC solution for both topologies."
    return (
        f"Both topologies solve in AC in {len(solved)} of {count(len(result.ac), word)} checked. There, "
        f"switching saves {dollars(solved.saving.sum())} in AC and {dollars(solved.dc_saving.sum())} in DC."
    )


def study_checked_in_ac(summary: Mapping[str, Any]) -> str:
    """How far the runs of a sweep, a sample or a study of days were checked in AC."""
    if in_ac(summary):
        return "checked in AC" + (" with the grid intact" if ac_level(summary) == "intact" else "")
    return "checked in AC where it switches" if summary.get("options", {}).get("ac_check") else NOT_IN_AC

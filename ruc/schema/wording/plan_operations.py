"""A plan's operations for an operator: the elements that move, the radial load, and the final topology."""

import pandas as pd

from ruc.case import Case
from ruc.case.substations import describe
from ruc.runtime.words import named, sentences
from ruc.schema.columns import OPERATIONS
from ruc.schema.contents import ResultTables
from ruc.schema.wording.claims import plan_noun
from ruc.schema.wording.plan_actions import clock, radial_load

MOST_NAMED = 12
KIND_OF_OPERATION = {operation: kind for kind, both in OPERATIONS.items() for operation in both}
TAKES = [take for take, _ in OPERATIONS.values()]


def operations(result: ResultTables) -> pd.DataFrame:
    """The table ``plan``, with the time ``at``, each named split's elements, and the radial load."""
    case, steps = result.case, result.plan.drop(columns="time", errors="ignore")
    begun = {(each.first_hour, each.kind, each.element): each for each in result.actions.itertuples()}
    actions = [
        begun.get((step.hour, KIND_OF_OPERATION[step.operation], step.element))
        if step.operation in TAKES
        else None
        for step in steps.itertuples()
    ]
    at_risk = [action if action and action.radial_load_mw else None for action in actions]
    if clock(case, 0):
        steps.insert(2, "at", [clock(case, hour - 1) for hour in steps.hour])
    return steps.assign(
        detail=[_with_elements(case, *each) for each in zip(steps.element, steps.detail, strict=True)],
        radial_load_mw=[action.radial_load_mw if action else float("nan") for action in at_risk],
        radial_load=[radial_load(action) if action else "" for action in at_risk],
    )


def _with_elements(case: Case, bus: str, detail: str) -> str:
    listed = next((split for split in case.splits if (split.bus, split.name) == (bus, detail)), None)
    return f"{detail}: {describe(listed.elements)}" if listed else detail


def closing_sentences(result: ResultTables) -> str:
    """Sentences on the actions still in place at the end, and on whether the layouts were assumed."""
    return sentences(_left_switched(result), _layouts(result))


def _left_switched(result: ResultTables) -> str:
    case = result.case
    left = {
        "line": dict.fromkeys(line.name for line in case.lines if line.initial_open_h > 0),
        "split": dict.fromkeys(split.bus for split in case.initial_splits),
    }
    for step in result.plan.itertuples():
        names = left[KIND_OF_OPERATION[step.operation]]
        if step.operation in TAKES:
            names[step.element] = None
        else:
            names.pop(step.element, None)
    parts = [
        f"{named(noun, names, MOST_NAMED)} {'is' if len(names) == 1 else 'are'} still {state}"
        for noun, state, names in (("line", "open", left["line"]), ("bus", "split", left["split"]))
        if names
    ]
    if not parts:
        return "Nothing is left switched at the end."
    return (
        f"At the end, {' and '.join(parts)}; this {plan_noun(result.summary)} does not restore the network."
    )


def _layouts(result: ResultTables) -> str | None:
    if not len(buses := result.actions.element[result.actions.kind == "split"].unique()):
        return None
    if result.case.splits:
        return "Each split is an arrangement that the case lists."
    which = named("bus", buses, MOST_NAMED)
    layouts = f"layout of {which} was" if len(buses) == 1 else f"layouts of {which} were"
    return f"The {layouts} assumed: check that the real switches allow each split."

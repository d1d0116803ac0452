"""A plan's operations for an operator: the elements that move, the radial load, and the final topology."""

import pandas as pd

from ruc.case import Case
from ruc.case.schedule import kind_of_step
from ruc.case.substations import describe
from ruc.runtime.words import named, sentences
from ruc.schema.contents import ResultTables
from ruc.schema.wording.claims import plan_noun
from ruc.schema.wording.plan_actions import clock, radial_load
from ruc.schema.wording.switch_orders import movements

MOST_NAMED = 12
STILL = {
    "line": ("line", "open"),
    "split": ("bus", "split"),
    "closing": ("line", "closed"),
    "join": ("coupler", "closed"),
    "tap": ("phase shifter", "at another tap"),
}
"""For each kind of action: its equipment, and the state in which it leaves that."""


def operations(result: ResultTables) -> pd.DataFrame:
    """The table ``plan``, with the time ``at``, each named split's elements, movements and radial load."""
    case, steps = result.case, result.plan.drop(columns="time", errors="ignore")
    begun = {(each.first_hour, each.kind, each.element): each for each in result.actions.itertuples()}
    actions = [
        None if undoes else begun.get((step.hour, kind, step.element))
        for step in steps.itertuples()
        for kind, undoes in [kind_of_step(case, step.operation, step.element)]
    ]
    at_risk = [action if action and action.radial_load_mw else None for action in actions]
    if clock(case, 0):
        steps.insert(2, "at", [clock(case, hour - 1) for hour in steps.hour])
    if "switch_orders" in result.tables:
        orders = result.switch_orders
        steps.insert(
            len(steps.columns) - 1, "movements", movements(orders[orders.outage == ""], steps, ["step"])
        )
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
    left = {kind: dict[str, None]() for kind in STILL} | {
        "line": dict.fromkeys(line.name for line in case.lines if line.initial_open_h > 0),
        "split": dict.fromkeys(split.bus for split in case.initial_splits),
    }
    for step in result.plan.itertuples():
        kind, undoes = kind_of_step(case, step.operation, step.element)
        if undoes:
            left[kind].pop(step.element, None)
        else:
            left[kind][step.element] = None
    parts = [
        f"{named(noun, names, MOST_NAMED)} {'is' if len(names) == 1 else 'are'} still {state}"
        for noun, state, names in ((*STILL[kind], own) for kind, own in left.items())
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
    if result.case.substation_terminals:
        return "Each split is one that the real switches allow; switch_orders.csv has the movements."
    if result.case.splits:
        return "Each split is an arrangement that the case lists."
    which = named("bus", buses, MOST_NAMED)
    layouts = f"layout of {which} was" if len(buses) == 1 else f"layouts of {which} were"
    return f"The {layouts} assumed: check that the real switches allow each split."

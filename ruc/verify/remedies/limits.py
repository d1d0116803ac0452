"""The limits in both states of each remedy, the figures that ``remedies`` gives, and the limits that bind."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ruc.schema.columns import AFTER_REMEDY, BEFORE_REMEDY, CURED, NO_REMEDY, RELIEVED, TOO_LATE
from ruc.verify import tolerances
from ruc.verify.faults import Scope
from ruc.verify.network.states import Rating
from ruc.verify.reading.rows import Table
from ruc.verify.remedies.states import Intact, State, SwitchedStage
from ruc.verify.remedies.steps import check_angles, check_options, is_in_dc, is_possible, open_branches

RATINGS = (Rating.SHORT_TERM, Rating.EMERGENCY)
"""Of the state that waits for a remedy, and of the state after it."""
LEAST_OVERLOAD_MW = 1e-4
"""A smaller overload counts as none in a remedy's status."""
LEAST_OVERLOAD_PCT = 100.01


class PricedState(NamedTuple):
    state: State
    shadows: np.ndarray
    """By bar: the sum of shadow price times shift factor, over the state's limits that bind."""


def check_remedies(stage: SwitchedStage) -> list[tuple[State, State]]:
    """Check every remedy. Returns both states of those that are armed, and possible."""
    record, armed = stage.record, []
    assert record.remedy_table
    for remedy in record.remedies:
        waiting, after = stage.states(remedy)
        if not is_possible(after):
            continue
        check_options(after)
        if remedy.steps and is_in_dc(record, remedy):
            check_angles(after)
        if remedy.is_armed:
            armed.append((waiting, after))
            check_angles(waiting)
            for state, rating in zip(armed[-1], RATINGS, strict=True):
                excess_mw = state.excess_mw(state.flow_mw, rating)
                scope = state.about(record.monitor_names[: len(excess_mw)])
                scope.at_most("the overload", excess_mw, "its maximum", 0.0, record.tolerance_mw)
        if is_in_dc(record, remedy):
            _check_figures(record.remedy_table, waiting, after)
    return armed


def flows_by_rating(armed: list[tuple[State, State]]) -> Iterator[tuple[Rating, int, np.ndarray]]:
    """Each state's rating, its period, and the flows of its lines and interfaces."""
    for pair in armed:
        for state, rating in zip(pair, RATINGS, strict=True):
            yield rating, state.remedy.period, state.monitored_mw(state.flow_mw)


def _check_figures(table: Table, waiting: State, after: State) -> None:
    record, remedy = after.stage.record, after.remedy
    row, scope = (
        table.frame.iloc[remedy.row],
        Scope(record.faults, (1,), lambda _: table.describe_row(remedy.row)),
    )
    (before_pct, before_error), (after_pct, after_error) = _loadings_pct(waiting), _loadings_pct(after)
    relieved = [f"{name} after outage {row.outage}" for name in record.monitor_names[: len(before_pct)]]
    if row.relieves not in relieved:
        scope.forbid(True, "relieves {}, which is no limit after that outage", row.relieves)
        return
    monitor, excused_pct = relieved.index(row.relieves), _excused_pct(waiting)
    highest_before, highest = ((pct * (pct > excused_pct)).max() for pct in (before_pct, after_pct))
    scope.equal("before_pct", row.before_pct, before_pct[monitor], before_error[monitor])
    scope.equal("before_pct, as the highest loading,", row.before_pct, highest_before, before_error.max())
    scope.equal("after_pct", row.after_pct, after_pct[monitor], after_error[monitor])
    scope.equal("highest_pct", row.highest_pct, highest, after_error.max())
    true = {
        _status(waiting, after, excused_pct, LEAST_OVERLOAD_MW + sign * record.tolerance_mw)
        for sign in (-1, 1)
    }
    scope.forbid(row.status not in true, "status is {} but should be {}", row.status, min(true))
    scope.forbid(remedy.is_armed and row.status != CURED, "is armed, but its status is {}", row.status)


def _excused_pct(waiting: State) -> np.ndarray:
    """The loading that a limit may reach if it is broken with no outage, and 0 for the other limits."""
    stage, remedy = waiting.stage, waiting.remedy
    intact_pct, _ = _loadings_pct(Intact(stage, remedy))
    is_excused = (intact_pct > LEAST_OVERLOAD_PCT) & (not remedy.is_armed)
    return (intact_pct + stage.record.options.get("loading_tolerance", 0.0)) * is_excused


def _loadings_pct(state: State) -> tuple[np.ndarray, np.ndarray]:
    """Each line's and interface's flow against its emergency limit, and the tolerance of that figure."""
    limits_mw = state.limits_mw(Rating.EMERGENCY)
    limits_mw = np.where(limits_mw > 0, limits_mw, np.inf)
    shares = np.outer([1, -1], state.monitored_mw(state.flow_mw)) / limits_mw
    return 100 * shares.max(axis=0), tolerances.RATIO + 100 * state.stage.record.tolerance_mw / limits_mw.min(
        axis=0
    )


def _status(waiting: State, after: State, excused_pct: np.ndarray, tolerance_mw: float) -> str:
    if not after.remedy.steps:
        return NO_REMEDY

    def excess_mw(state: State, rating: Rating) -> np.ndarray:
        flows_mw = np.outer([1, -1], state.monitored_mw(state.flow_mw))
        excused_mw = np.nan_to_num(state.limits_mw(Rating.EMERGENCY)) * (excused_pct / 100)
        limits_mw = state.limits_mw(rating)
        return (flows_mw - np.where(excused_pct > 0, np.maximum(limits_mw, excused_mw), limits_mw)).max(
            axis=0
        )

    before_mw, after_mw = excess_mw(waiting, Rating.EMERGENCY), excess_mw(after, Rating.EMERGENCY)
    if after_mw.max() > tolerance_mw:
        return RELIEVED if after_mw.clip(min=0).sum() < before_mw.clip(min=0).sum() else NO_REMEDY
    return TOO_LATE if excess_mw(waiting, Rating.SHORT_TERM).max() > tolerance_mw else CURED


def check_binding(table: Table, armed: list[tuple[State, State]]) -> Iterator[PricedState]:
    """Check the rows of ``constraints`` that are in a remedy's states."""
    states = {
        ("switched", state.remedy.period + 1, state.stage.case.outages[state.remedy.outage].name, when): (
            state,
            rating,
        )
        for pair in armed
        for state, when, rating in zip(pair, (BEFORE_REMEDY, AFTER_REMEDY), RATINGS, strict=True)
    }
    table.forbid_repeats("stage", "hour", "line", "outage", "kind", "direction", "remedy")
    sides, figures = table.find("direction", (1, -1)), table.numbers(["hour"])
    for number, row in enumerate(table.frame.itertuples()):
        scope = Scope(table.faults, (1,), lambda _, number=number: table.describe_row(number))
        if (found := states.get((row.stage, row.hour, row.outage, row.remedy))) is None:
            scope.forbid(True, "that outage has no remedy armed then, or remedy is neither before nor after")
            continue
        state, rating = found
        if (limit := _limit(state, rating, row.kind, row.line, sides[number])) is None:
            scope.forbid(True, "no limit of kind {} applies there", row.kind)
            continue
        weights, limit_mw = limit
        flow_mw, direction = weights @ state.flow_mw, 1 - 2 * sides[number]
        own = {name: values[number] for name, values in figures.items()}
        tolerance = state.stage.record.tolerance_mw + tolerances.ANGLE_RAD * limit_mw * (
            row.kind == "open_angle"
        )
        scope.equal("flow_mw", own["flow_mw"], flow_mw, tolerance)
        scope.equal("limit_mw", own["limit_mw"], limit_mw, tolerance)
        scope.equal("violation_mw", own["violation_mw"], 0.0, tolerance)
        scope.at_least("the flow that should bind", direction * flow_mw, "its limit", limit_mw, tolerance)
        scope.at_least("shadow_price", own["shadow_price"], "its minimum", 0.0, tolerances.PRICE)
        yield PricedState(state, state.network.weigh_shift_factors(direction * own["shadow_price"] * weights))


def _limit(state: State, rating: Rating, kind: str, name: str, side: int) -> tuple[np.ndarray, float] | None:
    """A limit's weights on the flows of the lines and couplers, and its bound."""
    record, case, weights = state.stage.record, state.stage.case, np.zeros(len(state.flow_mw))
    if (branch := open_branches(state).get((kind, name))) is not None:
        weights[branch] = 1
        return weights, abs(state.network.wiring.susceptance[branch]) * np.radians(
            record.options["max_angle"]
        )
    if kind not in ("line", "interface") or f"{kind} {name}" not in record.monitor_names:
        return None
    if (monitor := record.monitor_names.index(f"{kind} {name}")) < len(case.lines):
        weights[monitor] = state.network.closed[monitor]
    else:
        weights[: len(case.lines)] = state.interface_weights[monitor - len(case.lines)]
    return weights, state.limits_mw(rating)[side, monitor]

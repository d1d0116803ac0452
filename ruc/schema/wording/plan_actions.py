"""A plan's actions and refusals in words."""

from typing import Any

import pandas as pd

from ruc.case import Case
from ruc.case.schedule import OPERATIONS
from ruc.case.times import MINUTES_A_DAY, as_clock, minute_of_day
from ruc.runtime.words import (
    CENT,
    count,
    dollars,
    hours_in_words,
    limit_in_words,
    number,
    percent,
    period_word,
    sentences,
    spans,
)
from ruc.schema.contents import ResultTables
from ruc.schema.wording.claims import avoids, in_ac, is_evaluation, model_name, plan_noun
from ruc.schema.wording.switch_orders import operation_in_words


def clock(case: Case, periods: int) -> str:
    """The time of day after some periods. It is empty unless the case has a date and at most one day."""
    is_one_date = bool(case.times) and case.times[-1].startswith(case.day)
    if not case.day or (case.periods * case.period_min > MINUTES_A_DAY and not is_one_date):
        return ""
    if not case.times:
        minute = periods * case.period_min
    elif periods < case.periods:
        start = case.times[periods][:16]
        is_repeated = any(time.startswith(start) for time in case.times[:periods])
        return start[11:] + (" (the second)" if is_repeated else "")
    else:
        minute = minute_of_day(case.times[-1]) + case.period_min
    return as_clock(round(minute))


def title(kind: str, element: str) -> str:
    return operation_in_words(OPERATIONS[kind][0], element)


def setting_titles(rows: pd.DataFrame) -> list[str]:
    """The title of each row of ``line_settings``, with a tap's position."""
    return [title(row.kind, row.line) + f" to {row.tap:g}" * (row.kind == "tap") for row in rows.itertuples()]


def when(case: Case, action: Any) -> str:
    """The hours of an action. ``action`` is a row of the table ``actions``, here and below."""
    hours = hours_in_words(range(action.first_hour, action.last_hour + 1), case.period_min)
    if start := clock(case, action.first_hour - 1):
        return f"{hours}, from {start} to {clock(case, action.last_hour)}"
    return hours


def saving(result: ResultTables, action: Any) -> str:
    money = f"{dollars(action.dc_saving)} in DC"
    if in_ac(result.summary):
        money = f"{dollars(action.saving)} in AC, {money}"
    return money + (f"; {avoids(action.penalty_avoided)}" if abs(action.penalty_avoided) >= CENT else "")


def facts(result: ResultTables, action: Any) -> dict[str, str]:
    """The facts that an operator needs about an action, by heading."""
    case = result.case
    hour = (
        f", in {period_word(case.period_min)} {action.hour}" if action.first_hour < action.last_hour else ""
    )
    if action.line:
        relief = {"Relieves": limit_in_words(action.line, action.outage) + hour, "Loading": _loading(action)}
    elif is_evaluation(result.summary):
        relief = {"Relieves": f"no limit by itself{hour}"}
    else:
        relief = {
            "Relieves": f"no limit by itself{hour}: it saves operations or losses, or helps another action"
        }
    angle = f"{number(action.closing_angle_deg, 1)} degrees, in {model_name(result.summary)}"
    instead = limit_in_words(action.binding_line, action.binding_outage)
    is_same = instead and instead == limit_in_words(action.line, action.outage)
    if action.last_hour == case.periods:
        angle += f"; the {plan_noun(result.summary)} ends before this action is undone"
    next_best = {} if is_evaluation(result.summary) else {"Next best": _alternative(action)}
    return relief | {
        "Binds instead": "the same limit still binds" if is_same else instead or "nothing",
        "Radial load": radial_load(action),
        **({"Closing angle": angle} if action.kind in ("line", "split") else {}),
        **next_best,
    }


def _loading(action: Any) -> str:
    before, without, after = (
        percent(getattr(action, f"{name}_pct"), 0) for name in ("baseline", "without", "switched")
    )
    in_mva = f"{percent(action.ac_baseline_pct, 0)} before and {percent(action.ac_switched_pct, 0)} after"
    has_ac = pd.notna(action.ac_baseline_pct) and pd.notna(action.ac_switched_pct)
    return sentences(
        f"In DC, {before} before and {after} after; {without} at the new dispatch without this action.",
        f"In AC, {in_mva}." if has_ac else None,
    )


def radial_load(action: Any) -> str:
    if not action.radial_load_mw:
        return "none is added, after any single outage"
    load = f"{number(action.radial_load_mw)} MW of load is connected only by line {action.radial_line}"
    return f"{load} if line {action.radial_outage} is lost" if action.radial_outage else load


def _alternative(action: Any) -> str:
    loss = action.alternative_loss
    than = (
        f"{dollars(abs(loss))} {'worse' if loss > 0 else 'better'} than"
        if abs(loss) >= CENT
        else "as good as"
    )
    instead = action.alternative or "leaving this action out"
    return f"{instead}. This is {than} the plan, counting penalties and operations"


def refused_sentence(result: ResultTables) -> str:
    trials = result.ac_trials
    return f"The AC check refused {(trials.status != 'saves').sum()} of {count(len(trials), 'trial')}."


def _support(trial: dict[Any, Any]) -> str:
    if not trial.get("support_bus"):
        return ""
    bar = "the second bar of " if trial.get("support_bar") == 2 else ""
    return f"{number(trial['support_mvar'])} MVAr at {bar}bus {trial['support_bus']}"


def refusals(result: ResultTables) -> pd.DataFrame:
    """Each topology that was refused in AC, in its hour of largest gain in DC. The largest gain is first."""
    trials = result.ac_trials[result.ac_trials.status != "saves"]
    parts = zip(
        *(trials.get(kind, [""] * len(trials)) for kind in ("lines", "splits", "settings")), strict=True
    )
    names = [
        "; ".join(verb + what for verb, what in zip(("open ", "split ", ""), each, strict=True) if what)
        for each in parts
    ]
    unlocks = list(map(_support, trials.to_dict("records")))
    trials = trials.assign(topology=names, passes_with=unlocks).sort_values(
        "dc_saving", ascending=False, kind="stable"
    )
    hours = trials.groupby("topology").hour.agg(spans)
    return trials.drop_duplicates("topology").join(hours.rename("refused_in"), on="topology")

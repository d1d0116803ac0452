"""The table ``remedies``: the steps to take after each outage, with the loadings before and after them."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from ruc.ac.power_flow import PowerFlows
from ruc.case import Case
from ruc.case.schedule import OPERATIONS
from ruc.dispatch.sced import Dispatch
from ruc.network.states import Rating
from ruc.network.topology import Action, LineSetting, MoveTap, OpenLine, Remedy, ShuntOff, SplitBus
from ruc.runtime.words import limit_in_words
from ruc.schema.columns import NO_REMEDY, REMEDIES, SHUNT_OFF
from ruc.schema.frames import typed_table
from ruc.switching.ac.plan import AcPlan
from ruc.switching.corrective.effect import NONE, Effect, effect_in_dc
from ruc.switching.corrective.held import HeldHour
from ruc.switching.day.job import SwitchingJob
from ruc.tabulate.ac_verdicts import monitor_in_words
from ruc.tabulate.shares import Shares

Row = dict[str, Any]


def armed_table(job: SwitchingJob, day: Dispatch, planned: AcPlan | None, shares: Shares) -> pd.DataFrame:
    """The remedies that a day's dispatch counts on."""
    rows: list[Row] = []
    for subproblem, topology in zip(job.subproblems(day), day.topologies, strict=True):
        if not topology.remedies:
            continue
        t, hour = subproblem.hour, HeldHour.of(job.problem.of(subproblem), subproblem.present.hour)
        for remedy in topology.remedies:
            effect = effect_in_dc(hour, remedy)
            in_ac = _in_ac(planned, t, remedy, effect.monitor) if planned else {}
            first, *later = rows_of(job.case, t, remedy, effect, "DC", armed=1, **in_ac)
            rows += [first | shares.columns(remedy, [t]), *later]
    return remedies_table(rows)


def remedies_table(rows: Iterable[Row]) -> pd.DataFrame:
    return typed_table(list(rows), REMEDIES)


def _in_ac(planned: AcPlan, t: int, remedy: Remedy, monitor: int) -> Row:
    solved, validator = planned.switched.get(t), planned.validators[t]
    if not (solved and validator and validator.options.runs_outages):
        return {}
    network, analysis = solved
    after = PowerFlows(network, analysis.point).solve(network.states_of(remedy.outage))
    before_pct, after_pct = 100 * after.loadings(network.hour.limit_mva[Rating.EMERGENCY])
    # The power flows give the loadings of lines alone.
    on_line = (
        {"ac_before_pct": before_pct[monitor], "ac_after_pct": after_pct[monitor]}
        if monitor < len(after_pct)
        else {}
    )
    return on_line | {"ac_highest_pct": after_pct.max()}


def rows_of(case: Case, t: int, remedy: Remedy, effect: Effect, model: str, **more: Any) -> Iterator[Row]:
    """A row for each step. An outage with no remedy has one row, with the step 0."""
    outage = case.outages[remedy.outage].name
    row = effect._asdict() | more | {"hour": t + 1, "outage": outage, "model": model}
    row["relieves"] = limit_in_words(_relieved(case, effect), outage)
    if effect.status == NO_REMEDY:
        yield row | {"step": 0, "operation": "", "element": "", "detail": ""}
    for number, step in enumerate(remedy.steps.made_before_broken, start=1):
        own = named(case, step)
        yield row | own | {"step": number, "operation": operation_of(own["kind"])}


def operation_of(kind: str, undoes: bool = False) -> str:
    return SHUNT_OFF if kind == "shunt" else OPERATIONS[kind][undoes]


def _relieved(case: Case, effect: Effect) -> str:
    line = [monitor_in_words(case, effect.monitor)] if effect.monitor != NONE else []
    bus = [f"the voltage at bus {case.buses[effect.bus].name}"] if effect.bus != NONE else []
    return " and ".join(line + bus) or "the power flow"


def named(case: Case, action: Action) -> dict[str, str]:
    """An action's ``kind``, ``element`` and ``detail``."""
    if isinstance(action, SplitBus):
        return {"kind": "split", "element": action.bus(case), "detail": action.arrangement(case)}
    if isinstance(action, ShuntOff):
        mvar = case.buses[action.node].shunt_mvar
        detail = f"{'capacitor' if mvar > 0 else 'reactor'} of {abs(mvar):g} MVAr"
        return {"kind": "shunt", "element": action.name(case), "detail": detail}
    assert isinstance(action, OpenLine | LineSetting)
    line = case.lines[action.line]
    if isinstance(action, MoveTap):
        return {
            "kind": "tap",
            "element": line.name,
            "detail": f"from tap {line.tap_position:g} to tap {action.position}",
        }
    kind = "line" if isinstance(action, OpenLine) else "join" if line.coupler else "closing"
    return {"kind": kind, "element": line.name, "detail": f"from bus {line.from_bus} to bus {line.to_bus}"}

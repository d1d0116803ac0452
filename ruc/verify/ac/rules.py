"""The claims of ``--ac`` for a switched hour: it saves money, and it is no worse than its baseline.

The power flows after outages are not repeated. The rules are applied to their results in ``ac_violations``.
"""

from dataclasses import replace

import numpy as np

from ruc.schema.columns import STAGES
from ruc.verify import tolerances
from ruc.verify.ac.reading import KINDS, AcRecord
from ruc.verify.costs import hourly_cost, hourly_penalty, imbalance_penalty, start_and_stop_cost
from ruc.verify.faults import Scope
from ruc.verify.network.bounds import find_bounds
from ruc.verify.network.states import Rating
from ruc.verify.reading.record import NO_OUTAGE, axis, hour_axis
from ruc.verify.reading.rows import OF_SWITCHED_IN_AC


def check_no_worse(record: AcRecord) -> None:
    case, tolerance = record.case, record.tolerance_mw
    hours = replace(record.faults.along(hour_axis(case)), excused=record.rejected)
    hours.forbid(record.is_switched & ~record.solved.all(axis=0), "is switched but has no solution")
    before, after = np.abs(record["ac_buses"]["support_mvar"]).sum(axis=2)
    allowed = before + record.options["support_tolerance"]
    hours.at_most("the support", after, "the baseline's plus support_tolerance", allowed, tolerance)
    before, after = record["reserves"]["shortfall_mw"].sum(axis=2) * record.solved
    hours.at_most("the reserve shortfall", after, "the baseline's", before, 2 * tolerance)
    for kind, noun, parts in (("overload", "line", case.lines), ("interface", "interface", case.interfaces)):
        before, after = record.listed(kind)
        scope = replace(
            record.faults.along(hour_axis(case), axis(noun, parts)), excused=record.rejected[:, None]
        )
        scope.forbid((after > 0) & (before == 0), "is overloaded by {}, and not in the baseline", after)
    _check_outages(record)


def _check_outages(record: AcRecord) -> None:
    case, options, rows = record.case, record.options, record.rows_of("no_solution", "voltage", "overload")
    kind, value, limit = np.array(KINDS)[rows["kind"]], rows["value"], rows["limit"]
    # Both bars of a split bus are compared with the voltage that the bus had in the baseline.
    element = rows["element"].copy()
    element[kind == "voltage"] = record.bus_of_bar[element[kind == "voltage"]]
    keys = list(zip(rows["period"].tolist(), rows["outage"].tolist(), kind, element.tolist(), strict=True))
    baseline = {key: was for key, was, stage in zip(keys, value, rows["stage"], strict=True) if stage == 0}
    judged = (rows["stage"] == 1) & (rows["outage"] != NO_OUTAGE)
    was_solved = np.array([(*key[:2], "no_solution", 0) not in baseline for key in keys], dtype=bool)
    is_armed = record.armed[rows["stage"], rows["period"], rows["outage"]]
    judged &= was_solved | is_armed
    was = np.array([baseline.get(key, np.nan) for key in keys])

    def locate(row: int) -> str:
        period, outage, own, at = keys[row]
        when = f"switched, hour {period + 1}, outage {case.outages[outage].name}"
        if own == "voltage":
            return f"{when}, bus {case.buses[at].name}"
        return f"{when}, line {case.lines[at].name}" if own == "overload" else when

    scope, near = Scope(record.faults, value.shape, locate, record.rejected[rows["period"]]), tolerances.AC_PU
    scope.forbid(judged & (kind == "no_solution"), "has no solution, though the baseline has one")
    low, high = options["outage_min_voltage"], options["outage_max_voltage"]
    least = np.where(was < low, was - options["voltage_tolerance"], low)
    most = np.where(was > high, was + options["voltage_tolerance"], high)
    scope.at_least("the voltage", value, "the rules' minimum", least, near, judged & (kind == "voltage"))
    scope.at_most("the voltage", value, "the rules' maximum", most, near, judged & (kind == "voltage"))
    has_remedy, bounds_mw = is_armed & (kind == "overload"), find_bounds(record).thermal_mw
    rating = np.where(rows["waits"], Rating.SHORT_TERM, Rating.EMERGENCY)
    true_limit = np.where(has_remedy, bounds_mw[rating, 0, rows["period"], element * has_remedy], limit)
    scope.equal("the limit", np.nan_to_num(limit), np.nan_to_num(true_limit), record.tolerance_mw)
    most = np.fmax(was, limit) + limit * options["loading_tolerance"] / 100
    scope.at_most("the MVA", value, "the rules' maximum", most, near, judged & (kind == "overload"))


def check_ac_money(record: AcRecord, flows_mva: np.ndarray) -> None:
    """Check the table ``ac``, and the summary's AC totals."""
    table, hours = record["ac"], record.faults.along(hour_axis(record.case))
    # A new commitment changes every hour, and its starts count too.
    is_recommitted = (record.on[0] != record.on[1]).any()
    switched = record.solved[0] & (is_recommitted | record.is_switched)
    is_compared = switched & record.solved[1]
    starts = 0.0 if is_recommitted else start_and_stop_cost(record).sum(axis=2)
    cost = (hourly_cost(record) - starts) * record.solved
    # Reserve shortfall and reactive deficits have no price in AC.
    penalty = hourly_penalty(record, imbalance_penalty(record) * record.solved, record.soft_overloads())
    voltage_pu = record["ac_buses"]["voltage_pu"][1]
    hours.forbid(
        switched != (table["listed"] > 0), "the table ac must list an hour if, and only if, it is switched"
    )
    true = {"saving": cost[0] - cost[1]}
    for name, by_stage in (
        ("cost", cost),
        ("penalty", penalty),
        ("loss_mw", flows_mva.real.sum(axis=(0, 3))),
    ):
        true |= {f"{stage}_{name}": values for stage, values in zip(STAGES, by_stage, strict=True)}
    true["min_voltage"] = np.where(voltage_pu > 0, voltage_pu, np.inf).min(axis=1)
    true["max_voltage"] = voltage_pu.max(axis=1)
    for column, values in true.items():
        has_value = is_compared if column in OF_SWITCHED_IN_AC else switched
        listed = np.where(has_value, table[column], np.nan_to_num(table[column]))
        tolerance = tolerances.AC_PU if column.endswith("voltage") else tolerances.for_dollars(values)
        hours.equal(column, listed, np.where(has_value, values, 0), tolerance)

    before, after = cost + penalty
    summary, dearer = (
        record.faults.along(("stage", ["summary"])),
        "cost plus penalty is {} when switched, and {} before",
    )
    if is_recommitted:
        summary.forbid(after.sum() >= before.sum(), dearer, after.sum(), before.sum())
    else:
        hours.forbid(switched & ~record.rejected & ~(after < before), dearer, after, before)
    for name, (before, after) in (("ac_saving", cost), ("ac_penalty_avoided", penalty)):
        total = (before - after)[record.solved.all(axis=0)].sum()
        summary.equal(f"totals.{name}", record.totals[name], total, tolerances.for_dollars(before.sum()))

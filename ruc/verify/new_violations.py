"""No new violation: the switched stage breaks no limit by more than the baseline does, in any hour."""

import numpy as np

from ruc.verify.ac.reading import AcRecord
from ruc.verify.faults import Scope
from ruc.verify.reading.record import Record, axis
from ruc.verify.reading.rows import Arrays

BASELINE = "the baseline's"


def check_no_new_violation(record: Record) -> None:
    if not record.options.get("allow_violations", True):
        _check_shortages(record)
        _check_overloads(record, record["constraints"], record["constraints"]["side"])


def check_no_new_violation_in_ac(record: AcRecord) -> None:
    """The rule for the AC OPF. ``ac/rules.py`` has the tolerances of the power flows after outages."""
    if record.has_earlier_rules:
        # Such a result claims to be no worse than its baseline, which is false if an hour sheds more load.
        before, after = _by_bus(record, "unserved_mw").sum(axis=2)
        record.about_switched().at_most("unserved_mw", after, BASELINE, before, record.tolerance_mw)
    elif not record.options["allow_violations"]:
        _check_shortages(record)
        for rows in record.soft_overloads():
            _check_overloads(record, rows)


def _by_bus(record: Record, column: str) -> np.ndarray:
    """A column of ``imbalance`` as stages by periods by buses, with both bars of a bus summed."""
    by_bar, buses = record["imbalance"][column], len(record.case.buses)
    by_bus = by_bar[..., :buses].copy()
    by_bus[..., record.bars.buses] += by_bar[..., buses:]
    return by_bus


def _check_shortages(record: Record) -> None:
    buses, reserves = axis("bus", record.case.buses), axis("reserve", record.case.reserves)
    for elements, column, (before, after) in (
        (buses, "unserved_mw", _by_bus(record, "unserved_mw")),
        (buses, "surplus_mw", _by_bus(record, "surplus_mw")),
        (reserves, "shortfall_mw", record["reserves"]["shortfall_mw"]),
    ):
        record.about_switched(elements).at_most(column, after, BASELINE, before, record.tolerance_mw)


def _check_overloads(record: Record, rows: Arrays, *more_keys: np.ndarray) -> None:
    """``rows`` have a stage, a period, an outage, and an element among the lines and then the interfaces."""
    excess_mw = rows["violation_mw"]
    keys = list(zip(rows["period"], rows["element"], rows["outage"], *more_keys, strict=True))
    baseline = {key: mw for key, mw, stage in zip(keys, excess_mw, rows["stage"], strict=True) if stage == 0}
    before_mw = np.array([baseline.get(key, 0.0) for key in keys])

    def locate(row: int) -> str:
        period, element, outage = keys[row][:3]
        return record.place_of_limit((1, period), element, outage)

    scope = Scope(record.faults, excess_mw.shape, locate, record.rejected[rows["period"]])
    scope.at_most("the overload", excess_mw, BASELINE, before_mw, record.tolerance_mw, rows["stage"] == 1)

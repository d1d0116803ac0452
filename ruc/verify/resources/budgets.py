"""The check of the energy budgets."""

import numpy as np

from ruc.case.budgets import budgets_of
from ruc.case.series import whole_periods
from ruc.verify.reading.record import STAGE, Record


def check_budgets(record: Record) -> None:
    case, energy_mwh = record.case, record.case.period_h * record["dispatch"]["output_mw"]
    for budget in budgets_of(case):
        span_h = budget.span_h or min(24.0, case.periods * case.period_h)
        firsts = np.arange(0, case.periods, whole_periods(span_h, case.period_h) or 1)
        names, weights = zip(*budget.units, strict=True)
        counted = energy_mwh[..., [case.unit_index[name] for name in names]] @ weights
        hours = np.diff(firsts, append=case.periods) * case.period_h
        least, most = np.outer([budget.min_total, budget.max_total], hours / span_h)
        spans = record.faults.along(STAGE, (f"budget {budget.name} from hour", (firsts + 1).tolist()))
        tolerance = record.tolerance_mw * hours * np.abs(weights).max()
        spans.within("the total", np.add.reduceat(counted, firsts, axis=1), least, most, tolerance)

"""The reading of an hour that ruc exported. Its units keep their output, so a study is a DC power flow."""

from collections.abc import Sequence
from dataclasses import replace

from ruc.case import Case, Polynomial
from ruc.case.validate.units import lacks_cost
from ruc.formats.diagnostics import Diagnostics

HELD = "ruc holds each unit at its output in this file"
"""The line that marks an exported hour. Other tools take it for a comment."""
HELD_NOTE = (
    "This is an exported hour: each unit is fixed at its output, with no spare capacity for a lost unit, and "
    'the slack unit has no limits. For a new dispatch, delete the line "ruc holds ..." from the file, '
    "or in PyPSA clear p_set"
)
IMBALANCE_MARKUP = 1000
"""The factor on the prices of unserved load and surplus. A power flow sheds no load to relieve a line."""


def held_at(case: Case, output_mw: Sequence[float], diagnostics: Diagnostics) -> Case:
    """The case with each unit fixed at its output, except the first unit of each reference bus."""
    diagnostics.note(HELD_NOTE)
    references = {bus.name for bus in case.buses if bus.reference}
    slack_mw = float(sum(map(abs, output_mw)) + abs(case.load_mw).sum())
    units = []
    for unit, mw in zip(case.units, output_mw, strict=True):
        cost, range_mw = Polynomial() if lacks_cost(unit) else unit.cost, 0.0
        if unit.bus in references and not isinstance(cost, tuple):
            references.remove(unit.bus)
            # The curve need not be convex beyond the unit's own limits.
            cost, range_mw = Polynomial((cost(mw),)), slack_mw
        unit = replace(unit, dispatch_mw=None, voltage_pu=None, committable=False)
        units.append(replace(unit, min_mw=mw - range_mw, max_mw=mw + range_mw, cost=cost))
    price = IMBALANCE_MARKUP * case.penalties.unserved_price
    penalties = replace(case.penalties, unserved_price=price, surplus_price=price)
    return replace(case, units=tuple(units), penalties=penalties)

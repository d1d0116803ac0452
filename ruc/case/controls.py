"""Controls: the set-points on which a flow can depend beyond what they inject.

An array of controls has each unit's output, each DC line's injection at its from bus, the same at its to bus,
and each phase shifter's move. An outage takes the output of a unit, or both injections of a DC line. A move
is the shift beyond the line's ``shift_deg``, in radians, times its susceptance, and so is in MW too.
"""

import numpy as np

from ruc.case.case import Case
from ruc.case.parts import Line, Outage


def shifters_of(case: Case) -> tuple[Line, ...]:
    """The lines whose phase shift the dispatch chooses."""
    return tuple(line for line in case.lines if line.min_shift_deg is not None)


def delivered_mw(case: Case, sent_mw: np.ndarray) -> np.ndarray:
    """What reaches the to bus of each DC line. The lines are the last axis."""
    lines = case.dc_lines
    return sent_mw * [1 - line.loss_fraction for line in lines] - [line.loss_mw for line in lines]


def control_buses(case: Case) -> list[int]:
    """The bus of each control but the phase shifters."""
    ends = (getattr(line, end) for end in ("from_bus", "to_bus") for line in case.dc_lines)
    return [case.bus_index[bus] for bus in (*(unit.bus for unit in case.units), *ends)]


def dc_ends(case: Case, outage: Outage) -> list[int]:
    """The controls at both ends of the DC lines that an outage takes."""
    firsts = len(case.units), len(case.units) + len(case.dc_lines)
    return [first + case.dc_line_index[name] for name in outage.dc_lines for first in firsts]

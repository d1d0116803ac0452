"""The input of a ranking."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot:
    """One solved hour. Buses and lines are counted from 0, and flow runs from ``from_bus`` to ``to_bus``."""

    from_bus: np.ndarray
    to_bus: np.ndarray
    susceptance: np.ndarray
    """By line, in any one unit. It is zero for an open line."""
    flow_mw: np.ndarray
    may_open: np.ndarray
    """False for a bridge, and for any other line that must stay as it is."""
    shadow_price: np.ndarray
    """By line, summed over its limits in all states, in $/MWh. It is negative for flow to the from bus."""
    violation_mw: np.ndarray
    """Each line's worst overload."""
    price: np.ndarray
    """Each bus's LMP, in $/MWh."""
    offer_price: np.ndarray
    """The offer prices of the running units, summed by bus."""
    limit_mw: np.ndarray | None = None
    emergency_limit_mw: np.ndarray | None = None
    """By line, before and after an outage, in the direction of its flow. It is ``inf`` for no limit."""
    line_names: np.ndarray | None = None
    bus_names: np.ndarray | None = None
    """ruc gives the limits and the names. No built-in ranking reads them, so another caller need not."""

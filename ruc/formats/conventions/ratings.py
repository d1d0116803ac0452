"""The three ratings that MATPOWER and PSS/E give a branch."""

from math import inf

from ruc.case import Line
from ruc.case.series import at

LEAST_RATE_MW, MOST_RATE_MW = 1e-6, 99999.0
"""The ratings written for 0 MW, and for no limit after an outage alone. A 0 could mean neither."""


def limits_mw(rate_a: float, rate_b: float, rate_c: float) -> tuple[float, float | None]:
    """The normal limit, and the emergency limit if it differs. A rating of 0 is no limit."""
    emergency = rate_c or rate_b or rate_a
    return rate_a or inf, None if emergency == rate_a else emergency


def rates_mw(line: Line) -> tuple[float, float, float]:
    """Ratings A, B and C of a line in its first period. Both B and C are the limit after an outage."""
    normal = max(at(line.limit_mw, 0), LEAST_RATE_MW)
    after = normal if line.emergency_limit_mw is None else max(at(line.emergency_limit_mw, 0), LEAST_RATE_MW)
    if after == inf:
        after = 0.0 if normal == inf else max(normal, MOST_RATE_MW)
    return 0.0 if normal == inf else normal, after, after

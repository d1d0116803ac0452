"""The three ratings that MATPOWER, PSS/E and RTS-GMLC give a branch: normal, long-term and short-term."""

from math import inf
from typing import Any

from ruc.case import Case, Line
from ruc.case.parts import emergency_mw
from ruc.case.series import at
from ruc.formats.diagnostics import Diagnostics

LEAST_RATE_MW, MOST_RATE_MW = 1e-6, 99999.0
"""The ratings written for 0 MW, and for no limit after an outage alone. A 0 could mean neither."""


def emergency_and_short_term_mw(
    long_mw: float, short_mw: float, long_term: bool
) -> tuple[float, float | None]:
    """The emergency limit, or 0 with none, and the short-term limit if it differs.

    The emergency limit is the short-term rating, or with ``long_term`` the long-term one.
    """
    emergency = (long_mw or short_mw) if long_term else (short_mw or long_mw)
    return emergency, short_mw if short_mw not in (0, emergency) else None


def limits_mw(rate_a: float, rate_b: float, rate_c: float, long_term: bool) -> dict[str, Any]:
    """A line's limits, by their fields. A rating of 0 is no limit."""
    emergency, short_term = emergency_and_short_term_mw(rate_b, rate_c, long_term)
    return {
        "limit_mw": rate_a or inf,
        "emergency_limit_mw": None if emergency in (0, rate_a) else emergency,
        "short_term_limit_mw": short_term,
    }


def rates_mw(line: Line) -> tuple[float, float, float]:
    """Ratings A, B and C of a line in its first period: the normal, emergency and short-term limits."""
    normal = max(at(line.limit_mw, 0), LEAST_RATE_MW)
    emergency = max(at(emergency_mw(line), 0), LEAST_RATE_MW)
    short_term = max(emergency, at(line.short_term_limit_mw or 0.0, 0))
    unlimited = 0.0 if normal == emergency == inf else max(MOST_RATE_MW, min(normal, emergency))
    rate_b, rate_c = (unlimited if each == inf else each for each in (emergency, short_term))
    return 0.0 if normal == inf else normal, rate_b, rate_c


def note_short_term(case: Case, diagnostics: Diagnostics) -> None:
    """Note a written file whose ratings B and C differ, since ruc reads C as the emergency rating."""
    if any(line.short_term_limit_mw is not None for line in case.lines):
        diagnostics.note(
            "Rating B is the emergency limit and C the short-term one; read it with --emergency-rating long"
        )

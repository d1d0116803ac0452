"""The three ratings that MATPOWER and PSS/E give a branch."""

from math import inf


def limits_mw(rate_a: float, rate_b: float, rate_c: float) -> tuple[float, float | None]:
    """The normal limit, and the emergency limit if it differs. A rating of 0 is no limit."""
    emergency = rate_c or rate_b or rate_a
    return rate_a or inf, None if emergency == rate_a else emergency

"""The shares of a study's time limit that go to its steps."""

from ruc.case import Case
from ruc.runtime.clock import Deadline

COMMITMENT_SHARE = 0.6
"""The commitment's share, if there is switching to do."""
FIRST_COMMITMENT_SHARE = 0.5
"""Under ``--ac-commit``, the share of the commitment's time that goes to the SCUC before the loop in AC."""
AC_DC_TIME_SHARE = 0.25
"""Under ``--ac``, the DC search's share of the time that is left for switching."""
AC_SEARCH_SHARE = 0.6
"""Under ``--ac`` with ``--recommit``, the AC search's share of the time that the DC search leaves."""
LEAST_RETRY_SHARE = 0.2
"""A share of the time for switching. With less left, a search that was cut short is not repeated."""
WORTH_SHARE = 0.1
LEAST_WORTH_S = 5.0
"""The time for pricing the actions' worth, even after the search has used up the limit."""
MOST_FINISHING_SHARE = 0.5
"""The largest share of the time after the commitment that is kept back for finishing the result."""


def for_switching(case: Case, deadline: Deadline, time_limit: float | None) -> Deadline:
    """The deadline for switching, which leaves time to price, verify and write a large result."""
    finishing_s = _finishing_s(case)
    finishing_s += min(finishing_s, _worth_s(time_limit))
    return Deadline(deadline.at - min(finishing_s, MOST_FINISHING_SHARE * deadline.seconds_left))


def for_worths(deadline: Deadline, time_limit: float | None) -> Deadline:
    return Deadline.after(max(deadline.seconds_left, _worth_s(time_limit)))


def _worth_s(time_limit: float | None) -> float:
    return max(WORTH_SHARE * (time_limit or 0), LEAST_WORTH_S)


def _finishing_s(case: Case) -> float:
    """An estimate of the seconds to verify every outage in every hour, and to write the tables."""
    lines = len(case.lines)
    return case.periods * (1e-8 * lines * len(case.outages) + 1e-5 * (lines + len(case.buses)))

from math import inf

import pytest

from ruc.switching.corrective.cures import UNSOLVED, Violations, breaks_another

COLLAPSE = Violations({UNSOLVED: 1e3}, inf)
OVERLOAD = Violations({"line 1": 0.2}, 1.2)


@pytest.mark.parametrize(
    ("before", "after", "is_refused"),
    [
        (OVERLOAD, Violations({"line 1": 0.1}, 1.1), False),
        (OVERLOAD, Violations({"line 2": 0.01}, 1.01), True),
        (OVERLOAD, Violations({"bus 3": 0.01}, 0.9), True),
        (COLLAPSE, Violations({"bus 3": 0.05}, 0.9), False),
        (COLLAPSE, Violations({"bus 3": 0.05, "line 1": 0.5}, 1.5), True),
    ],
)
def test_relief_may_break_no_other_limit_but_a_voltage_that_had_collapsed(before, after, is_refused):
    assert breaks_another(before, after) == is_refused

"""The rules against the baseline, on figures typed by hand. The line is rated 200 MVA."""

from types import SimpleNamespace

import numpy as np
import pytest

from ruc import Options
from ruc.ac.rules import Rules
from ruc.ac.violations import SecurityAnalysis, Violation
from ruc.network.states import NO_OUTAGE
from ruc.network.topology import UNSWITCHED
from ruc.runtime.step_options import AcOptions

HOUR = SimpleNamespace(limit_mva=np.full((2, 1), 200.0), grid=SimpleNamespace(own_buses=1))
NETWORK = SimpleNamespace(hour=HOUR, topology=UNSWITCHED, bus_of_bar=np.array([0, 0]))
UNSOLVED = ("no_solution", -1, np.nan)


def point(objective=1000.0, deficit_mvar=5.0, shortfall_mw=2.0):
    return SimpleNamespace(objective=objective, deficit_mvar=deficit_mvar, shortfall_mw=shortfall_mw)


def rules(*before, **options):
    return Rules(SecurityAnalysis(point(), before), AcOptions.of(Options(**options)))


@pytest.mark.parametrize(
    ("before", "after", "options", "passes"),
    [
        (None, UNSOLVED, {}, False),
        (UNSOLVED, UNSOLVED, {}, True),
        (UNSOLVED, ("voltage", 0, 0.5), {}, True),
        (None, ("voltage", 0, 0.899), {}, False),
        (None, ("voltage", 0, 1.101), {}, False),
        (("voltage", 0, 0.88), ("voltage", 0, 0.861), {}, True),
        (("voltage", 0, 0.88), ("voltage", 1, 0.861), {}, True),
        (("voltage", 0, 0.88), ("voltage", 0, 0.859), {}, False),
        (("voltage", 0, 0.88), ("voltage", 0, 0.859), {"voltage_tolerance": 0.03}, True),
        (("voltage", 0, 0.88), ("voltage", 0, 1.11), {}, False),
        (("voltage", 0, 1.12), ("voltage", 0, 1.139), {}, True),
        (("voltage", 0, 1.12), ("voltage", 0, 1.141), {}, False),
        (None, ("overload", 0, 205.9), {}, True),
        (None, ("overload", 0, 206.1), {}, False),
        (None, ("overload", 0, 201.0), {"loading_tolerance": 0}, False),
        (("overload", 0, 240.0), ("overload", 0, 245.9), {}, True),
        (("overload", 0, 240.0), ("overload", 0, 246.1), {}, False),
    ],
)
def test_after_an_outage(before, after, options, passes):
    judge = rules(*([Violation(0, *before, 0.0)] if before else []), **options)
    assert (judge.outage_refusals(NETWORK, [Violation(0, *after, 0.0)]) == []) == passes


def test_another_outage_of_the_baseline_excuses_nothing():
    refusals = rules(Violation(1, *UNSOLVED, 0.0)).outage_refusals(NETWORK, [Violation(0, *UNSOLVED, 0.0)])
    assert [(each.rule, each.outage) for each in refusals] == [("no_solution", 0)]


@pytest.mark.parametrize(
    ("switched", "overloaded", "broken"),
    [
        (point(999.0, deficit_mvar=5.99), [0], []),
        (point(1000.0), [], ["costs_more"]),
        (point(999.0, deficit_mvar=6.01), [], ["support"]),
        (point(999.0, shortfall_mw=2.1), [], ["reserve"]),
        (point(999.0), [1], ["new_overload"]),
    ],
)
def test_before_any_outage(switched, overloaded, broken):
    def overload(line):
        return Violation(NO_OUTAGE, "overload", line, 201.0, 200.0)

    refusals = rules(overload(0)).intact_refusals(switched, list(map(overload, overloaded)))
    assert [each.rule for each in refusals] == broken

"""Cases with start-up and shut-down curves."""

import random
from dataclasses import replace

import numpy as np

from ruc import Interchange
from tests.oracle.cases import triangle, unit

RISING, FALLING = ((1, 25.0), (2, 10.0)), ((1, 18.0), (2, 6.0))


def coal(**more):
    terms = {"min_mw": 40, "min_down_h": 2, "startup_curve": RISING, "shutdown_curve": FALLING}
    return unit("coal", 20, 90, **terms | more)


def random_trajectories(seed):
    """Four hours of the triangle, with one unit to commit that has start-up and shut-down curves."""
    draw = random.Random(seed)
    case = triangle(tuple(draw.choice([45.0, 80.0, 150.0, 190.0]) for _ in range(4)))
    slow = coal(bus=draw.choice("bc"), no_load=draw.choice([0, 900]), initial_h=draw.choice([-3, -1, 2]))
    return replace(case, units=(*(replace(each, committable=False) for each in case.units), slow))


def with_curves_as_imports(case, on):
    """The same hours with the curves' output typed in, for a model that knows no curves."""
    imports = []
    for each, own in zip(case.units, on, strict=True):
        if each.initial_h is None:
            continue
        status = [each.initial_h < 0] * 3 + [each.initial_h > 0] * abs(each.initial_h) + list(own)
        mw = np.zeros(len(status) + 2)
        for t in range(3, len(status)):
            if status[t] and not status[t - 1]:
                for hours, step_mw in each.startup_curve:
                    mw[t - hours] += step_mw
            elif status[t - 1] and not status[t]:
                for hours, step_mw in each.shutdown_curve:
                    mw[t + hours - 1] += step_mw
        imports.append(Interchange(name=each.name, bus=each.bus, import_mw=tuple(mw[-2 - case.periods : -2])))
    return replace(case, interchanges=tuple(imports))

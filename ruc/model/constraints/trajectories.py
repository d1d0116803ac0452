"""Start-up and shut-down curves: output that follows from a start or a stop while the unit is off."""

from ruc.case.trajectories import by_periods_away, left_of_earlier_stop, most_off_mw
from ruc.model.constraints.algebra import pyo
from ruc.model.constraints.terms import UnitTerms


def add_trajectories(model: pyo.ConcreteModel, units: list[UnitTerms], period_h: float) -> None:
    """A column of its own carries the output, since a start's column injects only in the start's hour."""
    units = [g for g in units if most_off_mw(g.unit)]
    model.off_output = pyo.Var([(g.index, t) for g in units for t in model.hours])
    model.trajectory = pyo.ConstraintList()
    for g in units:
        rising_mw = by_periods_away(g.unit.startup_curve, period_h)
        falling_mw = by_periods_away(g.unit.shutdown_curve, period_h)
        left_mw = dict(enumerate(left_of_earlier_stop(g.unit, period_h)))
        for t in model.hours:
            output = model.off_output[g.index, t]
            output.bounds = (0, most_off_mw(g.unit))
            model.injections[g.bus, t].append(output)
            starts = zip(rising_mw, model.hours[t + 1 :], strict=False)
            stops = zip(falling_mw, model.hours[t::-1], strict=False)
            rising = sum(mw * model.start[g.index, later] for mw, later in starts)
            falling = sum(mw * model.stop[g.index, earlier] for mw, earlier in stops)
            model.trajectory.add(output - rising - falling == left_mw.get(t, 0.0))

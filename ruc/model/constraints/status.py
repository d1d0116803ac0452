"""The units' status, starts and stops, and the costs of starting and stopping."""

from ruc.case import Case, Unit
from ruc.model.constraints.algebra import pyo
from ruc.model.constraints.terms import UnitTerms

BEFORE_HORIZON = -1


def add_unit_status(model: pyo.ConcreteModel, units: list[UnitTerms]) -> None:
    """Three binaries a period, with the minimum up and down times of Rajan and Takriti (2005)."""
    hours = model.hours
    model.on = pyo.Var(
        [(g.index, t) for g in units for t in hours],
        within=pyo.Binary,
        bounds=lambda _, g, t: units[g].on_bounds[t],
    )
    units = [g for g in units if g.is_intertemporal]
    model.start = pyo.Var([(g.index, t) for g in units for t in hours], within=pyo.Binary)
    model.stop = pyo.Var(model.start.index_set(), within=pyo.Binary)
    model.transition, model.min_up, model.min_down = (pyo.ConstraintList() for _ in range(3))

    for g in units:
        on, start, stop = ([var[g.index, t] for t in hours] for var in (model.on, model.start, model.stop))
        if g.unit.initial_h is None:
            start[0].setub(0)
            stop[0].setub(0)
        else:
            model.transition.add(on[0] - start[0] + stop[0] == int(g.unit.initial_h > 0))
        if g.initial_mw is not None and g.initial_mw > g.shutdown_mw[0] + 1e-6:
            stop[0].setub(0)
        for t in hours:
            if t > 0:
                model.transition.add(on[t] - on[t - 1] - start[t] + stop[t] == 0)
            model.min_up.add(sum(start[max(0, t - g.min_up + 1) : t + 1]) - on[t] <= 0)
            model.min_down.add(sum(stop[max(0, t - g.min_down + 1) : t + 1]) + on[t] <= 1)


def add_start_costs(model: pyo.ConcreteModel, case: Case, units: list[UnitTerms]) -> None:
    """Start-up costs by matching (Knueven et al., 2020, doi:10.1007/s12532-020-00176-5).

    Every start pays the coldest price, and gets back the difference when it is matched with a recent stop.
    """
    model.restart = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
    model.one_stop_a_restart, model.one_restart_a_stop = pyo.ConstraintList(), pyo.ConstraintList()
    for g in units:
        if not (g.is_intertemporal and g.unit.committable):
            continue
        coldest = _startup_cost(g.unit, float("inf"))
        restarts_after: dict[int, list[pyo.Var]] = {}
        for t in model.hours:
            model.costs.append(coldest * model.start[g.index, t])
            model.costs.append(g.unit.shutdown_cost * model.stop[g.index, t])
            restarts = []
            for stopped, off_h in _earlier_stops(case, g, t):
                if (refund := coldest - _startup_cost(g.unit, off_h)) <= 0:
                    break
                restart = model.restart[g.index, t, stopped]
                model.costs.append(-refund * restart)
                restarts.append(restart)
                restarts_after.setdefault(stopped, []).append(restart)
            if restarts:
                model.one_stop_a_restart.add(sum(restarts) - model.start[g.index, t] <= 0)
        for stopped, restarts in restarts_after.items():
            stop = 1 if stopped == BEFORE_HORIZON else model.stop[g.index, stopped]
            model.one_restart_a_stop.add(sum(restarts) - stop <= 0)


def _earlier_stops(case: Case, g: UnitTerms, t: int) -> list[tuple[int, float]]:
    """The stops that a start could follow, the latest first, each with the hours since."""
    stops = [(stopped, (t - stopped) * case.period_h) for stopped in range(t - g.min_down, -1, -1)]
    if g.unit.initial_h is not None and g.unit.initial_h < 0:
        stops.append((BEFORE_HORIZON, t * case.period_h - g.unit.initial_h))
    return stops


def _startup_cost(unit: Unit, off_h: float) -> float:
    reached = [cost for hours, cost in unit.startup_costs if off_h >= hours - 1e-9]
    return reached[-1] if reached else unit.startup_costs[0][1] if unit.startup_costs else 0.0

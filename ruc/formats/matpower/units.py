"""The generators of a MATPOWER case."""

from math import inf

from ruc.case import Unit
from ruc.case.costs import Curve
from ruc.formats.conventions.hard_limits import NO_LIMIT_MW, output_range
from ruc.formats.diagnostics import NO_COST, Diagnostics
from ruc.formats.matpower.costs import cost_curve
from ruc.formats.matpower.network import Grid
from ruc.formats.matpower.table import Row, column, label
from ruc.runtime.words import count

PC1, PC2, RAMP_AGC, RAMP_10, RAMP_30 = 10, 11, 16, 17, 18
PG, QMAX, QMIN, VG, PMAX, PMIN = 1, 3, 4, 5, 8, 9


def read_units(grid: Grid) -> tuple[Unit, ...]:
    costs, listed = grid.tables["gencost"], len(grid.tables["gen"].rows)
    if costs and len(costs.rows) not in (listed, 2 * listed):
        grid.diagnostics.fault(
            costs.place(0, "gencost"),
            f"has {count(len(costs.rows), 'row')} for {count(listed, 'generator')}; give one for each",
        )
    if any(any(row[4:]) for row in costs.rows[listed:]):
        grid.diagnostics.note("The costs of reactive power in gencost are not used, in AC either")
    fuels = _fuels(grid, listed)
    units = []
    for name, place, row in grid.in_service("gen", "generator", status=7, ends=1):
        index = int(name) - 1
        cost: Curve = NO_COST
        startup_cost = shutdown_cost = 0.0
        if index < len(costs.rows):
            with grid.diagnostics.at(costs.place(index, f"cost of generator {name}")):
                cost = cost_curve(costs.rows[index])
                startup_cost, shutdown_cost = costs.rows[index][1:3]
        if column(row, PC1) != column(row, PC2):
            grid.diagnostics.note(
                "Reactive limits are Qmin and Qmax, not the capability curve", f"generator {name}"
            )
        ramp = _ramp_mw_per_h(name, row, grid.diagnostics)
        min_mw, max_mw = output_range(row[PMIN], row[PMAX])
        units.append(
            Unit(
                name=name,
                place=place,
                bus=label(row[0]),
                max_mw=max_mw,
                min_mw=min_mw,
                cost=cost,
                fuel=fuels[index],
                ramp_up_mw_per_h=ramp,
                ramp_down_mw_per_h=ramp,
                startup_costs=((0.0, startup_cost),) if startup_cost else (),
                shutdown_cost=shutdown_cost,
                min_mvar=row[QMIN],
                max_mvar=row[QMAX],
                mvar_per_mw=_mvar_per_mw(name, row, grid.diagnostics),
                dispatch_mw=None if costs else row[PG],
                voltage_pu=None if costs or not row[VG] > 0 else row[VG],
            )
        )
    return tuple(units)


def sizes_mw(grid: Grid) -> list[float]:
    """The size of every load, shunt and stated limit of output, in service or not."""
    sizes = [mw for row in grid.tables["bus"].rows for mw in (row[2], row[4])]
    sizes += [mw for row in grid.tables["gen"].rows for mw in (row[PMIN], row[PMAX])]
    return [abs(mw) for mw in sizes if abs(mw) < NO_LIMIT_MW]


def _mvar_per_mw(name: str, row: Row, diagnostics: Diagnostics) -> float | None:
    """The power factor of a dispatchable load, as MVAr per MW: its one reactive limit over its Pmin."""
    if not (-NO_LIMIT_MW < row[PMIN] < 0 and row[PMAX] == 0 and (row[QMIN] or row[QMAX])):
        return None
    if (row[QMIN] and row[QMAX]) or abs(row[QMIN] + row[QMAX]) == inf:
        diagnostics.note(
            "A dispatchable load without one finite reactive limit has a free power factor",
            f"generator {name}",
        )
        return None
    return (row[QMIN] + row[QMAX]) / row[PMIN]


def _fuels(grid: Grid, listed: int) -> list[str]:
    for field in ("genfuel", "gentype"):
        if len(labels := [text for row in grid.tables[field].texts for text in row]) == listed:
            return [text.strip() for text in labels]
    # RTS-GMLC gives a name, a type and a fuel.
    names = grid.tables["gen_name"].texts
    return [row[2] if len(row) == 3 else "" for row in names] if len(names) == listed else [""] * listed


def _ramp_mw_per_h(name: str, row: Row, diagnostics: Diagnostics) -> float:
    ramp_30 = column(row, RAMP_30)
    if ramp_30 <= 0:
        return inf
    # No unit moves as far in one minute as in thirty: such a file repeats the rate per minute.
    if row[RAMP_AGC] == row[RAMP_10] == ramp_30:
        diagnostics.note(
            "RAMP_30 equals RAMP_10 and RAMP_AGC, so it is read as MW a minute", f"generator {name}"
        )
        return 60 * ramp_30
    return 2 * ramp_30

"""The buses, branches, switches and DC lines of a MATPOWER case."""

from collections.abc import Iterator
from math import inf, isnan

import numpy as np

from ruc.case import Bus, Case, DcLine, Line
from ruc.case.graph import find_islands
from ruc.case.power_flow_case import ISOLATED, REFERENCE
from ruc.formats.conventions.ratings import limits_mw
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.matpower.costs import linear_price
from ruc.formats.matpower.table import Row, Tables, column, label
from ruc.runtime.words import count

PANDAPOWER_RATING_MW = 100.0


class Grid:
    """MATPOWER's tables, with the rows that are in service."""

    def __init__(self, tables: Tables, diagnostics: Diagnostics) -> None:
        self.tables = tables
        self.diagnostics = diagnostics
        buses = tables["bus"].rows
        live = {row[0] for row in buses if row[1] != ISOLATED}
        self._isolated = {row[0] for row in buses} - live

    def in_service(self, table: str, noun: str, status: int, ends: int) -> Iterator[tuple[str, str, Row]]:
        """The rows in service whose first ``ends`` columns name no isolated bus."""
        for name, place, row in self.tables[table].numbered(noun):
            if isnan(row[status]):
                self.diagnostics.fault(place, "its status is not a number; use 1 or 0")
            elif row[status] > 0 and self._isolated.isdisjoint(row[:ends]):
                yield name, place, row
            elif row[status] > 0:
                self.diagnostics.note("Left out with their isolated buses", f"{noun} {name}")


def read_buses(grid: Grid) -> tuple[Bus, ...]:
    table = grid.tables["bus"]
    buses = []
    for index, row in enumerate(table.rows):
        number, kind, load_mw, load_mvar, shunt_mw, shunt_mvar, area, _, _, base_kv, _, high, low = row[:13]
        name = label(number)
        place = table.place(index, f"bus {name}")
        if not number.is_integer():
            grid.diagnostics.fault(place, "a bus number must be a whole number")
        if kind not in (1, 2, REFERENCE, ISOLATED):
            grid.diagnostics.note(
                "Buses whose type is not 1, 2, 3 or 4 are taken as in service", f"bus {name}"
            )
        if kind == ISOLATED:
            load = f" ({load_mw:g} MW of load)" if load_mw else ""
            grid.diagnostics.note("Isolated buses (type 4) are left out with their load", f"bus {name}{load}")
            continue
        buses.append(
            Bus(
                name=name,
                place=place,
                load_mw=load_mw,
                shunt_mw=shunt_mw,
                zone=label(area),
                reference=kind == REFERENCE,
                base_kv=base_kv,
                load_mvar=load_mvar,
                shunt_mvar=shunt_mvar,
                min_voltage_pu=0.0 if low == -inf else low,
                max_voltage_pu=high,
            )
        )
    return tuple(buses)


def note_shared_references(case: Case, diagnostics: Diagnostics) -> None:
    """Note islands with several reference buses. MATPOWER fixes all their angles, which steers flows."""
    references = [index for index, bus in enumerate(case.buses) if bus.reference]
    if len(references) < 2:
        return
    ends = [(case.bus_index.get(line.from_bus), case.bus_index.get(line.to_bus)) for line in case.lines]
    joined = np.array([pair for pair in ends if None not in pair], dtype=int).reshape(-1, 2).T
    islands = find_islands(len(case.buses), *joined)[references]
    for index in np.compress(np.bincount(islands)[islands] > 1, references):
        diagnostics.note(
            "Unlike in MATPOWER, the angles between the reference buses of one island are free",
            f"bus {case.buses[index].name}",
        )


def read_branches(grid: Grid, long_term: bool) -> tuple[Line, ...]:
    lines, unrated_mw = [], _placeholder_rating_mw(grid)
    for name, place, row in grid.in_service("branch", "branch", status=10, ends=2):
        from_bus, to_bus, resistance, reactance, charging, rate_a, rate_b, rate_c, tap, shift = row[:10]
        low, high = column(row, 11), column(row, 12)
        if low == high == 0:
            low, high = -inf, inf
        elif low == 0 or high == 0:
            grid.diagnostics.note(
                "As in MATPOWER, an angle limit of 0 holds unless both are 0", f"branch {name}"
            )
        lines.append(
            Line(
                name=name,
                place=place,
                from_bus=label(from_bus),
                to_bus=label(to_bus),
                reactance_pu=reactance,
                **limits_mw(0.0 if rate_a == unrated_mw else rate_a, rate_b, rate_c, long_term),
                tap=tap or 1.0,
                shift_deg=shift,
                min_angle_deg=-inf if low <= -360 else low,
                max_angle_deg=inf if high >= 360 else high,
                resistance_pu=resistance,
                charging_pu=charging,
            )
        )
    return tuple(lines)


def _placeholder_rating_mw(grid: Grid) -> float | None:
    """The rating that means no limit: 100 MW in pandapower's export for a power flow."""
    ratings = {row[5] for row in grid.tables["branch"].rows} - {0}
    if "svc" not in grid.tables or grid.tables["gencost"] or PANDAPOWER_RATING_MW not in ratings:
        return None
    if len(ratings) == 1:
        grid.diagnostics.note(
            "Every rating is 100 MW, which pandapower writes for none, so no line has a limit"
        )
        return PANDAPOWER_RATING_MW
    grid.diagnostics.note('A rating of 100 MW may be what pandapower writes for none; export with mode="opf"')
    return None


def read_switches(grid: Grid) -> tuple[Line, ...]:
    """PowerModels' closed switches, as lines without reactance."""
    return tuple(
        Line(
            name=f"switch {name}",
            place=place,
            from_bus=label(row[0]),
            to_bus=label(row[1]),
            reactance_pu=0.0,
            limit_mw=row[5] or inf,
        )
        for name, place, row in grid.in_service("switch", "switch", status=6, ends=2)
        if row[4]
    )


def read_dc_lines(grid: Grid) -> tuple[DcLine, ...]:
    costs, listed = grid.tables["dclinecost"], len(grid.tables["dcline"].rows)
    if costs and len(costs.rows) != listed:
        grid.diagnostics.fault(
            costs.place(0, "dclinecost"),
            f"has {count(len(costs.rows), 'row')} for {count(listed, 'DC line')}",
        )
    dc_lines = []
    for name, place, row in grid.in_service("dcline", "DC line", status=2, ends=2):
        index, price = int(name) - 1, 0.0
        if index < len(costs.rows):
            with grid.diagnostics.at(costs.place(index, f"cost of DC line {name}")):
                price = linear_price(costs.rows[index])
        if row[9] < 0 and row[16]:
            grid.diagnostics.note(
                "As in MATPOWER, a DC line's proportional loss is a gain when it flows backwards", f"dc{name}"
            )
        if any(row[11:15]):
            grid.diagnostics.note("In AC, the ends of a DC line give no reactive power", f"dc{name}")
        dc_lines.append(
            DcLine(
                name=f"dc{name}",
                place=place,
                from_bus=label(row[0]),
                to_bus=label(row[1]),
                min_mw=row[9],
                max_mw=row[10],
                loss_mw=row[15],
                loss_fraction=row[16],
                price=price,
            )
        )
    return tuple(dc_lines)

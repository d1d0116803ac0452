"""A whole result that no solver made: three buses in a ring, for one hour."""

from dataclasses import asdict

import pandas as pd

from ruc.case import Bus, Case, Line, Polynomial, Unit
from ruc.results.result import Result
from ruc.runtime.options import Options
from ruc.schema.columns import COST_COLUMNS, TABLES


def triangle(buses=("1", "2", "3"), lines=("1", "2", "3"), units=("1", "2")):
    """150 MW at the third bus, from $10 at the first and $30 at the second, over equal reactances.

    The direct line carries 2/3 of the cheap output and 1/3 of the dear, so its 60 MW limit forces 30 and 120.
    With it open, the cheap unit serves all.
    """
    (a, b, c), (ab, bc, ac), (cheap, dear) = buses, lines, units
    case = Case(
        name="triangle",
        buses=(Bus(name=a, reference=True), Bus(name=b), Bus(name=c, load_mw=150.0)),
        lines=(
            Line(name=ab, from_bus=a, to_bus=b, reactance_pu=0.1),
            Line(name=bc, from_bus=b, to_bus=c, reactance_pu=0.1),
            Line(name=ac, from_bus=a, to_bus=c, reactance_pu=0.1, limit_mw=60.0),
        ),
        units=(
            Unit(name=cheap, bus=a, max_mw=200.0, cost=Polynomial((0.0, 10.0))),
            Unit(name=dear, bus=b, max_mw=200.0, cost=Polynomial((0.0, 30.0))),
        ),
    )
    old, new, none = "baseline", "switched", float("nan")
    rows = {
        "hourly_costs": [(1, 150.0, 1, 3900.0, 1500.0, 2400.0, 2400 / 39, 1500.0, 0.0, 0.0, 1)],
        "dispatch": [
            (old, 1, cheap, a, 1, 30.0, 300.0),
            (old, 1, dear, b, 1, 120.0, 3600.0),
            (new, 1, cheap, a, 1, 150.0, 1500.0),
            (new, 1, dear, b, 1, 0.0, 0.0),
        ],
        "flows": [
            (old, 1, ab, a, b, -30.0, none),
            (old, 1, bc, b, c, 90.0, none),
            (old, 1, ac, a, c, 60.0, 60.0),
            (new, 1, ab, a, b, 150.0, none),
            (new, 1, bc, b, c, 150.0, none),
            (new, 1, ac, a, c, 0.0, 60.0),
        ],
        "prices": [
            *((old, 1, bus, 10 + more, 10.0, more, 0.0) for bus, more in ((a, 0.0), (b, 20.0), (c, 40.0))),
            *((new, 1, bus, 10.0, 10.0, 0.0, 0.0) for bus in buses),
        ],
        "constraints": [(old, 1, ac, "", 60.0, 60.0, 60.0, 0.0, "line", 1)],
        "candidates": [(1, 1, 1, ac, "binding", 2400.0, 0.0, 1)],
        "switching": [(1, ac, a, c, 2400.0)],
        "search": [(1, 1, none)],
        "settlement": [
            (old, 1, 7500.0, 3900.0, 3900.0, 0.0, 3600.0, 0.0),
            (new, 1, 1500.0, 1500.0, 1500.0, 0.0, 0.0, 0.0),
        ],
        "unit_settlement": [
            (old, cheap, 30.0, 300.0, 0.0, 300.0, 0.0, 0.0),
            (old, dear, 120.0, 3600.0, 0.0, 3600.0, 0.0, 0.0),
            (new, cheap, 150.0, 1500.0, 0.0, 1500.0, 0.0, 0.0),
            (new, dear, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0),
        ],
    }
    tables = {name: pd.DataFrame(rows.get(name, []), columns=columns) for name, columns in TABLES.items()}
    totals = {column: tables["hourly_costs"][column].sum() for column in COST_COLUMNS}
    summary = {
        "format_version": 1,
        "status": "solved",
        "case": "triangle",
        "options": {**asdict(Options(commit="all-on")), "keep_closed": [], "order": []},
        "versions": {},
        "totals": {**totals, "switchings": 1, "switch_cost": 0.25},
        "commitment": {"objective": 3900.0, "bound": 3900.0, "gap": 0.0},
        "seconds": {},
        "notes": [],
    }
    return Result(case, summary, tables)

"""A unit's costs, from its own row and from the tables of offers, polynomials and start-up costs."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import zip_longest

from ruc.case import Piecewise, Polynomial, Unit
from ruc.case.costs import Curve
from ruc.case.own_dispatch import pays_for_redispatch
from ruc.case.validate.units import lacks_cost
from ruc.formats.native import schema
from ruc.formats.native.builder import CaseBuilder, Record
from ruc.formats.native.series import open_by_hour
from ruc.formats.native.sheet.table import Table


def read_costs(builder: CaseBuilder, earlier: Mapping[str, Unit] = {}) -> None:
    """Give each unit that has any cost in the tables its ``cost`` and its ``startup_costs``.

    If the tables lie over ``earlier`` units, those units keep the values that the tables leave empty.
    """
    curves: dict[str, dict[float | None, Curve]] = defaultdict(dict)
    sources = {}
    for table, row, record, hour, curve in (*_offers(builder, earlier), *_polynomials(builder)):
        if hour in curves[record["name"]]:
            table.fault(row, None, f"unit {record['name']} already has a cost curve")
        curves[record["name"]][hour], sources[record["name"]] = curve, table.source
    for name, by_hour in curves.items():
        record = builder.by_key[Unit][name,]
        if ignored := [key for key in schema.POLYNOMIAL_COLUMNS if record.pop(key, None)]:
            builder.faults.append(
                f"{record['place']}: it has both {ignored[0]} and a curve in {sources[name]}; keep one"
            )
        if None not in by_hour:
            by_hour = _by_hour(earlier.get(name)) | by_hour
        record["cost"] = _over_horizon(builder, by_hour, f"unit {name} in {sources[name]}")
    for name, field in {"startup_costs": "startup_costs", **schema.CURVE_TABLES}.items():
        _steps(builder, name, field)
    for record in builder.rows[Unit]:
        unit = earlier.get(record.get("name", ""))
        _own_running_cost(builder, record, unit)
        _own_startup_cost(builder, record, unit)


def _by_hour(unit: Unit | None) -> dict[float | None, Curve]:
    """An earlier unit's cost curves by hour. The key ``None`` is for a curve of all hours."""
    if unit is None or lacks_cost(unit) or pays_for_redispatch(unit):
        return {}
    return dict(enumerate(unit.cost, 1)) if isinstance(unit.cost, tuple) else {None: unit.cost}


def _own_running_cost(builder: CaseBuilder, record: Record, earlier: Unit | None) -> None:
    terms = [record.pop(key, None) for key in schema.POLYNOMIAL_COLUMNS]
    if terms == [None] * len(terms):
        return
    curves = list(_by_hour(earlier).values()) or [Polynomial()]
    if any(isinstance(curve, Piecewise) for curve in curves):
        if terms[1] is not None:
            builder.note(record, "its price takes the place of its offers")
        elif terms[2]:
            builder.faults.append(
                f"{record['place']}: its cost is piecewise, so a quadratic_cost needs a price too"
            )
    changed = tuple(_with_terms(curve, terms) for curve in curves)
    record["cost"] = changed if earlier and isinstance(earlier.cost, tuple) else changed[0]


def _with_terms(curve: Curve, terms: list[float | None]) -> Curve:
    """A curve with new terms. A no-load cost alone shifts a piecewise curve to that cost at 0 MW."""
    no_load_cost, price, _ = terms
    if isinstance(curve, Piecewise) and price is None:
        rise = 0.0 if no_load_cost is None else no_load_cost - curve(0.0)
        return Piecewise(tuple((mw, cost + rise) for mw, cost in curve.points))
    kept = curve.coefficients if isinstance(curve, Polynomial) else (_no_load_cost(curve),)
    merged = [old if new is None else new for new, old in zip_longest(terms, kept)]
    while merged[-1] is None:
        merged.pop()
    return Polynomial(tuple(term or 0.0 for term in merged))


def _no_load_cost(curve: Curve) -> float:
    """A curve's cost at 0 MW. Offers that begin above 0 MW state no no-load cost."""
    return 0.0 if isinstance(curve, Piecewise) and curve.points[0][0] > 0 else curve(0.0)


def _own_startup_cost(builder: CaseBuilder, record: Record, earlier: Unit | None) -> None:
    if (cost := record.pop("startup_cost", None)) is None:
        return
    if "startup_costs" in record:
        if cost:
            builder.faults.append(
                f"{record['place']}: it has both startup_cost and rows of startup_costs; keep one"
            )
        return
    if earlier is not None and len(earlier.startup_costs) > 1:
        builder.note(record, "its startup_cost takes the place of its hot and cold ones")
    record["startup_costs"] = ((0.0, cost),)


def _groups(builder: CaseBuilder, table: Table) -> Iterator[tuple[Record, float | None, list[int]]]:
    """The rows of each unit and hour."""
    groups = defaultdict(list)
    names = builder.named(table, "unit", Unit)
    for row, hour in enumerate(table.numbers(table.find("hour"))):
        if hour is None or (hour.is_integer() and hour >= 1):
            groups[names[row], hour].append(row)
        elif not math.isnan(hour):
            table.fault(row, table.find("hour"), "hours are whole numbers from 1")
    for (name, hour), rows in groups.items():
        if (record := builder.find(Unit, (name,), table.place(rows[0]))) is not None:
            yield record, hour, rows


def _offers(
    builder: CaseBuilder, earlier: Mapping[str, Unit]
) -> Iterator[tuple[Table, int, Record, float | None, Curve]]:
    table = open_by_hour(builder, "offers", ("unit", "mw"))
    if table is None:
        return
    output_mw = table.filled_numbers(table.keys.index("mw"))
    costs, prices = (table.numbers(table.find(key)) for key in ("cost", "price"))
    priced = []
    for record, hour, rows in _groups(builder, table):
        points = []
        if costs[rows[0]] is None:
            curves = _by_hour(earlier.get(record["name"]))
            was = curves.get(hour) or next(iter(curves.values()), Polynomial())
            points.append((0.0, record.get("no_load_cost", _no_load_cost(was))))
            priced.append(record)
        for row in rows:
            mw, cost, price = output_mw[row], costs[row], prices[row]
            if cost is not None and price is None:
                points.append((mw, cost))
            elif price is not None and cost is None:
                last_mw, last_cost = points[-1]
                points.append((mw, last_cost + price * (mw - last_mw)))
            else:
                table.fault(row, None, "it needs either a cost in $/h or a price in $/MWh")
                points.append((mw, math.nan))
        is_sound = not any(math.isnan(mw + cost) for mw, cost in points)
        if not (is_sound or table.faults):  # A faulty cell is reported already, but infinite cells are not.
            table.fault(rows[0], None, "the offer has a value that is not finite")
        yield table, rows[0], record, hour, Piecewise(tuple(points)) if is_sound else Polynomial()
    for record in priced:
        record.pop("no_load_cost", None)


def _polynomials(builder: CaseBuilder) -> Iterator[tuple[Table, int, Record, float | None, Curve]]:
    table = open_by_hour(builder, "polynomials", ("unit", "coefficients"))
    if table is None:
        return
    column = table.keys.index("coefficients")
    cells = table.texts(column)
    for record, hour, rows in _groups(builder, table):
        for row in rows:
            terms = [table.number(row, column, word) or 0.0 for word in cells[row].split()]
            yield table, row, record, hour, Polynomial(() if any(map(math.isnan, terms)) else tuple(terms))


def _over_horizon(
    builder: CaseBuilder, by_hour: dict[float | None, Curve], source: str
) -> Curve | tuple[Curve, ...]:
    """One curve, or a curve for each hour. A curve with no hour fills the hours that have no other."""
    hours = [int(hour) for hour in by_hour if hour is not None]
    if not hours:
        return by_hour[None]
    periods = max(*hours, builder.horizon.periods or 1) if None in by_hour else max(hours)
    if builder.fits_horizon(periods, source):
        missing = [hour for hour in range(1, periods + 1) if hour not in by_hour]
        if None in by_hour or not missing:
            return tuple(by_hour.get(hour) or by_hour[None] for hour in range(1, periods + 1))
        builder.faults.append(f"{source} has no curve for hour {missing[0]}")
    return Polynomial()


def _steps(builder: CaseBuilder, name: str, field: str) -> None:
    keys = schema.LIST_TABLES[name]
    if (table := builder.open(name, keys, keys)) is None:
        return
    steps = list(zip(*(table.filled_numbers(table.keys.index(key)) for key in keys[1:]), strict=True))
    for record, _, rows in _groups(builder, table):
        record[field] = tuple(sorted(steps[row] for row in rows if not any(map(math.isnan, steps[row]))))

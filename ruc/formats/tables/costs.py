"""A unit's costs, from its own row and from the tables of offers, polynomials and start-up costs."""

import math
from collections import defaultdict
from collections.abc import Iterator

from ruc.case import Piecewise, Polynomial, Unit
from ruc.case.costs import Curve
from ruc.formats.tables import schema
from ruc.formats.tables.drafts import Draft, Drafts
from ruc.formats.tables.table import Table


def read_costs(drafts: Drafts) -> None:
    """Give each unit that has any cost in the tables its ``cost`` and its ``startup_costs``."""
    curves: dict[str, dict[float | None, Curve]] = defaultdict(dict)
    sources = {}
    for table, row, draft, hour, curve in (*_offers(drafts), *_polynomials(drafts)):
        if hour in curves[draft["name"]]:
            table.fault(row, None, f"unit {draft['name']} already has a cost curve")
        curves[draft["name"]][hour], sources[draft["name"]] = curve, table.source
    for name, by_hour in curves.items():
        draft = drafts.by_key[Unit][name,]
        if ignored := [key for key in schema.POLYNOMIAL_COLUMNS if draft.pop(key, None)]:
            drafts.faults.append(
                f"{draft['place']}: it has both {ignored[0]} and a curve in {sources[name]}; keep one"
            )
        draft["cost"] = _over_horizon(drafts, by_hour, f"unit {name} in {sources[name]}")
    _startup_costs(drafts)
    for draft in drafts.rows.get(Unit, ()):
        terms = [draft.pop(key, None) for key in schema.POLYNOMIAL_COLUMNS]
        while terms and terms[-1] is None:
            terms.pop()
        if terms:
            draft["cost"] = Polynomial(tuple(term or 0.0 for term in terms))
        if (cost := draft.pop("startup_cost", None)) is not None:
            if cost and "startup_costs" in draft:
                drafts.faults.append(
                    f"{draft['place']}: it has both startup_cost and rows of startup_costs; keep one"
                )
            draft.setdefault("startup_costs", ((0.0, cost),))


def _groups(drafts: Drafts, table: Table) -> Iterator[tuple[Draft, float | None, list[int]]]:
    """The rows of each unit and hour."""
    groups = defaultdict(list)
    for row, key in enumerate(
        zip(table.texts(table.find("unit")), table.numbers(table.find("hour")), strict=True)
    ):
        if key[1] is None or (key[1].is_integer() and key[1] >= 1):
            groups[key].append(row)
        elif not math.isnan(key[1]):
            table.fault(row, table.find("hour"), "hours are whole numbers from 1")
    for (name, hour), rows in groups.items():
        if (draft := drafts.find(Unit, (name,), table.place(rows[0]))) is not None:
            yield draft, hour, rows


def _offers(drafts: Drafts) -> list[tuple[Table, int, Draft, float | None, Curve]]:
    table = drafts.open("offers", schema.LIST_TABLES["offers"], ("unit", "mw"))
    if table is None:
        return []
    steps = list(
        zip(
            table.filled_numbers(table.keys.index("mw")),
            *(table.numbers(table.find(key)) for key in ("cost", "price")),
            strict=True,
        )
    )
    found, priced = [], []
    for draft, hour, rows in _groups(drafts, table):
        points = []
        if steps[rows[0]][1] is None:
            points.append((0.0, draft.get("no_load_cost", 0.0)))
            priced.append(draft)
        for row in rows:
            mw, cost, price = steps[row]
            if cost is not None and price is None:
                points.append((mw, cost))
            elif price is not None and cost is None:
                last_mw, last_cost = points[-1]
                points.append((mw, last_cost + price * (mw - last_mw)))
            else:
                table.fault(row, None, "it needs either a cost in $/h or a price in $/MWh")
                points.append((mw, math.nan))
        is_sound = not any(math.isnan(mw + cost) for mw, cost in points)
        found.append(
            (table, rows[0], draft, hour, Piecewise(tuple(points)) if is_sound else _unsound(table, rows[0]))
        )
    for draft in priced:
        draft.pop("no_load_cost", None)
    return found


def _unsound(table: Table, row: int) -> Curve:
    """Stands in for a curve with a cell at fault. Infinite cells can also add up to no number."""
    if not table.faults:
        table.fault(row, None, "the offer has a value that is not finite")
    return Polynomial()


def _polynomials(drafts: Drafts) -> Iterator[tuple[Table, int, Draft, float | None, Curve]]:
    table = drafts.open("polynomials", schema.LIST_TABLES["polynomials"], ("unit", "coefficients"))
    if table is None:
        return
    column = table.keys.index("coefficients")
    cells = table.texts(column)
    for draft, hour, rows in _groups(drafts, table):
        for row in rows:
            terms = [table.number(row, column, word) or 0.0 for word in cells[row].split()]
            yield table, row, draft, hour, Polynomial(() if any(map(math.isnan, terms)) else tuple(terms))


def _over_horizon(
    drafts: Drafts, by_hour: dict[float | None, Curve], source: str
) -> Curve | tuple[Curve, ...]:
    """A curve with no hour holds in the hours that have none of their own."""
    hours = [int(hour) for hour in by_hour if hour is not None]
    if not hours:
        return by_hour[None]
    periods = max(*hours, drafts.periods or 1) if None in by_hour else max(hours)
    if drafts.fits_horizon(periods, source):
        missing = [hour for hour in range(1, periods + 1) if hour not in by_hour]
        if None in by_hour or not missing:
            return tuple(by_hour.get(hour) or by_hour[None] for hour in range(1, periods + 1))
        drafts.faults.append(f"{source} has no curve for hour {missing[0]}")
    return Polynomial()


def _startup_costs(drafts: Drafts) -> None:
    keys = schema.LIST_TABLES["startup_costs"]
    if (table := drafts.open("startup_costs", keys, keys)) is None:
        return
    steps = list(zip(*(table.filled_numbers(table.keys.index(key)) for key in keys[1:]), strict=True))
    for draft, _, rows in _groups(drafts, table):
        draft["startup_costs"] = tuple(
            sorted(steps[row] for row in rows if not any(map(math.isnan, steps[row])))
        )

"""A result as arrays. Most are stages by periods by elements, so one expression checks the whole study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.case.case import TIE_REACTANCE_PU
from ruc.case.horizon import part_tables
from ruc.case.parts import Part
from ruc.case.series import by_period
from ruc.case.substations import LOAD, TABLE_OF_KIND
from ruc.tables.columns import SPLIT_COLUMNS, SPLIT_TABLES, STAGES, TABLES
from ruc.tables.contents import ResultTables
from ruc.verify import tolerances
from ruc.verify.bars import Bars, check_split_buses, read_bars, spread_by_bar
from ruc.verify.faults import Axis, Faults, Scope
from ruc.verify.products import Product, list_products
from ruc.verify.summary import check_summary
from ruc.verify.tables import Arrays, Table, has_columns

STAGE: Axis = ("stage", STAGES)
LIMIT_KINDS = ("line", "angle", "open_angle", "interface", "split_angle")
KIND_OF_PART = {part_tables()[table]: kind for kind, table in TABLE_OF_KIND.items()}


@dataclass(frozen=True, eq=False)
class Record:
    case: Case
    options: Mapping[str, Any]
    totals: Mapping[str, float]
    products: list[Product]
    arrays: Mapping[str, Arrays]
    """By table and column. ``constraints`` stays one value a row. What is by bus has the second bars too."""
    constraint_rows: Scope
    faults: Faults
    bars: Bars

    def __getitem__(self, table: str) -> Arrays:
        return self.arrays[table]

    def about(self, noun: str, parts: Sequence[Part]) -> Scope:
        """For arrays that are stages by periods by these parts."""
        return self.faults.along(STAGE, hour_axis(self.case), axis(noun, parts))

    def about_buses(self, noun: str = "bus") -> Scope:
        """For arrays that are stages by periods by buses and second bars."""
        return self.faults.along(STAGE, hour_axis(self.case), (noun, self.bar_names))

    @cached_property
    def bar_names(self) -> list[str]:
        return [*self.case.bus_index, *(f"{name}, bar 2" for name in self.bars.names)]

    def series(self, parts: Sequence[object], field: str, default: Any = np.nan) -> np.ndarray:
        """A field of the parts, periods by parts, with the default where it is ``None``."""
        values = [getattr(part, field) for part in parts]
        table = by_period((np.nan if value is None else value for value in values), self.case.periods)
        return np.where(np.isnan(table), default, table) if None in values else table

    def buses_of(self, parts: Sequence[object], field: str = "bus") -> np.ndarray:
        return np.array([self.case.bus_index[getattr(part, field)] for part in parts], dtype=int)

    def bars_of(self, parts: Sequence[Any], field: str = "bus") -> np.ndarray:
        """Stages by periods by parts: the bus, or its second bar."""
        kind = KIND_OF_PART[type(parts[0])] if parts else ""
        return self.bars.of(kind, [part.name for part in parts], [getattr(part, field) for part in parts])

    def at_buses(self, values: np.ndarray, parts: Sequence[object], field: str = "bus") -> np.ndarray:
        """Values whose last dimension is the parts, summed by stage, period and bar."""
        return self._summed(values, self.bars_of(parts, field))

    def _summed(self, values: np.ndarray, bars: np.ndarray) -> np.ndarray:
        total = np.zeros((*bars.shape[:2], len(self.case.buses) + len(self.bars.names)))
        np.add.at(total, (*np.indices(bars.shape, sparse=True)[:2], bars), values)
        return total

    @cached_property
    def load_mw(self) -> np.ndarray:
        names = list(self.case.bus_index)
        return self._summed(self.case.load_mw, self.bars.of(LOAD, names, names))

    def lmp_of(self, parts: Sequence[object], field: str = "bus") -> np.ndarray:
        return np.take_along_axis(self["prices"]["lmp"], self.bars_of(parts, field), axis=2)

    def lines_at(self, bus: str) -> np.ndarray:
        return (self._line_ends == self.case.bus_index[bus]).any(axis=0)

    @cached_property
    def _line_ends(self) -> np.ndarray:
        return np.array([self.buses_of(self.case.lines, end) for end in ("from_bus", "to_bus")])

    @property
    def actions(self) -> str:
        return self.options.get("actions", "lines")

    def reserve_mw(self, chosen: Callable[[Product], bool]) -> np.ndarray:
        """What each unit holds of the chosen products together."""
        dispatch = self["dispatch"]
        held = (dispatch[product.column] for product in self.products if chosen(product))
        return sum(held, np.zeros(self.on.shape))

    @cached_property
    def tolerance_mw(self) -> float:
        return tolerances.for_mw(self.case)

    @cached_property
    def on(self) -> np.ndarray:
        return self["dispatch"]["on"] > 0.5

    @cached_property
    def was_on(self) -> np.ndarray:
        """In the period before. With no initial state, the first period is its own past."""
        initial_h = self.series(self.case.units, "initial_h")[0]
        return previous(self.on, np.where(np.isnan(initial_h), self.on[:, 0], initial_h > 0))

    @cached_property
    def committable(self) -> np.ndarray:
        return np.array([unit.committable for unit in self.case.units], dtype=bool)

    @cached_property
    def starts(self) -> np.ndarray:
        return self.committable & self.on & ~self.was_on

    @cached_property
    def stops(self) -> np.ndarray:
        return self.committable & ~self.on & self.was_on

    @cached_property
    def in_service(self) -> np.ndarray:
        """Periods by lines."""
        return self.series(self.case.lines, "in_service") > 0

    @cached_property
    def opened(self) -> np.ndarray:
        switched = self["switching"]["listed"] > 0
        return np.stack([np.zeros_like(switched), switched])

    @cached_property
    def was_opened(self) -> np.ndarray:
        """Periods by lines, in the switched stage."""
        return previous(self.opened[1], self.series(self.case.lines, "initial_open_h")[0] > 0)

    @cached_property
    def closed(self) -> np.ndarray:
        return self.in_service & ~self.opened

    @cached_property
    def susceptance(self) -> np.ndarray:
        """By line, in MW a radian."""
        reactance_pu = [(line.reactance_pu or TIE_REACTANCE_PU) * (line.tap or 1) for line in self.case.lines]
        return self.case.base_mva / np.array(reactance_pu)

    @cached_property
    def shift_rad(self) -> np.ndarray:
        return np.radians([line.shift_deg for line in self.case.lines])


def previous(values: np.ndarray, initial: np.ndarray | float) -> np.ndarray:
    """The values one period earlier."""
    earlier = np.roll(values, 1, axis=-2)
    earlier[..., 0, :] = initial
    return earlier


def axis(noun: str, parts: Sequence[Part]) -> Axis:
    return noun, [part.name for part in parts]


def hour_axis(case: Case) -> Axis:
    return "hour", range(1, case.periods + 1)


def read_record(result: ResultTables, faults: Faults) -> Record | None:
    """The result as arrays, or ``None`` where it is not whole."""
    case, products = result.case, list_products(result.case)
    check_summary(result.summary, case, faults)
    columns = {**TABLES, "dispatch": (*TABLES["dispatch"], *(product.column for product in products))}
    if has_bars := "splits" in result.tables or _asks_for_splits(result.summary):
        columns = {name: own + SPLIT_COLUMNS.get(name, ()) for name, own in columns.items()} | SPLIT_TABLES
    tables = {
        name: Table(name, result.tables[name], names, faults)
        for name, names in columns.items()
        if has_columns(result.tables, name, names, faults)
    }
    if len(tables) < len(columns):
        return None
    bars = read_bars(case, tables.get("splits"))
    arrays = _spread_tables(case, tables, bars if has_bars else None)
    arrays["constraints"] = _read_constraints(case, tables["constraints"], bars)
    _check_candidates(case, tables["candidates"])
    if faults:
        return None
    options, totals = result.summary["options"], result.summary["totals"]
    return Record(case, options, totals, products, arrays, tables["constraints"].rows, faults, bars)


def _asks_for_splits(summary: Mapping[str, Any]) -> bool:
    options = summary.get("options")
    return isinstance(options, Mapping) and "splits" in str(options.get("actions"))


def _spread_tables(case: Case, tables: Mapping[str, Table], bars: Bars | None) -> dict[str, Arrays]:
    hour = {"hour": hour_axis(case)}
    when = {"stage": STAGE, **hour}
    units, lines, buses = axis("unit", case.units), axis("line", case.lines), axis("bus", case.buses)

    def spread(name: str, keys: dict[str, Axis], parts: Sequence[Part] = ()) -> Arrays:
        ends = [column for column in TABLES[name] if column.endswith("bus") and column not in keys]
        labels = {end: [getattr(part, end) for part in parts] for end in ends}
        return tables[name].spread(keys, labels, complete=name not in ("switching", "imbalance", "losses"))

    def by_bus(name: str) -> Arrays:
        keys = {**when, "bus": buses}
        return spread(name, keys) if bars is None else spread_by_bar(tables[name], keys, bars)

    if bars is not None:
        check_split_buses(tables["split_buses"], {**hour, "bus": buses}, bars)
    return {
        "dispatch": spread("dispatch", {**when, "generator": units}, case.units),
        "flows": spread("flows", {**when, "line": lines}, case.lines),
        "switching": spread("switching", {**hour, "line": lines}, case.lines),
        "dc_flows": spread("dc_flows", {**when, "line": axis("DC line", case.dc_lines)}, case.dc_lines),
        "storage": spread("storage", {**when, "storage": axis("storage", case.storage)}, case.storage),
        "bids": spread("bids", {**when, "bid": axis("bid", case.bids)}, case.bids),
        "reserves": spread("reserves", {**when, "reserve": axis("reserve", case.reserves)}),
        "settlement": spread("settlement", when),
        "unit_settlement": spread("unit_settlement", {"stage": STAGE, "generator": units}),
        **{name: by_bus(name) for name in ("prices", "imbalance", "losses")},
        **{name: spread(name, hour) for name in ("hourly_costs", "search")},
    }


def _read_constraints(case: Case, table: Table, bars: Bars) -> Arrays:
    """``element`` counts lines, interfaces and couplers; ``outage`` is -1 for none; ``side`` is 1 for -1."""
    kind = table.find("kind", LIMIT_KINDS)
    is_interface = kind == LIMIT_KINDS.index("interface")
    is_coupler = kind == LIMIT_KINDS.index("split_angle")
    line = table.find("line", list(case.line_index), where=~is_interface & ~is_coupler)
    coupler = len(case.lines) + len(case.interfaces) + table.find("line", bars.names, where=is_coupler)
    interface = table.find("line", [part.name for part in case.interfaces], where=is_interface)
    keys = {
        "stage": table.find("stage", STAGES),
        "period": table.find(*hour_axis(case)),
        "element": np.where(is_interface, len(case.lines) + interface, np.where(is_coupler, coupler, line)),
        "outage": table.find("outage", ["", *(outage.name for outage in case.outages)]) - 1,
        "side": table.find("direction", (1, -1)),
    }
    table.rows.forbid(pd.DataFrame(keys).duplicated().to_numpy(), "repeats an earlier row")
    return {**keys, "kind": kind, **table.numbers(["hour"])}


def _check_candidates(case: Case, table: Table) -> None:
    table.find(*hour_axis(case))
    is_split = table.cells("bus") != "" if "bus" in table.columns else np.zeros(len(table.frame), dtype=bool)
    table.find("line", list(case.line_index), where=~is_split)
    if is_split.any():
        table.find("bus", list(case.bus_index), where=is_split)
    opened = table.numbers(["hour"], may_be_empty={"production_cost": is_split})["opened"]
    table.rows.forbid((opened != 0) & (opened != 1), "opened is {}, not 0 or 1", opened)
    repeated = table.frame.duplicated(["hour", "round", "rank", "line"]).to_numpy()
    table.rows.forbid(repeated, "repeats an earlier row")

"""Columns that a case does not keep, such as heat rates and ohms, converted to the case's fields."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import permutations
from typing import Any

from ruc.case import Bus, Line, Unit
from ruc.case.validate import some_of
from ruc.formats.native.sheet.measures import PERCENT, words_of
from ruc.formats.native.sheet.table import Table

COLUMNS: dict[type, dict[str, type]] = {
    Bus: {"load_share": float},
    Line: {
        "reactance_ohm": float,
        "resistance_ohm": float,
        "base_kv": float,
        "base_mva": float,
        "circuit": str,
    },
    Unit: dict.fromkeys(
        ("heat_rate", "fuel_price", "fuel_cost_per_mwh", "variable_cost", "ramp_mw_per_h"), float
    ),
}
HEAT_RATES = (2.0, 100.0)
"""The plausible heat rates, in MMBtu/MWh. A perfect engine has 3.412; an increment may be less."""
_METRIC_HEAT = {"gj", "mj", "kj", "gcal", "kcal"}
_HEAT = {*_METRIC_HEAT, "mmbtu", "btu", "dth", "therm"}


def with_line_names(table: Table) -> Table:
    """The table of lines, with names made of their buses and circuit if it has no column of names."""
    ends = table.find("from_bus"), table.find("to_bus")
    if "name" in table.keys or None in ends:
        return table
    seen, names = Counter[str](), []
    for words in zip(*map(table.texts, (*ends, table.find("circuit"))), strict=True):
        seen[name := "-".join(filter(None, words))] += 1
        names.append(name if seen[name] == 1 else f"{name}-{seen[name]}")
    table.notes.append(f"{table.source} has no column name, so each line is named by its buses")
    return table.with_column("name", names)


def convert_units(table: Table, units: list[dict[str, Any]]) -> None:
    rates = [unit["heat_rate"] for unit in units if unit.get("heat_rate")]
    has_no_unit = rates and words_of(table.header[table.keys.index("heat_rate")])[-1].endswith("rate")
    if in_btu := bool(has_no_unit and min(rates) >= 1000 * HEAT_RATES[0]):
        table.note("by their size, its heat rates are taken as Btu/kWh")
    table.notes.extend(_notes_on_prices(table, units))
    for unit in units:
        if in_btu and "heat_rate" in unit:
            unit["heat_rate"] /= 1000
        table.faults.extend(
            f"{unit['place']}: {fault}" for fault in (_set_price(unit), _set_ramps(unit)) if fault
        )


def _notes_on_prices(table: Table, units: list[dict[str, Any]]) -> Iterator[str]:
    columns = [at for key in ("heat_rate", "fuel_price") if (at := table.find(key)) is not None]
    for bare, other in permutations(table.header[at] for at in columns) if columns[1:] else ():
        if _HEAT.isdisjoint(words_of(bare)) and _METRIC_HEAT.intersection(words_of(other)):
            yield (
                f"{table.source}: {bare} names no unit of heat, so it is read in Btu or MMBtu, "
                f"unlike {other}; put its unit in its heading"
            )
    if without_fuel := [
        unit.get("name", "")
        for unit in units
        if "variable_cost" in unit
        and unit.get("committable", True)
        and unit.keys().isdisjoint(("price", "heat_rate", "fuel_cost_per_mwh"))
    ]:
        yield (
            f"unit {some_of(without_fuel)}: its whole price is its variable cost in {table.source}, "
            "with no fuel added; if it burns any, give its heat_rate and fuel_price too"
        )


def _set_price(unit: dict[str, Any]) -> str:
    rate, fuel_price, fuel_cost, variable_cost = terms = [
        unit.pop(key, None) for key in ("heat_rate", "fuel_price", "fuel_cost_per_mwh", "variable_cost")
    ]
    if rate and not HEAT_RATES[0] <= rate <= HEAT_RATES[1]:
        return f"a heat rate of {rate:g} MMBtu/MWh is implausible; check its heading's unit, such as Btu/kWh"
    if rate and fuel_price is None:
        return "its heat rate needs a fuel_price, in $/MMBtu or $/GJ"
    if fuel_price and rate is None:
        return "its fuel price needs a heat_rate; a cost of fuel for each MWh is headed Fuel cost ($/MWh)"
    if rate and fuel_cost:
        return "it has both a heat rate and a fuel cost in $/MWh; keep one"
    price = (rate or 0.0) * (fuel_price or 0.0) + (fuel_cost or 0.0) + (variable_cost or 0.0)
    if "price" not in unit:
        if terms != [None] * len(terms):
            unit["price"] = price
    elif price and not math.isclose(unit["price"], price, abs_tol=0.01):
        return (
            f"its price is {unit['price']:g}, but its fuel and variable cost come to {price:g}; "
            "keep the price alone, or its parts alone"
        )
    return ""


def _set_ramps(unit: dict[str, Any]) -> str:
    if (ramp := unit.pop("ramp_mw_per_h", None)) is None:
        return ""
    if unit.keys() >= {"ramp_up_mw_per_h", "ramp_down_mw_per_h"}:
        return "it has a ramp rate, and separate rates up and down too; keep one or the other"
    unit.setdefault("ramp_up_mw_per_h", ramp)
    unit.setdefault("ramp_down_mw_per_h", ramp)
    return ""


def convert_lines(
    table: Table, lines: list[dict[str, Any]], kv_of: dict[str, float], base_mva: float
) -> None:
    """Convert impedances to per unit on the case's base, from ohms or from a line's own base."""
    in_percent = any(each.key == "reactance_pu" and each.scale == PERCENT for each in table.meanings.values())
    if in_percent and "base_mva" not in table.keys:
        table.note(f"its percentages are taken on {base_mva:g} MVA; a column base_mva gives a line its own")
    for line in lines:
        line.pop("circuit", None)
        own_mva, own_kv = line.pop("base_mva", None), line.pop("base_kv", None)
        if own_mva is not None and not own_mva > 0:
            table.faults.append(f"{line['place']}: base_mva must be above 0")
        elif own_mva and base_mva > 0:
            for key in line.keys() & {"reactance_pu", "resistance_pu"}:
                line[key] = line[key] * base_mva / own_mva
            if "charging_pu" in line:
                line["charging_pu"] = line["charging_pu"] * own_mva / base_mva
        levels_kv = {own_kv or kv_of.get(line.get(end, ""), 0.0) for end in ("from_bus", "to_bus")}
        for name in ("reactance", "resistance"):
            if fault := _set_from_ohms(line, name, levels_kv, base_mva):
                table.faults.append(f"{line['place']}: {fault}")


def _set_from_ohms(line: dict[str, Any], name: str, levels_kv: set[float], base_mva: float) -> str:
    if (ohms := line.pop(f"{name}_ohm", None)) is None:
        return ""
    has_voltage = all(1e-3 < kv < 1e4 for kv in levels_kv)
    given = line.get(f"{name}_pu")
    if given is not None and not (has_voltage and len(levels_kv) == 1):
        return ""
    line.setdefault(f"{name}_pu", 1.0)
    if not has_voltage:
        return "ohms need a voltage; give a base_kv to the line or to both its buses"
    if len(levels_kv) > 1:
        levels = " and ".join(f"{kv:g}" for kv in sorted(levels_kv))
        return f"its buses are at {levels} kV; give it the base_kv of the side that its ohms are on"
    value_pu = ohms / (min(levels_kv) ** 2 / base_mva) if base_mva > 0 else 1.0
    if given is None:
        line[f"{name}_pu"] = value_pu
    elif not math.isclose(given, value_pu, rel_tol=0.01, abs_tol=1e-4):
        return f"its {name} is {given:g} p.u., but its ohms come to {value_pu:g}; keep one"
    return ""

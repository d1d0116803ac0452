"""Reserve products, and each unit's holdings of them."""

from collections import defaultdict
from dataclasses import dataclass
from math import inf
from typing import Any

from ruc.case import Case, Reserve, ReserveOffer
from ruc.case.parts import CASCADE, RESPONSE_MIN
from ruc.case.series import at
from ruc.model.constraints.algebra import pyo
from ruc.model.constraints.output import above_minimum, room_between
from ruc.model.constraints.terms import UnitTerms


@dataclass(frozen=True)
class Product:
    index: int
    name: str
    kind: str
    upward: bool
    response_min: float


Held = dict[int, list[Product]]
"""The products that each unit may hold while it is on."""


def products_of(case: Case) -> dict[str, Product]:
    products: dict[str, Product] = {}
    for reserve in case.reserves:
        name = reserve.product or reserve.name
        response_min = reserve.response_min or RESPONSE_MIN[reserve.kind]
        products.setdefault(
            name, Product(len(products), name, reserve.kind, reserve.direction == "up", response_min)
        )
    return products


def providers(case: Case, reserve: Reserve) -> list[int]:
    """The units whose reserve counts towards a requirement."""
    if reserve.units is not None:
        named = set(reserve.units)
        return [index for index, unit in enumerate(case.units) if unit.name in named]
    return [index for index in units_in_zone(case, reserve) if case.units[index].committable]


def units_in_zone(case: Case, reserve: Reserve) -> list[int]:
    zones = (case.buses[case.bus_index[unit.bus]].zone for unit in case.units)
    return [index for index, zone in enumerate(zones) if reserve.zone in ("", zone)]


def faster(first: Product, second: Product) -> bool:
    """Whether the first product comes before the second in the cascade of upward reserves."""
    in_cascade = all(product.upward and product.kind in CASCADE for product in (first, second))
    return in_cascade and CASCADE.index(first.kind) < CASCADE.index(second.kind)


def stacked_under(case: Case, reserve: Reserve) -> list[int]:
    """The requirements of the same zone whose excess counts towards this requirement."""
    products = products_of(case)
    return [
        index
        for index, other in enumerate(case.reserves)
        if other.zone == reserve.zone
        and faster(products[other.product or other.name], products[reserve.product or reserve.name])
    ]


def add_unit_reserves(model: pyo.ConcreteModel, case: Case, units: list[UnitTerms]) -> Held:
    """Each unit's reserve, within its offer, its ramp and the room that its output leaves."""
    products = products_of(case)
    eligible: dict[int, dict[Product, None]] = defaultdict(dict)
    for reserve in case.reserves:
        for index in providers(case, reserve):
            eligible[index][products[reserve.product or reserve.name]] = None
    offers = {(offer.unit, offer.product): offer for offer in case.reserve_offers}

    model.reserve = pyo.Var(pyo.Any, dense=False, within=pyo.NonNegativeReals)
    model.offline_reserve = pyo.Var(pyo.Any, dense=False, within=pyo.NonNegativeReals)
    model.regulating = pyo.Var(pyo.Any, dense=False, within=pyo.Binary)
    for family in ("reserve_limit", "offline_limit", "room_above", "room_below", "regulating_when_on"):
        model.add_component(family, pyo.ConstraintList())

    held: Held = defaultdict(list)
    for index, own in sorted(eligible.items()):
        g = units[index]
        terms = {
            p: offers.get((g.unit.name, p.name), ReserveOffer(unit=g.unit.name, product=p.name)) for p in own
        }
        online = {p: offer for p, offer in terms.items() if p.kind != "non_spinning"}
        offline = {
            p: o for p, o in terms.items() if p.kind in ("non_spinning", "supplemental") and o.offline_mw
        }
        held[index] = list(online)
        for t in model.hours:
            _add_online(model, g, t, online, case.period_h)
            _add_offline(model, g, t, offline, case.period_h)
    return held


def _add_online(
    model: pyo.ConcreteModel, g: UnitTerms, t: int, offers: dict[Product, ReserveOffer], period_h: float
) -> None:
    on, range_mw = model.on[g.index, t], g.max_mw[t] - g.min_mw[t]
    reserve = {p: model.reserve[g.index, t, p.index] for p in offers}
    regulating, lost_below_mw, lost_above_mw = _regulation_band(model, g, t, offers)
    for p, offer in offers.items():
        ramp_mw_per_h = at(g.unit.ramp_up_mw_per_h if p.upward else g.unit.ramp_down_mw_per_h, t)
        limit_mw = min(
            at(offer.max_mw, t), inf if p.kind == "headroom" else ramp_mw_per_h * p.response_min / 60
        )
        reserve[p].setub(min(limit_mw, range_mw))
        model.costs.append(period_h * at(offer.price, t) * reserve[p])
        able = regulating if p.kind == "regulation" else on
        if limit_mw < range_mw or able is not on:
            stacked = reserve[p] + sum(reserve[other] for other in offers if faster(other, p))
            model.reserve_limit.add(stacked - min(limit_mw, range_mw) * able <= 0)

    above = above_minimum(model, g, t)
    upward, downward = ([reserve[p] for p in offers if p.upward == way] for way in (True, False))
    headroom = [reserve[p] for p in offers if p.kind == "headroom"]
    if headroom and g.is_intertemporal:
        for room in room_between(model, g, t, g.min_mw[t], g.max_mw[t], with_headroom=True):
            model.room_above.add(above + sum(headroom) - room <= 0)
    in_rows_above = len(headroom) if g.is_intertemporal else 0
    if len(upward) > in_rows_above or lost_above_mw:
        model.room_above.add(above + sum(upward) + lost_above_mw * regulating - range_mw * on <= 0)
    if downward or lost_below_mw:
        model.room_below.add(sum(downward) + lost_below_mw * regulating - above <= 0)


def _regulation_band(
    model: pyo.ConcreteModel, g: UnitTerms, t: int, offers: dict[Product, ReserveOffer]
) -> tuple[Any, float, float]:
    """Whether the unit regulates, and the MW of its range that it then gives up below and above."""
    low, high = g.unit.regulation_min_mw, g.unit.regulation_max_mw
    lost_below_mw = 0.0 if low is None else max(0.0, at(low, t) - g.min_mw[t])
    lost_above_mw = 0.0 if high is None else max(0.0, g.max_mw[t] - at(high, t))
    if not (lost_below_mw or lost_above_mw) or all(p.kind != "regulation" for p in offers):
        return model.on[g.index, t], 0.0, 0.0
    model.regulating_when_on.add(model.regulating[g.index, t] - model.on[g.index, t] <= 0)
    return model.regulating[g.index, t], lost_below_mw, lost_above_mw


def _add_offline(
    model: pyo.ConcreteModel, g: UnitTerms, t: int, offers: dict[Product, ReserveOffer], period_h: float
) -> None:
    reserve = {p: model.offline_reserve[g.index, t, p.index] for p in offers}
    for p, offer in offers.items():
        limit_mw = min(at(offer.offline_mw, t), g.max_mw[t]) * g.may_run[t]
        stacked = reserve[p] + sum(reserve[other] for other in offers if faster(other, p))
        for unable in _cannot_start(model, g, t):
            model.offline_limit.add(stacked + limit_mw * unable <= limit_mw)
        model.costs.append(period_h * at(offer.price, t) * reserve[p])


def _cannot_start(model: pyo.ConcreteModel, g: UnitTerms, t: int) -> list[Any]:
    """Expressions of which one is 1 while the unit is on, or within its minimum down time after a stop."""
    on = model.on[g.index, t]
    if not (g.unit.committable and g.unit.min_down_h):
        return [on]
    if g.is_intertemporal:
        return [on + sum(model.stop[g.index, s] for s in range(max(0, t - g.min_down + 1), t + 1))]
    return [on, model.on[g.index, t - 1] if t else int((g.unit.initial_h or 0) > 0)]


def held_mw(model: pyo.ConcreteModel, unit: int, t: int, product: Product) -> Any:
    """A unit's reserve of one product, on or off."""
    key = unit, t, product.index
    return sum(var[key] for var in (model.reserve, model.offline_reserve) if key in var)

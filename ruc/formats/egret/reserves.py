"""Egret's reserve requirements for the system, its areas and its zones, and the units' offers."""

from collections import defaultdict
from dataclasses import replace
from math import inf

from ruc.case import Reserve, ReserveOffer, Unit
from ruc.case.parts import RESPONSE_MIN
from ruc.case.series import Series
from ruc.formats.diagnostics import Fault
from ruc.formats.egret.element import Element
from ruc.formats.egret.penalties import penalty
from ruc.formats.files.json_records import combine

PRODUCTS = {
    "regulation_up": ("regulation", "up", "regulation_penalty_price"),
    "regulation_down": ("regulation", "down", "regulation_penalty_price"),
    "spinning_reserve": ("spinning", "up", "spinning_reserve_penalty_price"),
    "non_spinning_reserve": ("non_spinning", "up", "non_spinning_reserve_penalty_price"),
    "supplemental_reserve": ("supplemental", "up", "supplemental_reserve_penalty_price"),
    "flexible_ramp_up": ("flexible_ramp", "up", "flexible_ramp_penalty_price"),
    "flexible_ramp_down": ("flexible_ramp", "down", "flexible_ramp_penalty_price"),
}
_OFFER_KEYS = (
    *("agc_capable", "p_min_agc", "p_max_agc", "ramp_agc", "agc_marginal_cost", "agc_fixed_cost"),
    *("fixed_regulation", "spinning_capacity", "spinning_cost", "fast_start", "non_spinning_capacity"),
    *("non_spinning_cost", "supplemental_start", "supplemental_cost", "supplemental_spinning_capacity"),
    "supplemental_non_spinning_capacity",
)


class Services:
    """Reserve requirements and offers. Requirements are read first, as only their products need offers."""

    def __init__(self, system: Element, elements: Element) -> None:
        self._system = system
        self._required = self._requirements(system)
        for kind in ("area", "zone"):
            for reserves in elements.each(kind, kind, self._requirements):
                self._required += reserves
        self.products = {reserve.product for reserve in self._required}
        self.offers: list[ReserveOffer] = []
        self._providers: dict[tuple[str, str], list[str]] = defaultdict(list)

    def _requirements(self, region: Element) -> list[Reserve]:
        zone = "" if region is self._system else region.place
        return [
            Reserve(
                name=f"{product} {zone}".strip(),
                place=f"{region.place}, {product}_requirement",
                requirement_mw=region.series(f"{product}_requirement"),
                kind=kind,
                direction=direction,
                zone=zone,
                product=product,
                shortfall_price=penalty(self._system, price_key),
            )
            for product, (kind, direction, price_key) in PRODUCTS.items()
            if region.has(f"{product}_requirement")
        ]

    def enrol(self, generator: Element, unit: Unit) -> Unit:
        """Record a thermal unit's offers, and return the unit with its regulation band, if any."""
        generator.skip(*_OFFER_KEYS)
        regions = [
            "",
            *(f"{kind} {generator.text(kind)}" for kind in ("area", "zone") if generator.has(kind)),
        ]
        offers = {product: _offer(generator, product) for product in PRODUCTS if product in self.products}
        if any(offers.get(product) for product in ("regulation_up", "regulation_down")):
            low, high = generator.series("p_min_agc"), generator.series("p_max_agc")
            unit = replace(
                unit,
                regulation_min_mw=None if low == unit.min_mw else low,
                regulation_max_mw=None if high == unit.max_mw else high,
            )
        for product, offer in offers.items():
            if offer is None:
                continue
            for region in regions:
                self._providers[product, region].append(unit.name)
            if offer != ReserveOffer(unit=unit.name, product=product):
                self.offers.append(offer)
        return unit

    def reserves(self) -> tuple[Reserve, ...]:
        """The requirements, each with the units enrolled so far that may meet it."""
        reserves = [
            replace(item, units=tuple(self._providers[item.product, item.zone])) for item in self._required
        ]
        if headroom_mw := self._system.series("reserve_requirement", 0):
            place = "system, reserve_requirement"
            reserves.append(Reserve(name="reserve", place=place, requirement_mw=headroom_mw, kind="headroom"))
        return tuple(reserves)


def _offer(generator: Element, product: str) -> ReserveOffer | None:
    """A unit's offer, or ``None`` if the unit cannot provide the product."""
    offer = ReserveOffer(unit=generator.name, product=product, place=generator.place)
    series = generator.series
    match PRODUCTS[product][0]:
        case "regulation" if generator.flag("agc_capable"):
            return replace(offer, price=series("agc_marginal_cost", 0), max_mw=_regulation_mw(generator))
        case "spinning":
            return replace(offer, price=series("spinning_cost", 0), max_mw=series("spinning_capacity", inf))
        case "non_spinning" if generator.flag("fast_start"):
            offline_mw = series("non_spinning_capacity", 0)
            return replace(offer, price=series("non_spinning_cost", 0), offline_mw=offline_mw)
        case "supplemental":
            starts = generator.flag("supplemental_start")
            return replace(
                offer,
                price=series("supplemental_cost", 0),
                max_mw=series("supplemental_spinning_capacity", inf),
                offline_mw=series("supplemental_non_spinning_capacity", 0) if starts else 0.0,
            )
        case "flexible_ramp":
            return offer
    return None


def _regulation_mw(generator: Element) -> Series:
    if generator.series("agc_fixed_cost", 0):
        raise Fault('a fixed cost of regulating is not modelled; remove "agc_fixed_cost"')
    reach_mw = RESPONSE_MIN["regulation"] * generator.number("ramp_agc")
    return combine(
        lambda low, high, allowed: min(reach_mw, (high - low) / 2) if allowed else 0.0,
        generator.series("p_min_agc"),
        generator.series("p_max_agc"),
        combine(_may_regulate, generator.states("fixed_regulation")),
    )


def _may_regulate(fixed: float | None) -> bool:
    if fixed:
        raise Fault('regulation that is fixed on is not modelled; remove "fixed_regulation"')
    return fixed is None

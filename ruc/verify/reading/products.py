"""The reserve products of a case, with their eligible units and the units' offers."""

from dataclasses import dataclass

import numpy as np

from ruc.case import Case, Reserve, ReserveOffer
from ruc.case.parts import CASCADE, RESPONSE_MIN
from ruc.case.series import by_period
from ruc.schema.columns import reserve_column


@dataclass(frozen=True, eq=False)
class Product:
    column: str
    kind: str
    upward: bool
    response_min: float
    rank: int
    """The product's place in the cascade, or -1."""
    eligible: np.ndarray
    """By unit. The offers' terms that follow are periods by units."""
    price: np.ndarray
    max_mw: np.ndarray
    offline_mw: np.ndarray


def product_of(reserve: Reserve) -> str:
    return reserve.product or reserve.name


def cascade_rank(reserve: Reserve) -> int:
    return CASCADE.index(reserve.kind) if reserve.direction == "up" and reserve.kind in CASCADE else -1


def eligible_units(case: Case, reserve: Reserve) -> np.ndarray:
    if reserve.units is not None:
        named = set(reserve.units)
        return np.array([unit.name in named for unit in case.units], dtype=bool)
    buses = {bus.name for bus in case.buses if reserve.zone in ("", bus.zone)}
    return np.array([unit.committable and unit.bus in buses for unit in case.units], dtype=bool)


def list_products(case: Case) -> list[Product]:
    requirements: dict[str, list[Reserve]] = {}
    for reserve in case.reserves:
        requirements.setdefault(product_of(reserve), []).append(reserve)
    return [_product(case, name, reserves) for name, reserves in requirements.items()]


def _product(case: Case, name: str, reserves: list[Reserve]) -> Product:
    first = reserves[0]
    given = {offer.unit: offer for offer in case.reserve_offers if offer.product == name}
    usual = ReserveOffer(unit="", product=name)
    offers = [given.get(unit.name, usual) for unit in case.units]
    return Product(
        column=reserve_column(name),
        kind=first.kind,
        upward=first.direction == "up",
        response_min=RESPONSE_MIN[first.kind] if first.response_min is None else first.response_min,
        rank=cascade_rank(first),
        eligible=np.any([eligible_units(case, reserve) for reserve in reserves], axis=0),
        price=by_period((offer.price for offer in offers), case.periods),
        max_mw=by_period((offer.max_mw for offer in offers), case.periods),
        offline_mw=by_period((offer.offline_mw for offer in offers), case.periods),
    )

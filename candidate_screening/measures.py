"""The measures by which the rankings order lines, in $/h."""

import numpy as np

from candidate_screening.laplacian import difference_solver, diverted_shares, incidence
from candidate_screening.snapshot import Snapshot

BRIDGE_SHARE = 1e-9


def congestion_rent(hour: Snapshot) -> np.ndarray:
    """Flow times the from bus's price less the to bus's: positive where power runs to a lower price.

    This is Cheung and Wu's (17), and minus Ruiz's line profit: the measure is negative for a profitable line.
    """
    return rent_of_flows(hour.flow_mw, hour.price, hour.from_bus, hour.to_bus)


def rent_of_flows(
    flow_mw: np.ndarray, price: np.ndarray, from_bus: np.ndarray, to_bus: np.ndarray
) -> np.ndarray:
    """``congestion_rent`` without a snapshot, for flows and prices such as those of an AC solution."""
    return flow_mw * (price[from_bus] - price[to_bus])


def production_cost(hour: Snapshot) -> np.ndarray:
    """The part of the production cost that Cheung and Wu (18 to 20) attribute to each line's flow."""
    susceptance, ends = hour.susceptance / np.abs(hour.susceptance).max(initial=1e-300), incidence(hour)
    weighted_offers = ends.T @ (susceptance * (ends @ hour.offer_price))
    return hour.flow_mw * susceptance * difference_solver(hour, susceptance**2)(weighted_offers)


def lodf_saving(hour: Snapshot) -> np.ndarray:
    """Ruiz's first-order estimate (30) of the saving from opening each line. It is zero for a bridge."""
    relief = congestion_rent(hour) + hour.flow_mw * hour.shadow_price
    shares = diverted_shares(hour, relief * hour.may_open)
    return np.divide(relief, shares, out=np.zeros(len(shares)), where=np.abs(shares) > BRIDGE_SHARE)

"""Egret's penalties. Each defaults to a share of the cost of load mismatch."""

from ruc.case import Penalties
from ruc.formats.egret.element import Element
from ruc.formats.files.json_records import HARD_LIMIT_FACTOR

SHARES = {
    "contingency_flow_violation_cost": 0.5,
    "regulation_penalty_price": 0.25,
    "spinning_reserve_penalty_price": 0.2,
    "non_spinning_reserve_penalty_price": 0.15,
    "supplemental_reserve_penalty_price": 0.125,
    "flexible_ramp_penalty_price": 0.11,
    "reserve_shortfall_cost": 0.1,
}
SOFT_LIMIT_KEYS = ("transmission_flow_violation_cost", "interface_flow_violation_cost")
"""Penalties that Egret uses only when it is called with a slack_type other than its default."""


def penalty(system: Element, key: str) -> float | None:
    """The stated penalty, or else its share of a stated mismatch cost, or else ``None``."""
    mismatch = system.optional("load_mismatch_cost")
    if system.has(key) or mismatch is None:
        return system.optional(key)
    return mismatch * SHARES[key]


def hard_limit_price(system: Element) -> float | None:
    """The overload price of a line or an interface with no penalty, which Egret never overloads."""
    mismatch = system.optional("load_mismatch_cost")
    return None if mismatch is None else mismatch * HARD_LIMIT_FACTOR


def read_penalties(system: Element, has_outages: bool) -> Penalties:
    for key in filter(system.has, SOFT_LIMIT_KEYS):
        system.diagnostics.note(
            "As by Egret's default, a limit with no violation_penalty is hard, in spite of", f'"{key}"'
        )
    overload = hard_limit_price(system)
    after_outage = penalty(system, "contingency_flow_violation_cost")
    if has_outages and after_outage is not None and after_outage != overload:
        overload = after_outage
        system.diagnostics.note(f"Overloads cost ${overload:,g} a MWh before an outage as well as after one")
    mismatch = system.optional("load_mismatch_cost")
    prices = {
        "unserved_price": mismatch,
        "surplus_price": mismatch,
        "shortfall_price": penalty(system, "reserve_shortfall_cost"),
        "overload_price": overload,
    }
    system.skip(*SHARES)
    return Penalties(**{name: price for name, price in prices.items() if price is not None})

"""A case and its parts."""

from ruc.case.case import Case
from ruc.case.costs import Piecewise, Polynomial
from ruc.case.parts import (
    Bid,
    Bus,
    DcLine,
    EnergyBudget,
    Hub,
    Interchange,
    Interface,
    Line,
    Outage,
    Penalties,
    Reserve,
    ReserveOffer,
    Split,
    Storage,
    Switch,
    Tap,
    Terminal,
    Unit,
)

__all__ = [
    "Bid",
    "Bus",
    "Case",
    "DcLine",
    "EnergyBudget",
    "Hub",
    "Interchange",
    "Interface",
    "Line",
    "Outage",
    "Penalties",
    "Piecewise",
    "Polynomial",
    "Reserve",
    "ReserveOffer",
    "Split",
    "Storage",
    "Switch",
    "Tap",
    "Terminal",
    "Unit",
]

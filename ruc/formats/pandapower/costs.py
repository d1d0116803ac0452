"""The cost of each element, as ``rundcopp`` takes it."""

from typing import Any

from ruc.case import Piecewise, Polynomial
from ruc.case.costs import Curve
from ruc.formats.diagnostics import Diagnostics, Fault
from ruc.runtime.libraries import Network

GIVING, TAKING = ("ext_grid", "gen", "sgen"), ("load", "storage", "dcline")
"""The tables whose power counts as given to the bus, and as taken from it."""


def read_costs(net: Network, diagnostics: Diagnostics) -> dict[tuple[str, int], Curve]:
    """The cost curves by table and index, against the power that the element gives its bus."""
    costs: dict[tuple[str, int], Curve] = {}
    # Beside a piecewise cost, rundcopp keeps only the slope of a linear one. With a quadratic one it fails.
    has_constants = net.pwl_cost.empty or net.poly_cost["cp2_eur_per_mw2"].any()
    for table in ("poly_cost", "pwl_cost"):
        for index, row in net[table].to_dict("index").items():
            place, kind = f"{table} {index}", row["et"]
            if row.get("power_type") == "q" or row.get("cq1_eur_per_mvar") or row.get("cq2_eur_per_mvar2"):
                diagnostics.note("The costs of reactive power are not used, in AC either", place)
            with diagnostics.at(place):
                if kind not in GIVING + TAKING:
                    raise Fault(f"et must be one of {', '.join(GIVING + TAKING)}, not {kind}")
                if row["element"] not in net[kind].index:
                    diagnostics.note("Costs of elements that the net lacks are not used", place)
                elif row.get("power_type") == "q":
                    continue
                elif (key := (kind, int(row["element"]))) in costs:
                    raise Fault(f"{kind} {key[1]} has a cost already; remove one")
                elif table == "pwl_cost":
                    costs[key] = _piecewise(row["points"], kind)
                else:
                    costs[key] = _polynomial(row, has_constants, place, diagnostics)
    return costs


def _polynomial(row: dict[str, Any], has_constant: bool, place: str, diagnostics: Diagnostics) -> Polynomial:
    constant, linear, quadratic = (float(row[c]) for c in ("cp0_eur", "cp1_eur_per_mw", "cp2_eur_per_mw2"))
    if constant and not has_constant:
        diagnostics.note("As in rundcopp, cp0_eur is not used in a net that has a pwl_cost", place)
        constant = 0.0
    terms = (constant, linear, quadratic) if quadratic else (constant, linear)
    if row["et"] in GIVING:
        return Polynomial(terms)
    if constant or quadratic:
        diagnostics.note(
            "As in rundcopp, cp0_eur and cp2_eur_per_mw2 of what takes power count negative", place
        )
    return Polynomial(tuple(0.0 - term for term in terms))


def _piecewise(ranges: Any, kind: str) -> Curve:
    try:
        steps = [(float(low), float(high), float(price)) for low, high, price in ranges]
        first_mw, _, first_price = steps[0]
    except (TypeError, ValueError, IndexError):
        raise Fault("points must be a list of [from MW, to MW, price]") from None
    if kind in TAKING:
        if len(steps) > 1:
            raise Fault(
                f"several ranges for a {kind} are not modelled, since rundcopp takes them with the "
                "wrong sign; give each range an element of its own"
            )
        return Polynomial((0.0, 0.0 - first_price))
    points = [(first_mw, first_mw * first_price)]
    for low_mw, high_mw, price in steps:
        if low_mw != points[-1][0]:
            raise Fault(f"a range begins at {low_mw:g} MW, but the one before ends at {points[-1][0]:g}")
        points.append((high_mw, points[-1][1] + (high_mw - low_mw) * price))
    return Piecewise(tuple(points))

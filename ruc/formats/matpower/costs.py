"""The rows of MATPOWER's cost tables."""

from math import isclose

from ruc.case import Piecewise, Polynomial
from ruc.case.costs import Curve
from ruc.formats.diagnostics import Fault
from ruc.formats.matpower.table import Row
from ruc.runtime.words import count

PIECEWISE, POLYNOMIAL = 1, 2


def cost_curve(row: Row) -> Curve:
    """The cost curve in a row. Values after the stated number of terms are padding."""
    model, _, _, n, *terms = row
    if model not in (PIECEWISE, POLYNOMIAL):
        raise Fault(f"cost model {model:g} is neither 1 (piecewise) nor 2 (polynomial)")
    if not n.is_integer() or n < (model == PIECEWISE):
        raise Fault(f"{n:g} is not a possible number of cost terms")
    needed = int(n) * (2 if model == PIECEWISE else 1)
    if len(terms) < needed:
        raise Fault(f"n = {n:g} calls for {count(needed, 'value')} after it, but the row has {len(terms)}")
    if model == POLYNOMIAL:
        return Polynomial(tuple(reversed(terms[:needed])))
    return Piecewise(tuple(zip(terms[0:needed:2], terms[1:needed:2], strict=True)))


def linear_price(row: Row) -> float:
    """The $/MWh of a row whose cost is in proportion to the flow."""
    curve = cost_curve(row)
    if isinstance(curve, Polynomial):
        price = curve(1.0)
        linear = not any(curve.coefficients[:1] + curve.coefficients[2:])
    else:
        price = next((cost / mw for mw, cost in curve.points if mw), 0.0)
        linear = all(isclose(cost, price * mw, abs_tol=1e-9) for mw, cost in curve.points)
    if not linear:
        raise Fault("a DC line cost that is not in proportion to its flow is not modelled; give one price")
    return price

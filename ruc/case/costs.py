"""A unit's running cost, in $/h against MW. The cost at minimum output includes the no-load cost."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Polynomial:
    """Cost as ``c0 + c1·MW + c2·MW² + …``, lowest power first."""

    coefficients: tuple[float, ...] = ()

    def __call__(self, output_mw: float) -> float:
        cost = 0.0
        for coefficient in reversed(self.coefficients):
            cost = cost * output_mw + coefficient
        return cost

    def corners_mw(self, min_mw: float, max_mw: float, segments: int) -> list[float]:
        """The outputs strictly between the limits at which ``segments`` equal chords meet."""
        if not is_curved(self):
            return []
        return [min_mw + (max_mw - min_mw) * step / segments for step in range(1, segments)]


@dataclass(frozen=True, slots=True)
class Piecewise:
    """Cost through ``(MW, $/h)`` points in rising order of MW.

    As in MATPOWER, a repeated point counts once and the end segments go on beyond the ends.
    """

    points: tuple[tuple[float, float], ...]

    def __call__(self, output_mw: float) -> float:
        points = list(dict(self.points).items())
        if len(points) == 1:
            return points[0][1]
        right = min(max(bisect_right(points, (output_mw,)), 1), len(points) - 1)
        (left_mw, left_cost), (right_mw, right_cost) = points[right - 1], points[right]
        return left_cost + (right_cost - left_cost) * (output_mw - left_mw) / (right_mw - left_mw)

    def corners_mw(self, min_mw: float, max_mw: float, segments: int) -> list[float]:
        """The outputs strictly between the limits at which the slope changes."""
        return [mw for mw in dict(self.points) if min_mw + 1e-9 < mw < max_mw - 1e-9]


Curve: TypeAlias = Polynomial | Piecewise


def is_curved(curve: Curve) -> bool:
    return isinstance(curve, Polynomial) and any(curve.coefficients[2:])


def breakpoints(curve: Curve, min_mw: float, max_mw: float, segments: int) -> list[tuple[float, float]]:
    """The ``(MW, $/h)`` corners of a curve from minimum to maximum output."""
    if max_mw <= min_mw:
        return [(min_mw, curve(min_mw))]
    return [(mw, curve(mw)) for mw in (min_mw, *curve.corners_mw(min_mw, max_mw, segments), max_mw)]


def convex_hull(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The lower convex hull of points in rising order of MW, by the monotone chain algorithm."""
    hull: list[tuple[float, float]] = []
    for mw, cost in points:
        while len(hull) > 1:
            (first_mw, first_cost), (last_mw, last_cost) = hull[-2:]
            if (last_cost - first_cost) / (last_mw - first_mw) < (cost - last_cost) / (mw - last_mw) - 1e-10:
                break
            hull.pop()
        hull.append((mw, cost))
    return hull

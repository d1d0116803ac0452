"""The limits of a case as arrays: ratings by sides by periods by elements.

The elements are the lines, the interfaces and then the couplers. Side 0 is the direction +1, side 1 is -1.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ruc.case import Line
from ruc.verify.network.states import Rating
from ruc.verify.reading.record import Record

DIRECTIONS = (1, -1)


@dataclass(frozen=True)
class Bounds:
    thermal_mw: np.ndarray
    """The ratings of the lines and the interfaces."""
    angle_mw: np.ndarray
    """The angle limits of the lines, as flows. They hold only with the normal rating."""
    tightest_mw: np.ndarray


def ratings_mw(record: Record, lines: Sequence[Line]) -> np.ndarray:
    """Ratings by periods by lines, whether or not the lines are monitored."""
    normal_mw = record.series(lines, "limit_mw")
    emergency_mw = record.series(lines, "emergency_limit_mw", normal_mw)
    assumed_mw = emergency_mw * (record.options.get("short_term") or 1)
    return np.array(
        [
            normal_mw,
            emergency_mw,
            np.maximum(record.series(lines, "short_term_limit_mw", assumed_mw), emergency_mw),
        ]
    )


def find_bounds(record: Record) -> Bounds:
    lines, interfaces = record.case.lines, record.case.interfaces

    def sides(line_mw: np.ndarray, prefix: str) -> np.ndarray:
        most, least = (record.series(interfaces, prefix + end) for end in ("max_mw", "min_mw"))
        couplers = np.full(record.bars.is_split.shape[1:], np.inf)
        line_mw = np.where(record.monitored, line_mw, np.inf)
        return np.stack([np.c_[line_mw, most, couplers], np.c_[line_mw, -least, couplers]])

    thermal_mw = np.stack(list(map(sides, ratings_mw(record, lines), ("", "emergency_", "emergency_"))))
    ends_deg = [[line.min_angle_deg for line in lines], [line.max_angle_deg for line in lines]]
    ends_mw = record.susceptance * (np.radians(ends_deg)[:, None] - record.shift_rad)
    angle_mw = np.full(thermal_mw.shape, np.inf)
    angle_mw[Rating.NORMAL, ..., : len(lines)] = ends_mw.max(axis=0), -ends_mw.min(axis=0)
    return Bounds(thermal_mw, angle_mw, np.minimum(thermal_mw, angle_mw))


def interface_weights(record: Record, closed: np.ndarray) -> sparse.csr_matrix:
    """The weights that sum flows into elements: interfaces and couplers by lines and couplers."""
    case, couplers = record.case, len(record.bars.names)
    weights = sparse.lil_matrix((len(case.interfaces) + couplers, len(closed)))
    for coupler in range(couplers):
        weights[len(case.interfaces) + coupler, len(case.lines) + coupler] = 1
    for row, interface in enumerate(case.interfaces):
        for name, weight in interface.lines:
            weights[row, case.line_index[name]] += weight * closed[case.line_index[name]]
    return weights.tocsr()


def with_interfaces(by_line: np.ndarray, weights: sparse.csr_matrix, own: int) -> np.ndarray:
    """Values by element, from values whose last axis is the case's ``own`` lines and then the couplers."""
    if not weights.shape[0]:
        return by_line
    *leading, lines = by_line.shape
    sums = weights @ by_line.reshape(int(np.prod(leading)), lines).T
    return np.concatenate([by_line[..., :own], sums.T.reshape(*leading, weights.shape[0])], axis=-1)

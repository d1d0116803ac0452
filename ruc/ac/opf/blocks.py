"""A nonlinear program in named blocks, which is built once and then solved with other bounds and parameters.

Differentiating the program takes about as long as a warm-started solve. The names let a solution start
another program that has some of the same blocks.
"""

from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple, TypeAlias

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ruc.ac.opf.ipopt import Ipopt
from ruc.ac.opf.point import Iterate
from ruc.ac.opf.problem import Opf
from ruc.solver.outcome import Outcome

Ends: TypeAlias = tuple[ArrayLike, ArrayLike] | np.ndarray
Bounds: TypeAlias = Ends | Callable[[Opf], Ends]
"""A block's lower and upper bounds, or a function that gives them for each OPF that is solved."""


class _Block(NamedTuple):
    symbol: Any
    size: int
    bounds: Bounds

    def bounds_in(self, opf: Opf) -> np.ndarray:
        ends = np.empty((2, self.size))
        ends[0], ends[1] = self.bounds(opf) if callable(self.bounds) else self.bounds
        return ends


class BlockProgram:
    def __init__(self) -> None:
        self._variables: dict[str, _Block] = {}
        self._rows: dict[str, _Block] = {}
        self._parameters: list[tuple[Any, Callable[[Opf], np.ndarray]]] = []
        self._flat_start: dict[str, np.ndarray] = {}
        self._objective = ca.MX(0)
        self._ipopt: Ipopt | None = None

    def variable(self, name: str, start: np.ndarray, bounds: Bounds = (0.0, inf)) -> Any:
        self._flat_start[name] = start
        self._variables[name] = _Block(ca.MX.sym(name, len(start)), len(start), bounds)
        return self._variables[name].symbol

    def parameter(self, size: int, values: Callable[[Opf], np.ndarray]) -> Any:
        self._parameters.append((symbol := ca.MX.sym("parameter", size), values))
        return symbol

    def require(self, name: str, rows: Any, bounds: Bounds) -> None:
        self._rows[name] = _Block(rows, rows.numel(), bounds)

    def pay(self, dollars: Any) -> None:
        self._objective += ca.sum1(dollars)

    def solve(self, opf: Opf, settings: str, near: Iterate | None) -> Outcome[Iterate]:
        """A block starts from the block of the same name in ``near``, and any further entries start flat."""
        near = near or Iterate({}, {})
        (lbx, ubx), (lbg, ubg) = (
            np.hstack([block.bounds_in(opf) for block in blocks.values()])
            for blocks in (self._variables, self._rows)
        )
        self._ipopt = self._ipopt or Ipopt(self._nlp())
        outcome = self._ipopt.solve(
            settings,
            lbx=lbx,
            ubx=ubx,
            lbg=lbg,
            ubg=ubg,
            p=np.hstack([values(opf) for _, values in self._parameters]),
            x0=_overlaid(self._flat_start, near.values),
            lam_x0=_overlaid(_zeros(self._variables), near.duals),
            lam_g0=_overlaid(_zeros(self._rows), near.duals),
        )
        return outcome.map(
            lambda found: Iterate(
                _by_block(found["x"], self._variables) | _by_block(found["g"], self._rows),
                _by_block(found["lam_x"], self._variables) | _by_block(found["lam_g"], self._rows),
            )
        )

    def _nlp(self) -> dict[str, Any]:
        x, g = (
            ca.vertcat(*(block.symbol for block in blocks.values()))
            for blocks in (self._variables, self._rows)
        )
        p = ca.vertcat(*(symbol for symbol, _ in self._parameters))
        return {"x": x, "p": p, "f": ca.densify(self._objective), "g": ca.densify(g)}


def _zeros(blocks: dict[str, _Block]) -> dict[str, np.ndarray]:
    return {name: np.zeros(block.size) for name, block in blocks.items()}


def _overlaid(own: dict[str, np.ndarray], near: dict[str, np.ndarray]) -> np.ndarray:
    parts: list[np.ndarray] = []
    for name, values in own.items():
        first = near.get(name, values)[: len(values)]
        parts += first, values[len(first) :]
    return np.concatenate(parts)


def _by_block(numbers: np.ndarray, blocks: dict[str, _Block]) -> dict[str, np.ndarray]:
    ends = np.cumsum([block.size for block in blocks.values()])
    return dict(zip(blocks, np.split(numbers, ends[:-1]), strict=True))


def times(matrix: sparse.spmatrix, vector: Any, entries: Any = None) -> Any:
    """A sparse matrix times a vector of symbols. ``entries`` are symbols for its nonzeros, by column."""
    by_column = sparse.csc_matrix(matrix)
    by_column.sort_indices()
    rows, columns = by_column.shape
    pattern = ca.Sparsity(rows, columns, by_column.indptr.tolist(), by_column.indices.tolist())
    factors = ca.DM(pattern, by_column.data.tolist()) if entries is None else ca.MX(pattern, entries)
    return ca.mtimes(factors, vector)


def pick(vector: Any, places: np.ndarray) -> Any:
    # Plain indexing would turn a vector of one entry into a row.
    return ca.reshape(vector[places.astype(int).tolist()], len(places), 1) if len(places) else ca.MX(0, 1)

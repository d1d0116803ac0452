"""A nonlinear program that is stated block by block, so that one solution can start a program like it."""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from ruc.ac.ipopt import open_ipopt, run_ipopt
from ruc.solver.outcome import Outcome


class Solved(NamedTuple):
    """By the name of each block."""

    values: dict[str, np.ndarray]
    duals: dict[str, np.ndarray]


class _Block(NamedTuple):
    symbol: Any
    bounds: np.ndarray


class BlockProgram:
    """With ``near``, a block starts at that solution's block of the same name, as far as that reaches."""

    def __init__(self, near: Solved | None = None) -> None:
        self._near = near or Solved({}, {})
        self._variables: dict[str, _Block] = {}
        self._rows: dict[str, _Block] = {}
        self._starts: dict[str, np.ndarray] = {}
        self._objective = ca.MX(0)

    def variable(self, name: str, start: np.ndarray, low: ArrayLike = 0.0, high: ArrayLike = inf) -> Any:
        self._starts[name] = start
        self._variables[name] = _block(ca.MX.sym(name, len(start)), low, high)
        return self._variables[name].symbol

    def require(self, name: str, rows: Any, low: ArrayLike = -inf, high: ArrayLike = inf) -> None:
        self._rows[name] = _block(rows, low, high)

    def pay(self, dollars: Any) -> None:
        self._objective += ca.sum1(dollars)

    def solve(self, attempts: Sequence[str]) -> Outcome[Solved]:
        """With each of some of Ipopt's settings, until one succeeds. ``values`` has the rows' too."""
        x, g = (
            ca.vertcat(*(each.symbol for each in part.values())) for part in (self._variables, self._rows)
        )
        program = {"x": x, "f": self._objective, "g": ca.densify(g)}
        (lbx, ubx), (lbg, ubg) = (
            np.hstack([each.bounds for each in part.values()]) for part in (self._variables, self._rows)
        )
        start = {
            "x0": np.hstack(
                [_laid_over(own, self._near.values.get(name)) for name, own in self._starts.items()]
            ),
            "lam_x0": self._duals_near(self._variables),
            "lam_g0": self._duals_near(self._rows),
        }
        for settings in attempts:
            outcome = run_ipopt(open_ipopt(program, settings), lbx=lbx, ubx=ubx, lbg=lbg, ubg=ubg, **start)
            if outcome.solution:
                break
        return outcome.map(self._by_block)

    def _duals_near(self, blocks: dict[str, _Block]) -> np.ndarray:
        duals = self._near.duals
        return np.hstack(
            [_laid_over(np.zeros(each.symbol.numel()), duals.get(name)) for name, each in blocks.items()]
        )

    def _by_block(self, found: dict[str, np.ndarray]) -> Solved:
        return Solved(
            _parted(found["x"], self._variables) | _parted(found["g"], self._rows),
            _parted(found["lam_x"], self._variables) | _parted(found["lam_g"], self._rows),
        )


def _block(symbol: Any, low: ArrayLike, high: ArrayLike) -> _Block:
    return _Block(
        symbol, np.array([np.broadcast_to(end, symbol.numel()) for end in (low, high)], dtype=float)
    )


def _laid_over(own: np.ndarray, near: np.ndarray | None) -> np.ndarray:
    return own if near is None else np.r_[near[: len(own)], own[len(near) :]]


def _parted(numbers: np.ndarray, blocks: dict[str, _Block]) -> dict[str, np.ndarray]:
    ends = np.cumsum([each.symbol.numel() for each in blocks.values()])
    return dict(zip(blocks, np.split(numbers, ends[:-1]), strict=True))

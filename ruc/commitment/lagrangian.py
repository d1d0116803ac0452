"""Lagrangian relaxation, to solve a large system's LP relaxation over the columns near the margin alone.

A column that the units' subproblems leave the same at high prices and at low ones is fixed. The LP over the
rest gives new prices. The subproblems then give the Lagrangian bound, which holds for the whole system, and
show which further columns to free. That is column generation, with the dual smoothing of Wentges (1997).
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ruc.case.series import by_period
from ruc.commitment import tuning
from ruc.commitment.dive import INTEGRALITY
from ruc.commitment.hour_by_hour import HourSolver
from ruc.commitment.progress import Progress, relative_gap
from ruc.commitment.relaxation import Relaxation, relax
from ruc.commitment.subproblems import Prices, Response, Subproblems
from ruc.model.formulation import Formulation
from ruc.model.lp.secure_lp import HourNetwork
from ruc.model.resources import Role
from ruc.runtime.clock import Deadline
from ruc.runtime.executor import Executor


class NearMargin:
    """A large system's LP relaxation by column generation. Each new bound goes to ``progress``."""

    def __init__(
        self,
        formulation: Formulation,
        networks: Sequence[HourNetwork],
        executor: Executor,
        progress: Progress,
    ) -> None:
        self.formulation, self.networks = formulation, networks
        self._executor, self._progress = executor, progress
        self._subproblems = Subproblems(formulation, executor.workers)
        self._has_losses = bool((formulation.resources.role == Role.LOSS).any())
        case, rows = formulation.case, len(formulation.requirements.places)
        self._least_price = 0.0 if self._has_losses else -np.inf
        """A negative price would reward losses, which the bound at uniform prices leaves out."""
        self._prices = Prices(
            np.outer(_merit_order_prices(formulation).clip(min=self._least_price), np.ones(len(case.buses))),
            np.zeros_like(formulation.resources.fixed_control_mw),
            np.full(rows, tuning.LEAST_RESERVE_PRICE),
            0.0,
        )
        """The stability centre: the prices with the best Lagrangian bound so far."""
        self._bound = -np.inf
        self._values: np.ndarray | None = None
        """Those of the last LP, or before that the units' response to high prices."""

    def relaxations(self, deadline: Deadline) -> Iterator[Relaxation]:
        """LP relaxations over ever more columns, until the Lagrangian bound is close to the last one."""
        self._price_hours_alone(deadline)
        self._balance_prices(deadline)
        high, low = self._on_one_side(1, deadline), self._on_one_side(-1, deadline)
        if high is None or low is None:
            return
        whole = self.formulation.resources
        self._values = high
        is_held = (whole.role == Role.DECISION) & (np.abs(low - high) < INTEGRALITY)
        is_held &= ~whole.program.integer | (np.abs(high - high.round()) < INTEGRALITY)
        is_held[self.formulation.variables["shortfall"].places] = False
        in_use = np.zeros(len(is_held), dtype=bool)
        # Finer chords would double each LP's time, and the bound and the dispatch use the true curves anyway.
        on_chords = replace(self.formulation, resources=replace(whole, residual=whole.residual[:, :0]))
        for _ in range(tuning.LAGRANGIAN_ROUNDS):
            self._progress.step("solving the relaxation near the margin", self.networks)
            held = np.flatnonzero(is_held)
            relaxation = relax(on_chords, held, high[held], self.networks, deadline, in_use).solution
            if relaxation is None:
                return
            solution, values = relaxation.solution, relaxation.values
            self._values = values
            hours = zip(self.networks, solution.hours, strict=True)
            self.networks = [network.with_limits(hour.binding) for network, hour in hours]
            wrong = is_held & self._move_prices_towards(relaxation, deadline)
            yield relaxation
            if deadline.passed or relative_gap(solution.objective, self._bound) <= tuning.NEGLIGIBLE_GAIN:
                return
            if not wrong.any() and whole.residual.size:
                return  # The rest of the gap is the chords' error.
            is_held &= ~wrong
            in_use |= values != 0

    def _move_prices_towards(self, relaxation: Relaxation, deadline: Deadline) -> np.ndarray:
        """A line search on the Lagrangian bound. It returns the columns that the subproblems would change.

        An LP with a wrongly fixed column has extreme prices, at which nearly every column would seem wrong.
        """
        formulation, solution, values = self.formulation, relaxation.solution, relaxation.values
        start, end = self._prices, Prices.of_relaxation(formulation, relaxation)
        moves = np.abs(end.by_bus - start.by_bus)[:, formulation.grids[0].unit_bus].mean(axis=1)
        np.add.at(moves, formulation.requirements.keys[:, 1], np.abs(end.reserve_duals - start.reserve_duals))
        distance = np.quantile(moves / _price_levels(start.by_bus), tuning.SMOOTHED_HOURS_SHARE)
        share, wrong = tuning.FIRST_SMOOTHED_STEP / max(distance, 1e-9), np.zeros(len(values), dtype=bool)
        while (wanted := self._respond(start.towards(end, min(share, 1.0)))) is not None:
            wrong |= self._worth_freeing(wanted, values, solution.objective)
            if wanted.bound < self._bound or share >= 1 or deadline.passed:
                break
            share *= tuning.SMOOTHED_STEP_GROWTH
        return wrong

    def rough_commitment(self) -> np.ndarray | None:
        """A commitment for when time has run out: the units that the last LP, or else high prices, run."""
        return None if self._values is None else self._subproblems.schedule(self._values)

    def _respond(self, prices: Prices) -> Response | None:
        if (response := self._subproblems.best(prices)) and response.bound > self._bound:
            self._prices, self._bound = prices, response.bound
            self._progress.prove(response.bound)
        return response

    def _price_hours_alone(self, deadline: Deadline) -> None:
        """Take first prices from each hour's own relaxation, which has no start-ups but finds most limits."""
        formulation, ratings = self.formulation, [network.ratings for network in self.networks]
        has_limits = any(np.isfinite(each.limit_mw).any() for each in ratings)
        if self._has_losses or not has_limits:
            return
        solver = HourSolver(formulation.resources, self.networks, self._executor, self._progress)
        if (hours := solver.relax(deadline)) is not None:
            self.networks = solver.networks
            self._prices = Prices.of(
                formulation, hours, np.zeros(len(formulation.is_choice)), self._prices.reserve_duals
            )

    def _balance_prices(self, deadline: Deadline) -> None:
        """Subgradient steps on each hour's energy price. A step halves when the imbalance changes sign."""
        prices, hours = self._prices, self.formulation.case.periods
        step, before = np.full(hours, tuning.FIRST_PRICE_STEP), np.zeros(hours)
        for _ in range(tuning.PRICE_STEPS):
            self._progress.step("pricing the units", self.networks)
            if (response := self._respond(prices)) is None or deadline.passed:
                return
            surplus, by_bus = self._surplus_share(response.values), prices.by_bus
            step, before = step * np.where(surplus * before < 0, 0.5, 1.2), surplus
            change = -np.sign(surplus) * np.minimum(step, 2 * np.abs(surplus)) * _price_levels(by_bus)
            prices = prices._replace(by_bus=(by_bus + change[:, None]).clip(min=self._least_price))

    def _on_one_side(self, side: int, deadline: Deadline) -> np.ndarray | None:
        """Column values at prices that give a clear surplus in every hour (side 1), or a deficit (-1)."""
        by_bus, steps = self._prices.by_bus, np.full(self.formulation.case.periods, tuning.PRICE_BAND)
        scale = np.maximum(np.abs(by_bus), _price_levels(by_bus)[:, None])
        for _ in range(tuning.PRICE_STEPS):
            response = self._subproblems.best(
                self._prices._replace(by_bus=by_bus + side * steps[:, None] * scale)
            )
            if response is None:
                return None
            unclear = side * self._surplus_share(response.values) < tuning.OUTPUT_MARGIN
            if deadline.passed or not unclear.any():
                break
            steps[unclear] *= 2
        return None if response is None else response.values

    def _surplus_share(self, values: np.ndarray) -> np.ndarray:
        """Each hour's output less its load and any shortfall of upward reserve, as a share of its load."""
        case, (keys, _) = self.formulation.case, self.formulation.requirements
        is_upward = np.array([reserve.direction == "up" for reserve in case.reserves], dtype=bool)[keys[:, 0]]
        lacking_mw = np.zeros(case.periods)
        np.maximum.at(
            lacking_mw, keys[is_upward, 1], -self._subproblems.reserve_surplus_mw(values)[is_upward]
        )
        surplus_mw = self.formulation.resources.injection_by_hour(values).sum(axis=1) - lacking_mw
        return surplus_mw / np.maximum(np.abs(case.load_mw).sum(axis=1), 1.0)

    def _worth_freeing(self, wanted: Response, values: np.ndarray, objective: float) -> np.ndarray:
        """The columns that the subproblems would change, in the units whose gain is not negligible."""
        resources = self.formulation.resources
        is_decision, owner = resources.role == Role.DECISION, resources.unit + 1
        gains = np.bincount(owner, wanted.net_cost * (values - wanted.values) * is_decision)
        least = tuning.NEGLIGIBLE_GAIN * abs(objective) / len(gains)
        return (np.abs(wanted.values - values) > INTEGRALITY) & (gains[owner] > least)


def _price_levels(by_bus: np.ndarray) -> np.ndarray:
    """A typical price for each hour. It is never zero, so that a step can be a share of it."""
    levels = np.abs(np.median(by_bus, axis=1))
    return np.maximum(levels, max(levels.mean() / 2, 1e-3))


def _merit_order_prices(formulation: Formulation) -> np.ndarray:
    """Each hour's merit-order price: the marginal unit's average cost at full output."""
    case, program = formulation.case, formulation.resources.program
    most = program.cost * np.where(np.isfinite(program.upper), program.upper, 0) / case.period_h
    cost = sum(formulation.total(name, most, len(case.units)) for name in ("on", "segment"))
    max_mw = by_period((unit.max_mw for unit in case.units), case.periods)
    max_mw = np.maximum(max_mw * formulation.total("on", program.upper, len(case.units)), 1e-9)
    prices = []
    for average, capacity_mw, fixed_mw in zip(
        cost / max_mw, max_mw, formulation.resources.fixed_mw, strict=True
    ):
        order = np.argsort(average, kind="stable")
        order = order[capacity_mw[order] > 1e-9]
        last = np.searchsorted(capacity_mw[order].cumsum(), -fixed_mw.sum())
        prices.append(average[order[min(last, len(order) - 1)]] if len(order) else 0.0)
    return np.array(prices)

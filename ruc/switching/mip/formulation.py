"""The OTS MIP of Cheung and Wu (2015, doi:10.4236/jpee.2015.34015), with PTDFs in place of their bus angles.

A binary o for each candidate, their 1 - z, is chosen together with the hour's dispatch. An open line is a
flow-cancelling transaction q: a pair of injections at its ends that carries its flow, so that the PTDFs stay
those of the unswitched grid. Each state, intact or after a monitored outage, has its own q and flows f.

A split is a phase shift on each line of the second bar, by the angle between the bars, and a balance of that
bar. Both are products of a binary and a bounded column, and are written in the big-M way too.

Numbers in brackets are Cheung and Wu's equations. The dispatch, (1) to (6), (13) and (14), comes with the LP.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ruc.model.lp.secure_lp import SecureLP
from ruc.network.limits import Limit, as_arrays
from ruc.network.states import State
from ruc.network.topology import UNSWITCHED, Action, Topology
from ruc.solver.builder import ProgramBuilder, Term
from ruc.switching.mip.binaries import Arranged, Choices, NoGood
from ruc.switching.mip.split_rows import BarColumns, BarRows


def build_switching_mip(
    lp: SecureLP,
    candidates: Sequence[Action],
    max_open: int,
    charge: float,
    penalty_budget: float,
    no_goods: Iterable[NoGood] = (),
    substations: Sequence[Arranged] = (),
) -> "SwitchingMip":
    """The MIP, on one hour's LP of the unswitched grid. Each action adds ``charge`` to the objective.

    ``penalty_budget`` is the most that a better solution can pay in penalties, which bounds every overload.
    """
    choices = Choices(candidates, substations, lp.blocks[0].switched.grid.own_lines)
    mip = SwitchingMip(lp, choices, charge, penalty_budget)
    mip.limit_actions(max_open)
    mip.bars.one_arrangement()
    mip.bars.move_when_split()
    mip.bars.lines_on_each_bar()
    for columns in mip.states:
        mip.waive_outage(columns)
        mip.cancel_flows(columns)
        for direction in (1, -1):
            mip.big_m_angle_across(columns, direction)
            mip.no_flow_when_open(columns, direction)
            mip.bars.shift_when_moved(columns.bars, direction)
            mip.bars.outflow_when_moved(columns.bars, direction)
        mip.bars.second_bar_balance(columns.bars)
        mip.flow_limits(columns)
        mip.loss_tangents(columns)
    for no_good in no_goods:
        mip.no_good_cut(no_good)
    return mip


@dataclass(frozen=True, eq=False)
class StateColumns:
    """The columns of one state, for the candidates that its outage leaves."""

    state: State
    slacks: dict[Limit, int]
    """The monitored limits, each with the column of its overload."""
    lines: np.ndarray
    big_m_mw: np.ndarray
    most_flow_mw: dict[int, np.ndarray]
    """By direction."""
    opens: np.ndarray
    """Lines by binaries: 1 for the binary that opens the line. A line that can only be moved has none."""
    transactions: np.ndarray
    flows: np.ndarray
    waived: np.ndarray
    """One column w if every line of the outage is a candidate, and otherwise empty."""
    bars: BarColumns


class SwitchingMip:
    """The variables, and a method for each family of constraints."""

    def __init__(self, lp: SecureLP, choices: Choices, charge: float, penalty_budget: float) -> None:
        (self._block,) = lp.blocks
        self._unswitched, self._grid = self._block.switched, self._block.switched.grid
        self.choices, self._lines = choices, np.array(choices.lines, dtype=int)
        self._penalty_budget, self._most_unrated_mw = penalty_budget, _most_unrated_mw(lp)
        self.builder = ProgramBuilder(lp.program().only_rows(slice(lp.core.matrix.shape[0])))
        charges = charge * (np.arange(choices.count) < choices.actions)
        self.binaries = self.builder.add_columns(0 * charges, np.ones(choices.count), charges, integer=True)
        self.bars = BarRows(
            self.builder, self._grid, choices, self.binaries, self._block.ratings.max_open_angle_rad
        )

        slacks: dict[State, dict[Limit, int]] = {State.of(UNSWITCHED): {}}
        for limit, slack in zip(self._block.limits, self._block.slacks, strict=True):
            slacks.setdefault(limit.state(UNSWITCHED), {})[limit] = slack
        self.states = [self._add_state(state, own) for state, own in slacks.items()]

    def topology(self, values: np.ndarray) -> Topology:
        return self.choices.topology(values[self.binaries])

    def limit_actions(self, max_open: int) -> None:
        """(10): Σ o(k) ≤ max open."""
        actions = self.binaries[: self.choices.actions]
        self.builder.add_rows("limit_actions", (np.ones((1, len(actions))), actions), upper=max_open)

    def waive_outage(self, columns: StateColumns) -> None:
        """w ≤ o(k) for each line k of the outage: lines that are all open cannot be lost."""
        if len(columns.waived):
            lost = self.choices.opens[self._is_lost(columns.state)]
            terms = (np.ones((len(lost), 1)), columns.waived), (-lost, self.binaries)
            self.builder.add_rows("waive_outage", *terms, upper=0.0)

    def cancel_flows(self, columns: StateColumns) -> None:
        """(15), in place of (12): f(k) = PTDF(k) · injections + Σ PTDF(k, j) · q(j) - q(k)."""
        terms, fixed_mw = self._flows(_limits_on(columns.lines, columns.state, 1), columns)
        own = -np.eye(len(columns.lines)), columns.flows
        self.builder.add_rows("cancel_flows", *terms, own, lower=-fixed_mw, upper=-fixed_mw)

    def big_m_angle_across(self, columns: StateColumns, direction: int) -> None:
        """(8) and (9): ±q(k) ≤ M(k) · o(k). q is b · angle less f, so M = |b| · max angle stands for (11)."""
        own = direction * np.eye(len(columns.lines)), columns.transactions
        shifts = direction * columns.bars.shift_factors, columns.bars.shifts
        opens = -columns.big_m_mw[:, None] * columns.opens, self.binaries
        self.builder.add_rows("big_m_angle_across", own, shifts, opens, upper=0.0)

    def no_flow_when_open(self, columns: StateColumns, direction: int) -> None:
        """(7): ±f(k) ≤ F(k) · (1 - o(k)), where F is the rating plus the most overload that could pay."""
        own, most_mw = (
            (direction * np.eye(len(columns.lines)), columns.flows),
            columns.most_flow_mw[direction],
        )
        opens = most_mw[:, None] * columns.opens, self.binaries
        self.builder.add_rows("no_flow_when_open", own, opens, upper=most_mw)

    def flow_limits(self, columns: StateColumns) -> None:
        """(7), made soft, for each monitored limit: flow ≤ rating + overload + (F - rating) · w."""
        if not (limits := list(columns.slacks)):
            return
        terms, fixed_mw = self._flows(limits, columns)
        # A candidate's flow has a column of its own, which makes a far shorter row.
        own = np.array([limit.direction * (columns.lines == limit.monitor) for limit in limits], dtype=float)
        by_ptdf = np.count_nonzero(own, axis=1) == 0
        rating_mw = self._unswitched.limits_mw(limits, self._block.ratings)
        waived_mw = np.maximum(self._most_flow_mw(limits, may_be_waived=True) - rating_mw, 0)
        self.builder.add_rows(
            "flow_limits",
            *((factors * by_ptdf[:, None], places) for factors, places in terms),
            (own, columns.flows),
            (-np.tile(waived_mw[:, None], len(columns.waived)), columns.waived),
            (-np.eye(len(limits)), np.array(list(columns.slacks.values()))),
            upper=rating_mw - np.where(by_ptdf, fixed_mw, 0),
        )

    def loss_tangents(self, columns: StateColumns) -> None:
        """The losses in (2), on the intact network: each tangent, at the switched flows, ≤ the losses."""
        block = self._block
        if not columns.state.is_intact or not block.tangents:
            return
        factors, constants = block.loss_rows(block.tangents, block.injectors)
        slopes = np.array([tangent.slopes for tangent in block.tangents])
        by_transaction = slopes @ self._grid.transfer_ptdf(columns.lines).T - slopes[:, columns.lines]
        terms = (factors, block.injectors.columns), (by_transaction, columns.transactions)
        self.builder.add_rows("loss_tangents", *terms, upper=-constants)

    def no_good_cut(self, no_good: NoGood) -> None:
        """Σ of the binaries that the combination sets - Σ of those that it clears ≤ the number set - 1."""
        factors, reached = self.choices.cut(no_good)
        self.builder.add_rows("no_good_cut", (factors[None], self.binaries), upper=reached - 1)

    def _is_lost(self, state: State) -> np.ndarray:
        return np.isin(self._lines, self._grid.lines_of(state.outage))

    def _add_state(self, state: State, slacks: dict[Limit, int]) -> StateColumns:
        outage, is_lost = state.outage, self._is_lost(state)
        lines = self._lines[~is_lost]
        opens, lost_candidates = self.choices.opens[~is_lost], self.choices.opens[is_lost].sum()
        takes_only_lines = lost_candidates and not self._grid.lost_units[outage]
        may_be_waived = bool(takes_only_lines and lost_candidates >= len(self._grid.outages[outage]))
        big_m_mw = np.abs(self._grid.susceptance[lines]) * self._block.ratings.max_open_angle_rad
        most_flow_mw = {
            way: self._most_flow_mw(_limits_on(lines, state, way), may_be_waived) for way in (1, -1)
        }
        either_way_mw = np.maximum(*most_flow_mw.values())
        most_transaction_mw = big_m_mw * (opens.sum(axis=1) + self.bars.movable_ends(lines))
        waived = self.builder.add_columns(np.zeros(int(may_be_waived)), np.ones(int(may_be_waived)))
        transactions = self.builder.add_columns(-most_transaction_mw, most_transaction_mw)
        flows = self.builder.add_columns(-either_way_mw, either_way_mw)
        return StateColumns(
            state=state,
            slacks=slacks,
            lines=lines,
            big_m_mw=big_m_mw,
            most_flow_mw=most_flow_mw,
            opens=opens,
            waived=waived,
            transactions=transactions,
            flows=flows,
            bars=self.bars.add_state(lines, flows, either_way_mw),
        )

    def _flows(self, limits: list[Limit], columns: StateColumns) -> tuple[list[Term], np.ndarray]:
        """Each limit's flow: its terms in the injections and the transactions, and its fixed part."""
        grid, block = self._grid, self._block
        sums = self._unswitched.combine(limits, block.ratings)
        by_transaction = sums.weights @ grid.transfer_ptdf(columns.lines, sums.lines).T
        for row, limit in enumerate(limits):
            # A line's own transaction is no flow on it.
            for line, weight in self._unswitched.terms(limit):
                by_transaction[row, columns.lines == line] -= weight
        terms = [
            (block.injectors.factors(grid, sums), block.injectors.columns),
            (by_transaction, columns.transactions),
        ]
        return terms, block.fixed_part_mw(sums)

    def _most_flow_mw(self, limits: list[Limit], may_be_waived: bool) -> np.ndarray:
        """F: the most that each flow can be in a better solution. A waived outage changes no flow."""
        ratings = self._block.ratings
        rating_mw = self._unswitched.limits_mw(limits, ratings)
        if may_be_waived:
            intact = [Limit.intact(limit.monitor, limit.direction) for limit in limits]
            rating_mw = np.maximum(rating_mw, self._unswitched.limits_mw(intact, ratings))
        overload_mw = self._penalty_budget / self._block.overload_costs(limits)
        weights = [sum(abs(weight) for _, weight in self._unswitched.terms(limit)) for limit in limits]
        return np.minimum(
            rating_mw + overload_mw, self._most_unrated_mw[as_arrays(limits)[0]] * np.array(weights)
        )


def _limits_on(lines: np.ndarray, state: State, direction: int) -> list[Limit]:
    return [Limit.of(state, line, direction) for line in lines.tolist()]


def _most_unrated_mw(lp: SecureLP) -> np.ndarray:
    """By monitor, a flow bound with no rating: twice all possible injections and phase shifters' flows.

    A bay carries only its own element's power, unless the element may have to make up for a lost unit.
    """
    resources, grid = lp.resources, lp.blocks[0].switched.grid
    extent = np.maximum(np.abs(resources.program.lower), np.abs(resources.program.upper))
    movable_mw = np.sum(abs(resources.injection) @ np.where(np.isfinite(extent), extent, 0))
    most_mw = movable_mw + np.abs(resources.fixed_mw).sum() + np.abs(grid.susceptance * grid.shift_rad).sum()
    moves = abs(resources.control[len(grid.control_bus) :]) @ np.where(np.isfinite(extent), extent, 0)
    most_mw += moves.sum() + np.abs(resources.fixed_control_mw[0, len(grid.control_bus) :]).sum()
    by_monitor = np.full(grid.line_count + len(grid.interfaces), most_mw)
    if any(grid.lost_units):
        return 2 * by_monitor
    bays = slice(grid.own_lines, grid.line_count)
    at_node_mw = abs(resources.injection) @ np.minimum(extent, most_mw) + np.abs(resources.fixed_mw[0])
    by_monitor[bays] = at_node_mw[grid.to_bus[bays]]
    return by_monitor

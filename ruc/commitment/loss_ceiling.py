"""An upper bound on losses, against fictitious losses: surplus power that a MIP books as losses.

Tangents bound losses from below only. Secants bound them from above, but each choice of a secant takes a
binary (the incremental form of a piecewise-linear function). So only the hours with fictitious losses get
secants, with a breakpoint at each flow at which such losses occurred.
"""

from collections import defaultdict

import numpy as np

from ruc.commitment import tuning
from ruc.model.lp.hour_block import HourBlock
from ruc.model.lp.network_rows import tangents_at
from ruc.model.lp.secure_lp import SecureLP
from ruc.network.limits import Limit
from ruc.solver.builder import ProgramBuilder
from ruc.solver.program import Program

LEAST_FICTITIOUS_MW = 1e-4
NEAREST_BREAKPOINTS_MW = 1e-3


class LossCeiling:
    def __init__(self, lp: SecureLP) -> None:
        self.lp = lp
        self.binaries = 0
        self._breakpoints_mw: dict[HourBlock, list[np.ndarray]] = defaultdict(list)
        """By hour, the flows on all lines in each solution that had fictitious losses."""

    def fictitious(self, lp_values: np.ndarray) -> dict[HourBlock, np.ndarray]:
        """The hours whose booked losses exceed the losses of their flows, each with its flows."""
        found = {}
        for block in (block for block in self.lp.blocks if len(block.loss_columns)):
            flows_mw = block.flows_mw(lp_values)
            true_mw = np.array([tangent.loss_mw for tangent in tangents_at(block.switched.grid, flows_mw)])
            if (lp_values[block.loss_columns] > true_mw * (1 + 1e-6) + LEAST_FICTITIOUS_MW).any():
                found[block] = flows_mw
        return found

    def tighten(self, fictitious: dict[HourBlock, np.ndarray]) -> bool:
        """Add breakpoints at these flows, unless the MIP would grow too large. Return whether it did."""
        added = sum(len(_lossy_lines(block)) for block in fictitious)
        if not added or self.binaries + added > tuning.MOST_CEILING_BINARIES:
            return False
        self.binaries += added
        for block, flows_mw in fictitious.items():
            self._breakpoints_mw[block].append(flows_mw)
        return True

    def added_to(self, program: Program) -> Program:
        for block, breakpoints_mw in self._breakpoints_mw.items():
            program = _with_secants(program, block, np.array(breakpoints_mw))
        return program


def _lossy_lines(block: HourBlock) -> np.ndarray:
    return np.flatnonzero(block.switched.closed & (block.switched.grid.loss_per_mw2 > 0))


def _with_secants(program: Program, block: HourBlock, breakpoints_mw: np.ndarray) -> Program:
    grid, lines, injectors = block.switched.grid, _lossy_lines(block), block.injectors
    flows = block.switched.combine([Limit.intact(int(line), 1) for line in lines], block.ratings)
    factors, fixed_mw = injectors.factors(grid, flows), block.fixed_part_mw(flows)
    least_mw, most_mw = fixed_mw + _reach_mw(program, block, factors)

    builder, most_loss_mw = ProgramBuilder(program), np.zeros(len(block.loss_columns))
    losses = [[(np.ones((1, 1)), np.array([column]))] for column in block.loss_columns]
    for at, line in enumerate(lines):
        inner = np.unique((breakpoints_mw[:, line] / NEAREST_BREAKPOINTS_MW).round()) * NEAREST_BREAKPOINTS_MW
        ends = np.r_[least_mw[at], inner[(least_mw[at] < inner) & (inner < most_mw[at])], most_mw[at]]
        count, widths, start_mw = len(ends) - 1, np.diff(ends), ends[0] - fixed_mw[at]
        fills = builder.add_columns(np.zeros(count), widths)
        binaries = builder.add_columns(np.zeros(count - 1), np.ones(count - 1), integer=True)
        flow = (factors[[at]], injectors.columns), (-np.ones((1, count)), fills)
        builder.add_rows("flow", *flow, lower=start_mw, upper=start_mw)
        # A segment may fill only once the segment before it is full.
        for k, is_full in enumerate(binaries):
            this, following = ((np.array([[1, -widths[n]]]), np.r_[fills[n], is_full]) for n in (k, k + 1))
            builder.add_rows("full", this, lower=0.0, upper=np.inf)
            builder.add_rows("empty", following, upper=0.0)
        island, loss_per_mw2 = grid.island[grid.from_bus[line]], grid.loss_per_mw2[line]
        losses[island].append((-loss_per_mw2 * (ends[None, :-1] + ends[1:]), fills))
        most_loss_mw[island] += loss_per_mw2 * ends[0] ** 2
    for terms, upper_mw in zip(losses, most_loss_mw, strict=True):
        builder.add_rows("ceiling", *terms, upper=upper_mw)
    return builder.program()


def _reach_mw(program: Program, block: HourBlock, factors: np.ndarray) -> np.ndarray:
    """The least and the most that the columns add to each flow. Losses cannot exceed the total injection."""
    columns = block.injectors.columns
    lower, upper = program.lower[columns], program.upper[columns]
    size = np.where(np.isin(columns, block.loss_columns), 0, np.maximum(-lower, upper))
    upper = np.minimum(upper, size.sum() + np.maximum(block.fixed_mw, 0).sum())
    ends = np.sort([factors * lower, factors * upper], axis=0)
    return ends.sum(axis=2)

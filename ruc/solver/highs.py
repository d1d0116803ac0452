"""The adapter for HiGHS: a warm-started simplex for LPs, and branch and cut for MIPs."""

import errno
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ruc.runtime.clock import NEVER, Deadline
from ruc.runtime.errors import NoSolutionError
from ruc.runtime.interrupts import deferring_interrupt
from ruc.solver.outcome import Outcome, Status
from ruc.solver.program import Incumbent, MipLimits, Program, Vertex

ModelStatus = highspy.HighsModelStatus
REMEDY = "look for a number of absurd size in the case"
INFEASIBLE = (ModelStatus.kInfeasible, ModelStatus.kUnboundedOrInfeasible)
LP_ENDINGS = (ModelStatus.kOptimal, ModelStatus.kTimeLimit, ModelStatus.kObjectiveBound, *INFEASIBLE)
MIP_STATUSES = {
    ModelStatus.kOptimal: Status.OPTIMAL,
    ModelStatus.kTimeLimit: Status.TIME_LIMIT,
    ModelStatus.kSolutionLimit: Status.STOPPED,
    ModelStatus.kObjectiveTarget: Status.STOPPED,
}
"""The statuses after which a MIP's bound is valid. HiGHS reports a node limit as a solution limit."""
DUAL_TOLERANCE = 1e-7
DUAL_ROUNDING = 2e-15
"""Relative to the largest cost. Once an offer of 10⁹ $/MWh is in use, no dual meets HiGHS's own tolerance."""
DEVEX: dict[str, Any] = {"simplex_dual_edge_weight_strategy": 1}
"""Devex pricing. Exact edge weights cost more than they save on a day's LP, which is solved many times."""
REDUCED: dict[str, Any] = DEVEX | {"presolve": "off"}
"""Settings for an LP that is mostly offers, which presolve would spend minutes comparing."""
TRIAL: dict[str, Any] = REDUCED | {"simplex_scale_strategy": 0}
"""Settings for an LP in MW whose rows change before each solve, and so would be scaled again."""
RETRIES: tuple[dict[str, Any], ...] = ({}, {"simplex_strategy": 4}, {"solver": "ipm"})
"""Settings with which to retry a failed LP: a cold start, the primal simplex, and an interior point.

An old basis may be ill-conditioned, and the dual simplex may miss its tolerance on PTDFs of many magnitudes.
"""
AS_WRITTEN: dict[str, Any] = {"presolve": "off"}
"""Settings for a MIP with integer columns that others imply, which presolve would remove."""
PROVING: dict[str, Any] = {
    "mip_pscost_minreliable": 0,
    "mip_heuristic_effort": 0.0,
    "mip_allow_restart": False,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    },
}
"""Settings for a MIP whose start is good enough, so that only its bound has to rise."""
BRANCHING: dict[str, Any] = (
    PROVING
    | AS_WRITTEN
    | {"mip_allow_cut_separation_at_nodes": False, "mip_detect_symmetry": False, "mip_pool_soft_limit": 1}
)
"""Settings for a MIP of a few binaries with a good start, where branching is cheaper than all else."""
QUICK: dict[str, Any] = PROVING | {"mip_heuristic_run_rens": True, "mip_allow_cut_separation_at_nodes": False}
"""Settings for a MIP that is itself a heuristic, and need prove no bound."""


def _highs(program: Program, *, relax: bool, **settings: Any) -> Any:
    highs: Any = highspy.Highs()
    # One thread: the workers have the cores, and the path of the search stays the same on any machine.
    _set_options(highs, {"output_flag": False, "threads": 1, "small_matrix_value": 1e-11, **settings})
    matrix = program.matrix
    status = highs.passModel(
        *matrix.shape[::-1],
        matrix.nnz,
        highspy.MatrixFormat.kRowwise,
        highspy.ObjSense.kMinimize,
        program.offset,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr[:-1].astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        (program.integer & (not relax)).astype(np.int32),
    )
    _check(status)
    return highs


def write_program(program: Program, columns: Sequence[str], rows: Sequence[str], path: Path) -> None:
    """Write an LP or an MPS file, as its suffix says."""
    highs = _highs(program, relax=False)
    for name_one, names in ((highs.passColName, columns), (highs.passRowName, rows)):
        for index, name in enumerate(names):
            name_one(index, name)
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError(errno.EIO, "HiGHS could not write the model")
    if path.suffix == ".lp":
        # CBC takes HiGHS's short headings for columns, and then solves the relaxation with no warning.
        text = path.read_bytes().replace(b"\r\n", b"\n")
        for short, usual in ((b"\nbin\n", b"\nbinary\n"), (b"\ngen\n", b"\ngeneral\n"), (b"\nsemi\n", b"\n")):
            text = text.replace(short, usual)
        path.write_bytes(text)


def _set_options(highs: Any, settings: dict[str, Any]) -> None:
    for name, value in settings.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refused the option {name}={value}")


def _run(highs: Any) -> None:
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == ModelStatus.kNotset:
        # HiGHS fixes its thread count at first use, and another library in this process got there first.
        highspy.Highs.resetGlobalScheduler(True)
        highs.run()


def _run_afresh(highs: Any, settings: dict[str, Any]) -> None:
    """Solve from a cold start, with ``settings`` for this solve only."""
    usual = {name: highs.getOptionValue(name)[1] for name in settings}
    _set_options(highs, settings)
    highs.clearSolver()
    _run(highs)
    _set_options(highs, usual)


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise NoSolutionError(f"the solver refused the model: {REMEDY}")


class Simplex:
    """An LP that gains rows and columns between solves. Each solve is warm-started from the last basis."""

    def __init__(self, program: Program, **settings: Any) -> None:
        self._highs = _highs(program, relax=True, **settings)
        self.row_count, self.column_count = program.matrix.shape
        self._basis: Any = None
        self._basis_shape = (0, 0)

    def add_rows(
        self, factors: np.ndarray, columns: np.ndarray, upper: np.ndarray, slacks: np.ndarray | None = None
    ) -> np.ndarray:
        """Add the rows ``factors @ x[columns] - x[slack] <= upper``, with one slack column each or none."""
        count, width = len(upper), len(columns) + (slacks is not None)
        places, entries = np.empty((count, width), dtype=np.int32), np.full((count, width), -1.0)
        places[:, : len(columns)], entries[:, : len(columns)] = columns, factors
        if slacks is not None:
            places[:, -1] = slacks
        starts, lower = np.arange(count, dtype=np.int32) * width, np.full(count, -np.inf)
        _check(
            self._highs.addRows(count, lower, upper, entries.size, starts, places.ravel(), entries.ravel())
        )
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def add_columns(
        self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, entries: sparse.csc_matrix | None = None
    ) -> np.ndarray:
        count = len(cost)
        starts, rows, factors = np.zeros(count, np.int32), np.zeros(0, np.int32), np.zeros(0)
        if entries is not None:
            starts, rows, factors = entries.indptr[:-1], entries.indices, entries.data
        _check(self._highs.addCols(count, cost, lower, upper, len(rows), starts, rows, factors))
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def drop_rows_from(self, first: int) -> None:
        self._highs.deleteRows(self.row_count - first, np.arange(first, self.row_count, dtype=np.int32))
        self.row_count = first

    def bound_columns(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_costs(self, cost: np.ndarray, columns: np.ndarray) -> None:
        self._highs.changeColsCost(len(cost), columns.astype(np.int32), cost)

    def reduced_costs(self) -> np.ndarray:
        """The reduced cost of each column in the last solve."""
        return np.array(self._highs.getSolution().col_dual)

    def bound_row(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    def basis(self) -> Any:
        """The current basis, for ``start_from`` on another LP of the same shape."""
        return self._highs.getBasis()

    def start_from(self, basis: Any) -> None:
        self._highs.setBasis(basis)

    def remember_basis(self) -> None:
        self._basis, self._basis_shape = self._highs.getBasis(), (self.row_count, self.column_count)

    def recall_basis(self) -> None:
        """Restore the remembered basis. Newer rows are basic, and newer columns at their lower bounds."""
        if self._basis is None:
            return
        rows, columns = self._basis_shape
        if (rows, columns) != (self.row_count, self.column_count):
            self._basis.row_status += [highspy.HighsBasisStatus.kBasic] * (self.row_count - rows)
            self._basis.col_status += [highspy.HighsBasisStatus.kLower] * (self.column_count - columns)
            self._basis_shape = (self.row_count, self.column_count)
        self._highs.setBasis(self._basis)

    def solve(self, deadline: Deadline = NEVER, cutoff: float = np.inf) -> Outcome[Vertex]:
        """Solve the LP. The dual simplex method stops as soon as its objective passes ``cutoff``."""
        highs = self._highs
        highs.setOptionValue("objective_bound", float(cutoff))
        # The run clock adds up over the solves of one object.
        highs.setOptionValue("time_limit", highs.getRunTime() + deadline.seconds_left)
        _run(highs)
        status = highs.getModelStatus()
        if status not in LP_ENDINGS:
            status = self._retry()
        if status == ModelStatus.kTimeLimit:
            return Outcome(Status.TIME_LIMIT)
        if status in INFEASIBLE:
            return Outcome(Status.INFEASIBLE, bound=np.inf)
        if status not in LP_ENDINGS:
            return Outcome(Status.FAILED, reason=_gave_up(highs))
        if status == ModelStatus.kObjectiveBound or highs.getObjectiveValue() >= cutoff:
            return Outcome(Status.CUTOFF, bound=cutoff)
        vertex = self.vertex()
        return Outcome(Status.OPTIMAL, vertex, vertex.objective)

    def _retry(self) -> Any:
        highs = self._highs
        rounding = DUAL_ROUNDING * np.abs(highs.getLp().col_cost_).max(initial=0.0)
        _set_options(highs, {"dual_feasibility_tolerance": max(rounding, DUAL_TOLERANCE)})
        for settings in RETRIES:
            _run_afresh(highs, settings)
            if highs.getModelStatus() in LP_ENDINGS:
                break
        return highs.getModelStatus()

    def vertex(self) -> Vertex:
        """Where the last solve ended. After a cutoff its duals are feasible, and its objective is a bound."""
        objective, solution = self._highs.getObjectiveValue(), self._highs.getSolution()
        return Vertex(objective, np.array(solution.col_value), np.array(solution.row_dual))

    def program(self) -> Program:
        """The current LP as arrays, with no column marked integer."""
        lp = self._highs.getLp()
        stored = lp.a_matrix_
        kind = sparse.csc_matrix if stored.format_ == highspy.MatrixFormat.kColwise else sparse.csr_matrix
        matrix = kind((stored.value_, stored.index_, stored.start_), shape=(lp.num_row_, lp.num_col_)).tocsr()
        bounds = map(np.array, (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_, lp.col_cost_))
        row_lower, row_upper, lower, upper, cost = bounds
        return Program(
            matrix, row_lower, row_upper, lower, upper, cost, np.zeros(len(cost), bool), lp.offset_
        )


def solve_on_highs(
    program: Program, limits: MipLimits, start: np.ndarray | None, **settings: Any
) -> Outcome[Incumbent]:
    settings |= {
        "mip_rel_gap": limits.relative_gap,
        "mip_abs_gap": limits.absolute_gap,
        "objective_target": limits.target,
        "time_limit": limits.deadline.seconds_left,
        # Finding it can take longer than all the rest, and does not stop at the time limit.
        "mip_find_analytic_centre": False,
    }
    if limits.nodes is not None:
        settings["mip_max_nodes"] = limits.nodes
    highs = _highs(program, relax=False, **settings)
    if start is not None:
        highs.setSolution(len(start), np.flatnonzero(program.integer).astype(np.int32), start)
    # Python sees Ctrl-C only when HiGHS calls back, and HiGHS would swallow an exception raised there.
    with deferring_interrupt() as pressed:
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(pressed)))
        _run(highs)
    return _mip_outcome(highs, has_integers=bool(program.integer.any()))


def _mip_outcome(highs: Any, has_integers: bool) -> Outcome[Incumbent]:
    info, ending = highs.getInfo(), highs.getModelStatus()
    if ending in INFEASIBLE:
        return Outcome(Status.INFEASIBLE, bound=np.inf)
    incumbent = None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        values = np.array(highs.getSolution().col_value)
        incumbent = Incumbent(info.objective_function_value, values, info.simplex_iteration_count)
    if ending not in MIP_STATUSES:
        return Outcome(Status.FAILED, incumbent, reason=_gave_up(highs))
    status = MIP_STATUSES[ending]
    if has_integers:
        return Outcome(status, incumbent, info.mip_dual_bound)
    return Outcome(status, incumbent, info.objective_function_value if status is Status.OPTIMAL else -np.inf)


def _gave_up(highs: Any) -> str:
    return f"the solver gave up ({highs.modelStatusToString(highs.getModelStatus())}): {REMEDY}"

"""The solve of an AC OPF, with lazy security constraints."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from ruc.ac.opf.point import Iterate, OperatingPoint, point_of
from ruc.ac.opf.problem import Opf, suffix_of
from ruc.ac.security import find_broken
from ruc.solver.outcome import Outcome


class Attempt(NamedTuple):
    settings: str
    """One of Ipopt's ``SETTINGS``."""
    flat_start: bool = False


WARM, ADAPTIVE, BRIEF = Attempt("warm"), Attempt("adaptive"), Attempt("brief")
FLAT, PATIENT = Attempt("adaptive", flat_start=True), Attempt("patient", flat_start=True)


def solve_opf(
    opf: Opf,
    near: OperatingPoint | None = None,
    attempts: Sequence[Attempt] = (FLAT, PATIENT),
    cutoff: float = inf,
) -> Outcome[OperatingPoint]:
    """A local optimum that keeps every limit, or the first that costs ``cutoff`` or more.

    The attempts are made in turn until one succeeds. The limits of ``opf`` begin with those of ``near``.
    """
    # It loads casadi, which is an extra.
    from ruc.ac.opf.formulation import program_of

    network = opf.network
    while True:
        program, start = program_of(opf), _start_from(near, opf) if near else None
        for settings, flat_start in attempts:
            if (outcome := program.solve(opf, settings, None if flat_start else start)).solution:
                break
        if outcome.solution is None:
            return Outcome(outcome.status, reason=outcome.reason)
        near = point_of(opf, outcome.solution)
        if near.objective >= cutoff or not (
            broken := find_broken(network.switched, network.hour.ratings, near.flows_mw, set(opf.limits))
        ):
            return Outcome(outcome.status, near)
        opf, attempts = replace(opf, limits=(*opf.limits, *broken)), list(dict.fromkeys([WARM, *attempts]))


def _start_from(near: OperatingPoint, opf: Opf) -> Iterate:
    """A new second bar starts at the voltage of its bus, and a new state at the intact network's voltages."""
    buses = slice(None) if near.topology.splits == opf.network.topology.splits else opf.network.bus_of_bar
    intact = {"angle": near.angle_rad[buses], "voltage": near.voltage_pu[buses]}
    after = {
        f"{name}{suffix_of(each.state)}": values[opf.network.in_state(each.state).bars_in(opf.network)[0]]
        for name, values in intact.items()
        for each in opf.enforced
    }
    return near.iterate._replace(values=after | near.iterate.values | intact)

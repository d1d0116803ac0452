"""The adapter for Ipopt."""

from typing import Any

import casadi as ca
import numpy as np

from ruc.solver.outcome import Outcome, Status

FLAT = {"max_iter": 150, "mu_strategy": "adaptive", "expect_infeasible_problem": "yes"}
PATIENT = {"max_iter": 200}
"""From a flat start too, with Ipopt's own slower and steadier settings."""
WARM = {
    "max_iter": 40,
    "warm_start_init_point": "yes",
    "mu_init": 1e-4,
    "warm_start_bound_push": 1e-4,
    "warm_start_slack_bound_push": 1e-4,
    "warm_start_mult_bound_push": 1e-4,
}
BRIEF = FLAT | {"max_iter": 60}
"""For a program that may well have no solution."""
SETTINGS: dict[str, Any] = {"warm": WARM, "brief": BRIEF, "flat": FLAT, "patient": PATIENT}
COMMON = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-7,
    # A point that is only "acceptable" to Ipopt must balance as well as any other.
    "constr_viol_tol": 1e-6,
    "acceptable_constr_viol_tol": 1e-6,
    "acceptable_tol": 1e-5,
    "honor_original_bounds": "yes",
    "option_file_name": "",
}
CASADI = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False, "no_nlp_grad": True}


def open_ipopt(program: dict[str, Any], settings: str) -> Any:
    """A solver with one of ``SETTINGS``."""
    return ca.nlpsol(settings, "ipopt", program, {"ipopt": COMMON | SETTINGS[settings], **CASADI})


def run_ipopt(solver: Any, **arguments: Any) -> Outcome[dict[str, np.ndarray]]:
    """The solution has casadi's names: ``x``, ``g``, ``lam_x`` and ``lam_g``."""
    found = solver(**arguments)
    status = solver.stats()["return_status"]
    if status == "NonIpopt_Exception_Thrown":
        # This is how casadi passes on a Ctrl-C that it has caught.
        raise KeyboardInterrupt
    if status not in ("Solve_Succeeded", "Solved_To_Acceptable_Level"):
        # Even where Ipopt says infeasible, that is only so near the point where it ended.
        return Outcome(Status.FAILED, reason=status.replace("_", " ").lower())
    return Outcome(Status.LOCALLY_OPTIMAL, {name: value.full().ravel() for name, value in found.items()})

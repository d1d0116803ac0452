"""The adapter for Ipopt."""

from typing import Any

import casadi as ca
import numpy as np

from ruc.solver.outcome import Outcome, Status

ADAPTIVE = {"max_iter": 150, "mu_strategy": "adaptive", "expect_infeasible_problem": "yes"}
SETTINGS: dict[str, dict[str, Any]] = {
    "warm": {
        "max_iter": 40,
        "warm_start_init_point": "yes",
        "mu_init": 1e-4,
        "warm_start_bound_push": 1e-4,
        "warm_start_slack_bound_push": 1e-4,
        "warm_start_mult_bound_push": 1e-4,
    },
    "adaptive": ADAPTIVE,
    # For a program that may well have no solution.
    "brief": ADAPTIVE | {"max_iter": 60},
    # Ipopt's own settings are slower and steadier.
    "patient": {"max_iter": 200},
}
MOST_SMALL_VARIABLES = 5_000
LARGE_PATIENCE = 4
"""The factor on the iterations of a larger program. Where many units have one price, its optimum is flat."""
MINIMUM_DEGREE = 0
"""The ordering with which a small program is factorised fastest."""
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


class Ipopt:
    """The solvers of one program, one for each of the ``SETTINGS``. They share its derivatives."""

    def __init__(self, nlp: dict[str, Any]) -> None:
        self._nlp = nlp
        self._solvers: dict[str, Any] = {}
        self._derivatives: dict[str, Any] = {}

    def _solver(self, settings: str) -> Any:
        if settings not in self._solvers:
            options: dict[str, Any] = {"ipopt": COMMON | SETTINGS[settings], **CASADI, **self._derivatives}
            if self._nlp["x"].numel() <= MOST_SMALL_VARIABLES:
                options["ipopt"]["mumps_pivot_order"] = MINIMUM_DEGREE
            elif settings != "warm":
                options["ipopt"]["max_iter"] *= LARGE_PATIENCE
            solver = self._solvers[settings] = ca.nlpsol(settings, "ipopt", self._nlp, options)
            names = {"grad_f": "nlp_grad_f", "jac_g": "nlp_jac_g", "hess_lag": "nlp_hess_l"}
            self._derivatives = {option: solver.get_function(name) for option, name in names.items()}
        return self._solvers[settings]

    def solve(self, settings: str, **arguments: Any) -> Outcome[dict[str, np.ndarray]]:
        """The arguments and the solution have casadi's names, such as ``x``, ``g`` and ``lam_g``."""
        solver = self._solver(settings)
        found = solver(**arguments)
        status = solver.stats()["return_status"]
        if status == "NonIpopt_Exception_Thrown":
            # This is how casadi passes on a Ctrl-C that it has caught.
            raise KeyboardInterrupt
        if status not in ("Solve_Succeeded", "Solved_To_Acceptable_Level"):
            # Ipopt's "infeasible" is local: it holds only near the point where the solve ended.
            return Outcome(Status.FAILED, reason=status.replace("_", " ").lower())
        return Outcome(Status.LOCALLY_OPTIMAL, {name: value.full().ravel() for name, value in found.items()})

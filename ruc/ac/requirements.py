"""What the AC model needs of the installation and of a case."""

from importlib.util import find_spec

from ruc.case import Case
from ruc.case.controls import shifters_of
from ruc.case.notes import lacking_ac_data
from ruc.case.outages import changes_injections
from ruc.runtime.errors import InputError
from ruc.runtime.words import named

PACKAGES = {"casadi": "which carries Ipopt", "lightsim2grid": "for its power flows"}


def require_ac(case: Case, level: str | None = None, security: str = "case") -> None:
    """Refuse, with the cause, where the case cannot be solved in AC. ``level`` is that of ``--ac``."""
    if not isinstance(case, Case):
        raise InputError(f"the AC model takes a Case, not a {type(case).__name__}; make one with ruc.read")
    otherwise = ", or give --ac none to stay in DC" if level else ""
    for package in PACKAGES if level == "n-1" else ["casadi"]:
        if find_spec(package) is None:
            raise InputError(
                f'the AC model needs {package}, {PACKAGES[package]}; run pip install ".[ac]" in the checkout '
                f"of ruc{otherwise}"
            )
    if lacking := lacking_ac_data(case):
        raise InputError(
            f"{case.name} has no {' and no '.join(lacking)}, so an AC solution of it would mean nothing; "
            f"give {', and '.join(lacking.values())}{otherwise}"
        )
    # It would pass over them, and then be taken to have withstood them.
    if security == "all" or (security != "base" and any(map(changes_injections, case.outages))):
        raise InputError(
            f"the AC model has no outages of units or DC lines; study those of lines alone{otherwise}"
        )
    if shifters := [line.name for line in shifters_of(case)]:
        raise InputError(
            f"the AC model does not choose phase shifts, as {named('line', shifters)} asks; "
            f"give shift_deg in place of min_shift_deg and max_shift_deg{otherwise}"
        )

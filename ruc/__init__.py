"""Day-ahead security-constrained unit commitment with optimal transmission switching.

The names here are the public interface; the modules under them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ruc.ac import check_ac, solve_ac, switch_ac
    from ruc.case import (
        Bid,
        Bus,
        Case,
        DcLine,
        Interchange,
        Interface,
        Line,
        Outage,
        Penalties,
        Piecewise,
        Polynomial,
        Reserve,
        ReserveOffer,
        Storage,
        Unit,
    )
    from ruc.errors import InputError, NoSolutionError, RucError, VerificationError
    from ruc.formats import read
    from ruc.formats.tables import write_case
    from ruc.options import Options
    from ruc.results.folder import load_result
    from ruc.results.result import Result
    from ruc.studies.compare import compare
    from ruc.studies.days import compare_days, run_days
    from ruc.studies.run import run
    from ruc.studies.sample import sample
    from ruc.studies.sweep import sweep
    from ruc.verify import find_faults

# Each is imported at first use, so that `ruc --help` loads no solver.
_HOMES = {
    "ruc.case": "Bid Bus Case DcLine Interchange Interface Line Outage Penalties Piecewise Polynomial "
    "Reserve ReserveOffer Storage Unit",
    "ruc.errors": "InputError NoSolutionError RucError VerificationError",
    "ruc.formats": "read",
    "ruc.formats.tables": "write_case",
    "ruc.options": "Options",
    "ruc.results.folder": "load_result",
    "ruc.results.result": "Result",
    "ruc.studies.compare": "compare",
    "ruc.studies.run": "run",
    "ruc.studies.days": "compare_days run_days",
    "ruc.studies.sample": "sample",
    "ruc.studies.sweep": "sweep",
    "ruc.ac": "check_ac solve_ac switch_ac",
    "ruc.verify": "find_faults",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'ruc' has no attribute {name!r}")
    return getattr(import_module(_HOME_OF[name]), name)


def __dir__() -> list[str]:
    return __all__

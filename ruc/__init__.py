"""Day-ahead security-constrained unit commitment with optimal transmission switching.

The names here are the public interface; the modules under them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ruc.case import (
        Bid,
        Bus,
        Case,
        DcLine,
        EnergyBudget,
        Hub,
        Interchange,
        Interface,
        Line,
        Outage,
        Penalties,
        Piecewise,
        Polynomial,
        Reserve,
        ReserveOffer,
        Split,
        Storage,
        Switch,
        Tap,
        Terminal,
        Unit,
    )
    from ruc.formats import read, write_case
    from ruc.results.result import Result, load_result
    from ruc.runtime.errors import InputError, NoSolutionError, RucError, VerificationError
    from ruc.runtime.options import Options
    from ruc.studies.ac_check import check_ac
    from ruc.studies.ac_opf import solve_ac
    from ruc.studies.compare import compare
    from ruc.studies.days.run import compare_days, plan_days, run_days
    from ruc.studies.diff import diff
    from ruc.studies.evaluate import evaluate
    from ruc.studies.export import export
    from ruc.studies.maintenance import maintenance
    from ruc.studies.papers.ac_switching import switch_ac
    from ruc.studies.papers.sample import sample
    from ruc.studies.papers.sweep import sweep
    from ruc.studies.plan import plan
    from ruc.studies.remedies import remedies
    from ruc.studies.run import run
    from ruc.verify import find_faults

# Each is imported at first use, so that `ruc --help` loads no solver.
_HOMES = {
    "ruc.case": "Bid Bus Case DcLine EnergyBudget Hub Interchange Interface Line Outage Penalties "
    "Piecewise Polynomial Reserve ReserveOffer Split Storage Switch Tap Terminal Unit",
    "ruc.runtime.errors": "InputError NoSolutionError RucError VerificationError",
    "ruc.formats": "read write_case",
    "ruc.runtime.options": "Options",
    "ruc.results.result": "Result load_result",
    "ruc.studies.compare": "compare",
    "ruc.studies.run": "run",
    "ruc.studies.days.run": "compare_days plan_days run_days",
    "ruc.studies.diff": "diff",
    "ruc.studies.plan": "plan",
    "ruc.studies.evaluate": "evaluate",
    "ruc.studies.maintenance": "maintenance",
    "ruc.studies.remedies": "remedies",
    "ruc.studies.export": "export",
    "ruc.studies.papers.sample": "sample",
    "ruc.studies.papers.sweep": "sweep",
    "ruc.studies.ac_opf": "solve_ac",
    "ruc.studies.ac_check": "check_ac",
    "ruc.studies.papers.ac_switching": "switch_ac",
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

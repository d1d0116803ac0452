"""The AC check of a switched day, and switching on the AC model. Solving needs the extra ``ac``."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ruc.ac.check import check_ac
    from ruc.ac.requirements import require_ac
    from ruc.ac.solution import solve_ac
    from ruc.ac.switching import switch_ac

__all__ = ["check_ac", "require_ac", "solve_ac", "switch_ac"]

# Each is imported at first use, since the command line reads ruc.ac.options for its help.
_HOME_OF = {
    "check_ac": "check",
    "require_ac": "requirements",
    "solve_ac": "solution",
    "switch_ac": "switching",
}


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'ruc.ac' has no attribute {name!r}")
    return getattr(import_module(f"ruc.ac.{_HOME_OF[name]}"), name)

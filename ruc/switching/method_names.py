"""The names of the methods, and users' own rankings. No solver is loaded, so a wrong name fails at once."""

import importlib
import sys
from collections.abc import Callable, Iterable
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from candidate_screening import RANKINGS, Ranking
from ruc.runtime.errors import InputError, did_you_mean
from ruc.runtime.options import Options, sets_lines

ENTRY_POINTS = "ruc.rankings"

SEARCH_NAMES = ("auto", "line_profit", "random", "greedy", "priority", "partition", "exact", "none")
SPLITTING = ("auto", "greedy", "exact", *(name for name in RANKINGS if name != "pc"))
"""The methods that also split buses. A coupler has no production cost, which ``pc`` needs."""
SETTING = ("auto", "greedy")
"""The methods that also close lines, join buses and move taps. The OTS MIP has no binaries for those."""


def method_name(method: str | Callable[..., Any]) -> str:
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def check_method(method: str | Callable[..., Any], actions: str = "lines") -> None:
    """Refuse a name, ``module:function`` or ranking that does not exist or cannot take these actions."""
    if not isinstance(method, str) and not callable(method):
        raise InputError(f"a method is a name or a ranking function, not {method!r}; compare takes several")
    if isinstance(method, str) and method not in (*SEARCH_NAMES, *RANKINGS):
        import_ranking(method)
    if "splits" in actions and method not in (*SPLITTING, "none"):
        raise InputError(
            f"the method {method_name(method)} cannot split buses; leave splits out of --actions, "
            f"or use one of {', '.join(SPLITTING)}"
        )
    if sets_lines(actions) and method not in (*SETTING, "none"):
        raise InputError(
            f"the method {method_name(method)} has no closings, joins or taps; leave those out of --actions, "
            f"or use {' or '.join(SETTING)}"
        )


def refuse_settings(actions: str, study: str) -> None:
    """The tables of some studies have no place for closings, joins and taps."""
    if sets_lines(actions):
        raise InputError(
            f"{study} takes no closings, joins or taps; leave those out of --actions, or use run or plan"
        )


def methods_by_name(methods: Iterable[str | Callable[..., Any]], options: dict[str, Any]) -> dict[str, Any]:
    """The methods to compare, each under the name of its column."""
    if "method" in options:
        raise InputError("compare takes methods, a list, and not method")
    listed = [name.strip() for name in methods.split(",")] if isinstance(methods, str) else list(methods)
    named: dict[str, Any] = {}
    actions = Options(actions=options.get("actions", Options.actions)).actions
    refuse_settings(actions, "a comparison")
    for method in filter(None, listed):
        check_method(method, actions)
        name = method_name(method)
        if named.setdefault(name, method) != method or name in ("hour", "day", "time"):
            raise InputError(f"two columns would be called {name}; give each ranking function its own name")
    if not named:
        raise InputError("name at least one method to compare; 'ruc methods' lists them")
    return {name: method for name, method in named.items() if method != "none"}


def import_ranking(method: str) -> Ranking:
    registered = {point.name: point.value for point in entry_points(group=ENTRY_POINTS)}
    module_name, _, function_name = registered.get(method, method).partition(":")
    if not function_name:
        hint = did_you_mean(method, [*SEARCH_NAMES, *RANKINGS, *registered]) or "; 'ruc methods' lists them"
        raise InputError(f"there is no method {method}{hint}")
    # A console script does not look in the working folder, which is where users keep their own module.
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)
    try:
        ranking = getattr(importlib.import_module(module_name.removesuffix(".py")), function_name)
    except Exception as error:
        raise InputError(
            f"method {method} cannot be loaded ({type(error).__name__}: {error}); "
            "give module:function, with the module installed or in this folder"
        ) from error
    return ranking

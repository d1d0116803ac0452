"""The methods by name: the searches, the rankings, those of other packages, and the user's own."""

import importlib
import inspect
import sys
from collections.abc import Callable
from functools import partial
from importlib.metadata import entry_points
from operator import index
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from candidate_screening import RANKINGS, Ranking, Snapshot
from ruc.runtime.errors import InputError, did_you_mean
from ruc.switching import tuning
from ruc.switching.auto import auto
from ruc.switching.dc_evaluator import DcTrial
from ruc.switching.heuristics import greedy, line_profit, priority, random
from ruc.switching.mip_searches import exact, partition, screen_and_solve
from ruc.switching.screening import RANK_SPLITS
from ruc.switching.search import Search

ENTRY_POINTS = "ruc.rankings"


class Method(NamedTuple):
    search: Callable[[Search[DcTrial]], None]
    pass_shares: tuple[float, ...] = (1.0,)
    """Of the budget, for each pass over the day. A published method makes one."""
    shares_topologies: bool = False
    """Whether the day's schedule may give an hour a topology that was found for another."""
    splits_buses: bool = False


def none(search: Search[Any]) -> None:
    """Switch nothing."""


SEARCHES: dict[str, Method] = {
    "auto": Method(auto, tuning.PASS_SHARES, shares_topologies=True, splits_buses=True),
    "line_profit": Method(line_profit),
    "random": Method(random),
    "greedy": Method(greedy, splits_buses=True),
    "priority": Method(priority),
    "partition": Method(partition),
    "exact": Method(exact, splits_buses=True),
    "none": Method(none, splits_buses=True),
}


def method_name(method: str | Callable[..., Any]) -> str:
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def find_method(method: str | Callable[..., Any], actions: str = "lines") -> Method:
    """The search for a name, a ``module:function`` or a ranking function, if it takes these actions."""
    found = _find(method)
    if "splits" in actions and not found.splits_buses:
        raise InputError(
            f"the method {method_name(method)} cannot split buses; leave splits out of --actions, "
            f"or use one of {', '.join(methods_that_split())}"
        )
    return found


def methods_that_split() -> list[str]:
    return [name for name in (*SEARCHES, *RANKINGS) if name != "none" and _find(name).splits_buses]


def _find(method: str | Callable[..., Any]) -> Method:
    if callable(method):
        return _screening_by(_Guarded(method, method_name(method)))
    if not isinstance(method, str):
        raise InputError(f"a method is a name or a ranking function, not {method!r}; compare takes several")
    if method in SEARCHES:
        return SEARCHES[method]
    if method in RANKINGS:
        return _screening_by(RANKINGS[method])._replace(splits_buses=method in RANK_SPLITS)
    return _screening_by(_Guarded(_import_ranking(method), method))


def _screening_by(ranking: Ranking) -> Method:
    return Method(partial(screen_and_solve, ranking=ranking))


def describe_methods() -> list[tuple[str, str, str]]:
    """Each method's name, its kind and one line on what it does."""
    rows = [(name, "search", _summary(method.search)) for name, method in SEARCHES.items()]
    rows += [(name, "ranking", _summary(ranking)) for name, ranking in RANKINGS.items()]
    return rows + [
        (point.name, "ranking", f"From {point.value}.") for point in entry_points(group=ENTRY_POINTS)
    ]


def _summary(function: Callable[..., Any]) -> str:
    return (inspect.getdoc(function) or "").partition("\n")[0]


def _import_ranking(method: str) -> Ranking:
    registered = {point.name: point.value for point in entry_points(group=ENTRY_POINTS)}
    module_name, _, function_name = registered.get(method, method).partition(":")
    if not function_name:
        hint = did_you_mean(method, [*SEARCHES, *RANKINGS, *registered]) or "; 'ruc methods' lists them"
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


class _Guarded:
    """Someone else's ranking, whose mistakes are reported as theirs."""

    def __init__(self, ranking: Ranking, name: str) -> None:
        self.ranking, self.__name__ = ranking, name

    def __call__(self, hour: Snapshot) -> list[int]:
        contract = f"it must return line indices from 0 to {len(hour.may_open) - 1}, best first"
        try:
            given = list(self.ranking(hour))
            lines = [index(line) for line in given]
        except Exception as error:
            raise InputError(
                f"the ranking {self.__name__} failed ({type(error).__name__}: {error}); {contract}"
            ) from error
        for line, number in zip(given, lines, strict=True):
            if isinstance(line, bool | np.bool_) or not 0 <= number < len(hour.may_open):
                raise InputError(f"the ranking {self.__name__} gave {line}; {contract}")
        return lines

"""The methods by name: the searches, the rankings, those of other packages, and the user's own."""

import inspect
from collections.abc import Callable, Iterable
from functools import partial
from importlib.metadata import entry_points
from operator import index
from typing import Any, NamedTuple

import numpy as np

from candidate_screening import RANKINGS, Ranking, Snapshot
from ruc.network.topology import Action
from ruc.runtime.errors import InputError
from ruc.switching import tuning
from ruc.switching.dc_evaluator import DcTrial
from ruc.switching.hour.auto import auto
from ruc.switching.hour.heuristics import greedy, line_profit, priority, random
from ruc.switching.hour.mip_searches import exact, partition, screen_and_solve
from ruc.switching.method_names import ENTRY_POINTS, check_method, import_ranking, method_name
from ruc.switching.screening.candidates import screen_by, screen_none_out
from ruc.switching.screening.combined import screen_combined
from ruc.switching.search import Search


class Method(NamedTuple):
    search: Callable[[Search[DcTrial]], None]
    pass_shares: tuple[float, ...] = (1.0,)
    """The share of the budget for each pass over the day. A published method makes one pass."""
    shares_topologies: bool = False
    """Whether the day's schedule may give an hour a topology that was found for another."""
    screens_remedies: Callable[..., Iterable[Action]] = screen_combined
    """The candidates in the network after an outage, from a problem, a trial and a ``count``."""


def none(search: Search[Any]) -> None:
    """Switch nothing."""


SEARCHES: dict[str, Method] = {
    "auto": Method(auto, tuning.PASS_SHARES, shares_topologies=True),
    "line_profit": Method(line_profit, screens_remedies=partial(screen_by, RANKINGS["cr"])),
    "random": Method(random),
    "greedy": Method(greedy, screens_remedies=screen_none_out),
    "priority": Method(priority),
    "partition": Method(partition),
    "exact": Method(exact),
    "none": Method(none),
}


def find_method(method: str | Callable[..., Any], actions: str = "lines") -> Method:
    """The search for a name, a ``module:function`` or a ranking function, if it takes these actions."""
    check_method(method, actions)
    if callable(method):
        return _screening_by(_Guarded(method, method_name(method)))
    if method in SEARCHES:
        return SEARCHES[method]
    return _screening_by(RANKINGS.get(method) or _Guarded(import_ranking(method), method))


def _screening_by(ranking: Ranking) -> Method:
    return Method(partial(screen_and_solve, ranking=ranking), screens_remedies=partial(screen_by, ranking))


def describe_methods() -> list[tuple[str, str, str]]:
    """Each method's name, its kind and one line on what it does."""
    rows = [(name, "search", _summary(method.search)) for name, method in SEARCHES.items()]
    rows += [(name, "ranking", _summary(ranking)) for name, ranking in RANKINGS.items()]
    return rows + [
        (point.name, "ranking", f"From {point.value}.") for point in entry_points(group=ENTRY_POINTS)
    ]


def _summary(function: Callable[..., Any]) -> str:
    return (inspect.getdoc(function) or "").partition("\n")[0]


class _Guarded:
    """A user's ranking, wrapped so that its mistakes are reported as input errors under its name."""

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

"""The options of a study, each with its default, its help and its rule."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

from ruc.runtime.errors import InputError, did_you_mean
from ruc.runtime.words import flag

DEFAULT_CASE = "rts-gmlc"
DEFAULT_DAY = "2020-07-15"
DEFAULT_LOOKAHEAD_H = 12
DEFAULT_OUT = "results"
DEFAULT_COMPARED = ("cr", "pccr", "binding_cr", "binding_pccr")
MOST_SHORT_TERM = 10
"""A larger multiple is most likely a percentage."""
MOST_WORKERS = 10_000
SOLVERS = ("highs", "gurobi", "cplex", "xpress", "scip", "cbc")
COMMITS = ("optimize", "all-on", "fixed")
LINE_SETTINGS = ("closings", "joins", "taps")
ACTIONS = ("lines", "splits", "shunts", *LINE_SETTINGS)
NAME_LISTS = {"switchable": "lines", "keep_closed": "lines", "order": "lines", "splittable": "buses"}
"""The options that are lists of names, with the kind of part that each names."""
NOT_WITH_AC = {
    "ac_check": "has a check of its own",
    "voltage_margin": "keeps the case's voltage limits and reports the reactive deficits",
}
"""The options that conflict with ``--ac``, each with what ``--ac`` does instead."""
NOT_FOR_EVALUATIONS = (
    *("method", "candidates", "effort", "node_limit", "iterations", "order", "two_lines", "reclose", "pairs"),
    *("group_size", "recommit", *NOT_WITH_AC),
)
"""The options of a search, which an evaluation does not make."""
NOT_FOR_MAINTENANCE = (
    *("commitment", "recommit", "ac", "ac_commit", "renewable_power_factor", "support_price", *NOT_WITH_AC),
    *(
        "support_tolerance",
        "outage_min_voltage",
        "outage_max_voltage",
        "voltage_tolerance",
        "loading_tolerance",
    ),
)
OF_ONE_MODEL = {"extend": "extend", "write_model": "--write-model"}
"""The keywords that are no options, since other studies build many models: with a look-ahead, or by hour."""
PLAN_DEFAULTS: dict[str, Any] = {
    "actions": "lines,splits",
    "max_open": 3,
    "switch_cost": 100.0,
    "max_operations": 8,
    "ac": "n-1",
    "ac_commit": None,
}
"""The defaults of a plan that differ from those of a run."""
REMEDY_DEFAULTS: dict[str, Any] = {"actions": "lines,splits", "corrective": 1}
"""The defaults of ``remedies``. In AC, its actions include shunts too."""
OF_A_DISPATCH = (
    *("commit", "commitment", "gap", "segments", "losses", "support_price", "seed", "solver"),
    *("unserved_price", "surplus_price", "shortfall_price", "overload_price"),
)
"""The options with which ``remedies`` dispatches a case."""
NOT_FOR_REMEDIES = (
    *(name for name in NOT_FOR_EVALUATIONS if name not in ("method", "candidates")),
    *("max_open", "switch_cost", "max_operations", "min_open_hours", "max_radial_mw", "allow_violations"),
    *("ac_commit", "support_tolerance"),
)


def _option(default: Any, meaning: str, **rule: Any) -> Any:
    """A field with its help text and its rule: ``choices``, ``least``, ``above``, ``most`` or ``whole``."""
    return field(default=default, metadata={"help": meaning, **rule})


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of a study. Each is a keyword of ``ruc.run`` and, with hyphens, a flag of ``ruc run``."""

    method: str | Callable[..., Any] = _option(
        "auto", "How to choose actions: a name from 'ruc methods', none, or module:function."
    )
    actions: str = _option(
        "lines",
        "What may switch: lines, splits, closings, joins, taps, shunts (a remedy in AC), or all.",
        metavar="LIST",
    )
    candidates: int = _option(
        20, "Candidate actions that the screening keeps in each hour.", least=1, whole=True
    )
    max_open: int = _option(
        10, "Most lines open and buses split, together, in any hour.", least=0, whole=True
    )
    corrective: int = _option(
        0,
        "Most actions after each outage, as its remedy. --max-open counts those before.",
        least=0,
        whole=True,
    )
    short_term: float | None = _option(
        None,
        "For lines with no short-term rating: that multiple of the emergency one.",
        least=1,
        most=MOST_SHORT_TERM,
    )
    security: str = _option(
        "case",
        "Outages to enforce. case: the case's; base: none; n-1: every line but bridges; all: every unit too.",
        choices=("case", "base", "n-1", "all"),
    )
    commit: str | None = _option(
        None,
        "fixed adds nothing to --commitment. Default: optimize; all-on for one hour with no commitment data.",
        choices=COMMITS,
    )
    commitment: Any = _option(
        None, "A result, or a table of units by hours. Its committed units stay on, and ruc may commit more."
    )
    gap: float = _option(0.01, "Relative optimality gap that the commitment must prove.", least=0, most=1)
    time_limit: float | None = _option(None, "Time limit of the whole run, in seconds.", above=0)
    segments: int | None = _option(
        None,
        "Equal linear segments for a quadratic cost curve. Default: as fine as the dispatch needs.",
        least=1,
        most=100,
        whole=True,
    )
    losses: bool = _option(False, "Model line losses, and give each price a loss component.")

    switchable: tuple[str, ...] | None = _option(None, "The only lines that may open.")
    keep_closed: tuple[str, ...] = _option((), "Lines that may not open.")
    splittable: tuple[str, ...] | None = _option(None, "The only buses that may split.")
    switch_cost: float = _option(0.25, "Dollars for each operation: to open, close, split or join.", least=0)
    max_operations: int | None = _option(None, "Most operations in a day.", least=0, whole=True)
    min_open_hours: float = _option(0.0, "Least time that a line stays open, or a bus split.", least=0)
    max_angle: float = _option(
        60.0, "Largest angle across an open line or a split bus, in degrees.", above=0, most=360
    )
    max_radial_mw: float | None = _option(
        None, "Most load that an action may newly leave behind one line after one outage.", least=0
    )
    allow_violations: bool = _option(
        False, "Let switching violate a limit that the baseline meets, if the saving exceeds the penalty."
    )
    recommit: bool = _option(
        False, "Commit again on the switched topologies, and keep the better commitment."
    )
    ac_check: bool = _option(False, "Keep only topologies that solve and save in AC too.")
    voltage_margin: float = _option(
        0.0, "--ac-check: widen the voltage limits by this many p.u.", least=0, most=0.3
    )

    ac: str = _option(
        "none",
        "Check each topology in AC. intact: an OPF of each hour; n-1: also a power flow after each outage.",
        choices=("none", "intact", "n-1"),
    )
    ac_commit: bool | None = _option(
        False, "Commit with losses, and add the units that AC needs. A plan does so where it checks AC."
    )
    renewable_power_factor: float | None = _option(
        None, "Give wind and solar units with no reactive range that of this power factor.", above=0, most=1
    )
    support_price: float = _option(100.0, "--ac: the penalty on a reactive deficit, in $/MVArh.", above=0)
    support_tolerance: float = _option(
        1.0, "--ac: MVAr by which an hour's reactive deficit may exceed the baseline's.", least=0
    )
    outage_min_voltage: float = _option(
        0.9, "--ac n-1: lowest voltage after an outage, in p.u.", least=0, most=1
    )
    outage_max_voltage: float = _option(1.1, "--ac n-1: highest voltage after an outage, in p.u.", least=1)
    voltage_tolerance: float = _option(
        0.02, "--ac n-1: p.u. by which a voltage violation may exceed the baseline's.", least=0
    )
    loading_tolerance: float = _option(
        3.0,
        "--ac n-1: percentage points by which a loading may exceed both 100% and the baseline's.",
        least=0,
    )

    effort: float = _option(1.0, "auto: how hard to search; 2 takes about twice as long as 1.", above=0)
    node_limit: int = _option(
        2_000,
        "Most branch-and-bound nodes of a switching MIP; fewer under outages. exact has no limit.",
        least=1,
        whole=True,
    )
    iterations: int | None = _option(
        None, "Most iterations of a search other than auto.", least=1, whole=True
    )
    order: tuple[str, ...] = _option((), "line_profit: try these lines, in this order.")
    two_lines: bool = _option(False, "line_profit, random: keep two lines closed at a load or generator bus.")
    reclose: bool = _option(False, "greedy: also try undoing each action.")
    pairs: bool = _option(False, "greedy: also try two actions at once.")
    group_size: int = _option(18, "partition: lines in each group.", least=1, whole=True)
    seed: int = _option(0, "Seed of every random choice.", least=0, whole=True)

    unserved_price: float | None = _option(
        None, "Penalty on unserved load in $/MWh. Default: the case's.", above=0
    )
    surplus_price: float | None = _option(
        None, "Penalty on surplus power in $/MWh. Default: the case's.", above=0
    )
    shortfall_price: float | None = _option(
        None, "Penalty on reserve shortfall in $/MWh. Default: the case's.", above=0
    )
    overload_price: float | None = _option(
        None, "Penalty on overload in $/MWh. Default: the case's.", above=0
    )

    workers: int | None = _option(
        None, "Processes to use. Default: one for each core.", least=1, most=MOST_WORKERS, whole=True
    )
    scheduler: str | None = _option(None, "Address of a Dask scheduler to send the work to.")
    solver: str = _option(
        "highs", "The MIP solver: highs, or Pyomo's name for gurobi, cplex, xpress, scip or cbc."
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "actions", _kinds(self.actions, bool(self.corrective) and self.ac == "n-1"))
        for option in fields(self):
            value = getattr(self, option.name)
            if value is None and option.default is None:
                continue
            if option.name in NAME_LISTS:
                names = [value] if isinstance(value, str | int) else value
                object.__setattr__(self, option.name, tuple(map(str, names)))
            elif fault := _fault(value, dict(option.metadata)):
                raise InputError(f"{flag(option.name)} {fault}")
        if self.splittable is not None and "splits" not in self.actions:
            raise InputError("--splittable names buses, but none may split; add --actions lines,splits")
        if not set(str(self.solver).split("_")).intersection(SOLVERS):
            raise InputError(
                f"--solver {self.solver} is not known; give Pyomo's name for one of {', '.join(SOLVERS)}"
            )
        if "shunts" in self.actions and not (self.corrective and self.ac == "n-1"):
            raise InputError(
                "--actions has shunts, which are switched only after an outage and in AC; "
                "give --corrective 1 and --ac n-1, or leave shunts out"
            )
        if self.corrective and self.ac_check:
            raise InputError(
                "--ac-check solves no state after an outage, so it cannot check remedies; use --ac n-1"
            )
        if self.commit == "fixed" and self.recommit:
            raise InputError("--recommit cannot change a commitment that --commit fixed holds; leave one out")
        for name, why in NOT_WITH_AC.items():
            if self.ac != "none" and getattr(self, name):
                remedy = "leave it out, or give --ac none"
                raise InputError(f"{flag(name)} cannot go with --ac {self.ac}, which {why}; {remedy}")


def _kinds(actions: Any, has_shunts: bool) -> str:
    """The kinds of action in alphabetical order, from a list or from text with commas."""
    words = actions if isinstance(actions, list | tuple | set) else str(actions).replace(",", " ").split()
    kinds = {str(word).strip().casefold() for word in words}
    if unknown := sorted(kinds.difference([*ACTIONS, "all"])) or ["empty"] * (not kinds):
        raise InputError(f"--actions must be all, or some of {', '.join(ACTIONS)}, not {unknown[0]}")
    if "all" in kinds:
        kinds = kinds - {"all"} | {kind for kind in ACTIONS if has_shunts or kind != "shunts"}
    return ",".join(sorted(kinds))


def sets_lines(actions: str) -> bool:
    """Whether some kinds of action include closings, joins or taps."""
    return any(kind in actions for kind in LINE_SETTINGS)


def make_options(given: dict[str, Any]) -> Options:
    """Options from keywords, with a hint where one is misspelt."""
    known = [option.name for option in fields(Options)]
    for name in given:
        if name in OF_ONE_MODEL:
            raise InputError(
                f"{OF_ONE_MODEL[name]} needs a study of one model: a run, a plan or a comparison of one day"
            )
        if name not in known:
            raise InputError(f"there is no option {name}{did_you_mean(name, known)}")
    return Options(**given)


def _fault(value: Any, rule: dict[str, Any]) -> str:
    if "choices" in rule and value not in rule["choices"]:
        return f"must be one of {', '.join(rule['choices'])}, not {value}"
    if "least" not in rule and "above" not in rule:
        return ""
    if not hasattr(value, "__float__") or not math.isfinite(value):
        return f"must be a number, not {value!r}"
    if rule.get("whole") and not hasattr(value, "__index__"):
        return f"must be a whole number, not {value}"
    if value < rule.get("least", -math.inf):
        return f"must be at least {rule['least']}, not {value}"
    if value <= rule.get("above", -math.inf):
        return f"must be above {rule['above']}, not {value}"
    if value > rule.get("most", math.inf):
        return f"must be at most {rule['most']}, not {value}"
    return ""

"""The tuning constants of the switching searches, and the run-time model that decides their budgets.

The constants trade time for saving. None decides whether a result is feasible or its gap true. A change is
judged by ``python -m benchmarks auto``, which has cases that were not tuned on, and by ``methods``.
"""

from typing import NamedTuple

# The run-time model. Budgets are counted in seconds estimated from sizes, not on the clock, so that a search
# stops at the same trial on any machine and any number of workers. The seconds are nominal: one core of the
# machine in docs/performance.md takes about half of them. A trial that a bound ends counts as a solve.

LOOKUP_S = 2e-5
"""The cost of looking up a topology. It lets a budget run out where every answer is already known."""


def lp_solve_s(entries: int, buses: int) -> float:
    """A warm solve: Python's overhead, writing and pivoting on the rows, and the sparse solve for prices."""
    return 5e-4 + 1.5e-7 * entries + 1.2e-7 * buses


def contingency_screening_s(lines: int, outages: int) -> float:
    """A product of LODFs and flows, or on a large grid the bounds and the rows of the lines at risk.

    The intact grid's power flow costs about as much as ten outages.
    """
    return 1e-4 + min(6e-9 * lines * (10 + outages), 3e-4 + 2e-7 * lines + 6e-7 * outages)


def low_rank_update_s(moved: int, buses: int) -> float:
    """The extra cost of a split's rows: the PTDFs of each element that moves, at each bus that injects."""
    return moved * (1e-5 + 1e-7 * buses)


def split_screening_s(substations: int, lines: int) -> float:
    """The screening of the buses' arrangements. The screening of lines is small beside their trials."""
    return 4e-4 * min(substations, MOST_BUSES_SCREENED) + 3e-6 * lines


def power_flow_s(lines: int) -> float:
    """The DC flows of one state after an outage and a remedy, by a low-rank update."""
    return 2e-4 + 1e-7 * lines


def mip_solve_s(simplex_iterations: int, entries: int) -> float:
    """The building of a MIP, and its pivots, which cost more in a denser MIP."""
    return 0.05 + simplex_iterations * (4e-5 + 8e-9 * entries)


# The budget of auto at an effort of 1, beyond a first local search in each hour.

HOUR_BUDGET_S = 10.0
DAY_BUDGET_S = 24.0
"""The congested hours share this evenly, so that a day takes about as long whatever its congestion."""
PASS_SHARES = (0.5, 0.3, 0.2)
"""The budget's share for each pass over the day. A pass starts from the topologies of the one before."""
LEAST_PASS_GAIN = 0.005
"""A pass that gains less than this share of the saving so far is the last."""
BUDGET_ROUNDS = 3
"""The most searches of a day with its energy budgets priced, each at the duals that the one before left."""
PRICING_SHARE = 0.2
"""The pricing of the pools gets this share of the day's budget, on top of that budget."""
SEARCH_TIME_SHARE = 0.9
"""The searches' share of a time limit, under any method. The rest is for the day's schedule."""
AFTER_LINES_SHARE = 0.7
"""The share of an hour's budget for lines and splits together, after a full search of lines alone."""
CHAINS = 2
"""Parallel searches on a case of one hour. The number is fixed, so that workers never change the answer."""

# The iterated local search of auto.

FIRST_RANKINGS = (("cr", "pc"), ("pccr", "binding_cr"))
"""The rankings for each chain's first MIPs. No ranking wins on every case, so four are tried."""
MIP_SHARE = 0.4
"""The MIPs' largest share of the work so far. A MIP finds actions that pay only together, but it is dear."""
TRIALS_A_MIP = 400
"""A MIP's rough cost in trials, for each state, intact or after an outage, in which a limit binds."""
NEIGHBOURHOOD_NODES = 400
"""The node limit of a neighbourhood MIP, which is a heuristic and need prove nothing."""
NEIGHBOURHOOD_DRAW = 1.5
"""A neighbourhood MIP draws from so many times ``--candidates``, so that no two MIPs are the same."""
MOST_UNDONE = 4
"""Actions that one perturbation undoes: enough to leave a local optimum, and few enough to keep most."""
FORCING_PROBABILITY = 0.5
FORCING_DRAW = 3
FORCING_TRIES = 5
"""A perturbation may force an action that does not pay, trying a few of three times ``--candidates``."""
FORCED_LOSS = 0.3
"""The share of the congestion cost that a forced action may add."""
KEPT_AFTER_PERTURBATION = 0.7
"""The random share of candidates kept, so that the local search does not return to the same optimum."""
TEMPERATURE = 0.01
"""As in simulated annealing: the share of the saving that the search gives up, on average, to move on."""
PATIENCE = 2
"""Moves with no gain before the search stops, for each available action: a small grid needs few."""

# The screening of auto.

VIOLATED_SHARE = 1 / 2
BINDING_SHARE = 1 / 5
"""The most violated and binding lines, as shares of the candidates. Opening a binding line seldom pays."""
OVERLOADED_SCREENED = 8
"""The multiple of ``--candidates`` for a snapshot with overloads. Most actions would add to one of them."""
MOST_OUTAGES_IN_ESTIMATE = 8
"""The outages with the highest shadow prices are taken. Each costs a sparse solve at every screening."""
LEAST_DIVERTED_SHARE = 0.05
"""A floor on a line's estimated diverted share, as a fraction of its value on the unswitched grid."""

# The screening of splits.

MOST_BUSES_SCREENED = 30
"""The buses where a split could gain most are taken. Each costs one sparse solve for each of its lines."""
MOST_CLOSINGS_SCREENED = 30
"""The lines with the largest difference in price across them are taken. Each costs one sparse solve."""
SETTINGS_SHARE = 0.15
"""The most candidates that are closings, and the most that are taps. Each costs a factorisation."""
MOST_LINES_IN_RATIO_TEST = 1_000
"""The lines with the least headroom are taken, beside the screened buses' own. The rest seldom bind."""
LINES_AT_RISK = 16
"""The lines of the ratio test that one bus is checked against: those most sensitive for their headroom."""
SWEEP_PROBABILITY = 0.4
SWEPT_SPLITS = 100
"""In place of a perturbation, auto may try the next so many splits down the ranking."""
MOST_ARRANGEMENTS = 2_048
"""Arrangements of one bus that a sweep ranks and ``greedy`` tries. A larger bus gives only its likeliest."""

# The search for multi-hour actions. It is judged by ``python -m benchmarks splits days``.

MULTI_HOUR_BUDGET_S = 8.0
"""The budget at an effort of 1, for each of two descents: before the hours' own searches, and after."""
HOURLY_SEARCH_SHARE = 0.5
"""The share of their usual budget that the hours' own searches get between the two descents."""
MULTI_HOUR_PATIENCE = 2
"""Rounds in a row with no gain, each with the next ``--candidates`` actions, before a descent stops."""
LEAST_MULTI_HOUR_GAIN = 0.5
"""A round or an action that gains less than this share of an operation's cost is not followed up."""
MOST_SWAPPED = 2
"""The number of an hour's least valuable actions that a new one may replace where there is no room."""

# Remedies. They are judged by ``python -m benchmarks corrective``.

REMEDY_BUDGET_SHARE = 2.0
"""The budget of a search for remedies, in budgets of auto. A small grid needs far less."""
REMEDY_PASS_SHARES = (0.6, 0.4)
MOST_OUTAGES_RELAXED = 12
"""The outages that a dive relaxes at once. Each adds a state to every trial."""
REMEDIES_EXTENDED = 3
"""The width of the beam: the best remedies of each size that get a further step."""
REMEDIES_DISPATCHED = 6
"""An outage's remedies that get a trial LP. The others are judged by their flows alone."""
PREVENTIVE_MOVES_DIVED = 5
"""The changes to the preventive actions that get a dive in each step, the best by their relaxations."""
FIRST_REMEDY_SHARE = 0.001
FURTHER_REMEDY_SHARE = 0.01
"""The share of the day's saving that an outage's first remedy must add to be listed, and each further."""
LEAST_RELIEF_SHARE = 0.1
"""The share of an outage's violations that a remedy must remove to be listed, if it does not cure them."""
OUTAGES_A_TASK = 16
MOST_BUSES_UNESTIMATED = 500
"""On a larger grid a power flow is too dear for every candidate, so a DC estimate chooses among them."""
ESTIMATED_DRAW = 5
POWER_FLOWS_A_STEP = 0.25
"""The candidates that get that estimate, and those that then get a power flow, for each one asked."""
AC_REMEDY_DC_SHARE = 0.2
"""The share of a time limit for the list of remedies in DC, which the trials in AC begin with."""
AC_REMEDY_TRIALS = 6
"""The most trials in AC of an hour's remedies, for each of its preventive topologies."""

# Trial LPs.

BATCH = 256
"""Trials in one task. The number does not depend on the workers, so neither does the result."""
MOST_GROWTH = 1.5
CHEAP_ENTRIES = 2_500
"""An LP that grows by that factor, and so many entries more, is built again without what old trials added."""
RECENT_SOLVES = 300
"""A limit that bound within so many solves stays in a rebuilt LP, and goes into a MIP."""

# The MIPs.

OTS_GAP = 1e-5
"""The gap as a share of the congestion cost. A gap on the whole cost would hide the saving."""
OTS_ROUNDS = 4
NEIGHBOURHOOD_ROUNDS = 2
"""Rounds of a MIP with a node limit. Each adds the limits that the last round's incumbent broke."""
LEAST_NODES_AGAIN = 50
"""A MIP whose states leave it fewer nodes is not solved again: it is dear, and seldom finds anything."""
MOST_LINES_IN_SETS = 40
"""With more candidates, the sets that would island the grid are found by the rounds alone."""
SMALL_GRID_BUSES = 30
"""Up to this size a MIP is cheap, so it gets every limit, every column, and the rounds that a proof takes."""
SCHEDULE_NODES = 500


def ots_nodes(node_limit: int, states: int) -> int:
    """The OTS MIP's node limit. Each monitored outage slows a node and weakens the bound, so it falls."""
    return max(1, node_limit // states**2)


# The AC check.

AC_RUNNERS_UP = 5
"""The next best topologies of an hour that are tried, beside the best of each size. Each costs an AC OPF."""

# The search under --ac, judged by ``python -m benchmarks plans``.


def ac_trial_s(buses: int, states: int, power_flows: int) -> float:
    """Ipopt's solves, of so many network states in all, and power flows with rounds of reactive limits."""
    return 8e-4 * states * buses**1.22 + 6e-7 * power_flows * buses**1.36


class PlanTuning(NamedTuple):
    dc_effort: float = 0.5
    """Of the search in DC that comes first. At 0 each hour has one local search, with no random move."""
    day_s: float = 140.0
    alternatives_s: float = 5.0
    """A further budget, for the trials of each action's next best."""
    singles_share: float = 0.0
    """The budget's share in which an hour has one action at most. A pair seldom passes if its parts fail."""
    arrangements: int = 0
    """Further arrangements that are priced in each hour, at the bus of its best split."""
    from_subsets: bool = False
    """Whether a topology is expected to add to the AC saving of its best subset, or else of the plan."""
    screens_binding_hours: bool = False
    """Whether to pass over the hours in which only the losses could fall, if a limit binds in any other."""
    least_dc_operations: float = 0.0
    """A topology that saves less in DC, counted in operations, is expected to lose in AC."""


def plan_tuning(ac_commit: bool, periods: int) -> PlanTuning:
    """With a commitment in DC the search is the released one, so that a stored plan can be made again."""
    if not ac_commit or periods == 1:
        return PlanTuning()
    return PlanTuning(
        dc_effort=0.0,
        day_s=48.0,
        alternatives_s=2.0,
        singles_share=0.75,
        arrangements=48,
        from_subsets=True,
        screens_binding_hours=True,
        least_dc_operations=1.0,
    )


def refusals_to_unlock(buses: int, effort: float) -> int:
    """Each takes four trials, and on a large grid a trial takes about a minute."""
    return round(effort * (4 if buses <= 500 else 0.4))


AC_RECOMMITS = 6
AC_HOUR_BUDGET_S = 15.0
AC_LEAST_TRIALS = 5
"""The least budget, for a large grid: so many trials that go through every outage."""
AC_FEW_UNTRIED = 20
"""With so few untried topologies left, a refusal counts against no other topology."""
AC_NEW_ACTIONS = 6
"""New actions that the schedule's MIP may choose among in a round."""
AC_SCHEDULES = 2
"""Schedules that are tried in a round, each without the new actions of those before."""
AC_FIRST_TRIALS = 2
"""Hours in which an action is tried before it has passed in any."""
AC_PATIENCE = 4
"""Rounds in a row with nothing worth a trial, before the search stops."""
PLAN_SCREENED = 2
"""A plan screens so many times ``--candidates``, since AC refuses most of the best actions in DC."""
AC_PRIOR_SHARE = 0.8
"""The share of its DC saving that an action with no verdict is expected to keep in AC."""
AC_LEAST_PRIOR_SHARE = 0.4
"""A split's least prior share, however its bus's other arrangements fared: one of many may hold."""
AC_NO_SAVING_OPERATIONS = 1.0
"""The expected loss on an untried topology with no saving in DC, counted in operations."""
AC_OWN_HOUR_WEIGHT = 4.0
AC_HALF_WEIGHT_HOURS = 2.0
"""A verdict's weight in its own hour, and the distance in periods at which its weight is one half."""

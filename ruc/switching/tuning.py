"""The tuning constants of the switching searches, and the run-time model that decides their budgets.

They trade time for saving, and none decides whether a result is feasible or its gap true. A change is judged
by ``python -m benchmarks auto``, which has cases that they were not tuned on, and by ``methods``.
"""

# The run-time model. Budgets are counted in seconds estimated from sizes, not on the clock, so that a search
# stops at the same trial on any machine and any number of workers. The seconds are roughly those of one core
# of the machine in docs/performance.md.

LOOKUP_S = 2e-5
"""For asking after a topology. It lets a budget run out where every answer is already known."""


def lp_solve_s(entries: int, buses: int) -> float:
    """A warm solve: Python's overhead, writing and pivoting on the rows, and the sparse solve for prices."""
    return 5e-4 + 1.5e-7 * entries + 1.2e-7 * buses


def contingency_screening_s(lines: int, outages: int) -> float:
    """A product of LODFs and flows, or on a large grid the bounds and the rows of the lines at risk.

    The intact grid's power flow costs about as much as ten outages.
    """
    return 1e-4 + min(6e-9 * lines * (10 + outages), 3e-4 + 2e-7 * lines + 6e-7 * outages)


def low_rank_update_s(moved: int, buses: int) -> float:
    """What splits add to writing the rows: the PTDFs of each element that moves, at each bus that injects."""
    return moved * (1e-5 + 1e-7 * buses)


def split_screening_s(substations: int, lines: int) -> float:
    """The arrangements of the buses that are screened. That of lines is small beside its trials."""
    return 4e-4 * min(substations, MOST_BUSES_SCREENED) + 3e-6 * lines


def mip_solve_s(simplex_iterations: int, entries: int) -> float:
    """Building it, and then its pivots, which cost more in a denser MIP."""
    return 0.05 + simplex_iterations * (4e-5 + 8e-9 * entries)


# The budget of auto at an effort of 1, beyond a first local search in each hour.

HOUR_BUDGET_S = 10.0
DAY_BUDGET_S = 24.0
"""The congested hours share it evenly, so that a day takes about as long whatever its congestion."""
PASS_SHARES = (0.5, 0.3, 0.2)
"""Of the budget, for each pass over the day. A later pass starts from the topologies of the one before."""
LEAST_PASS_GAIN = 0.005
"""Of the saving so far. A pass that gains less is the last."""
PRICING_SHARE = 0.2
"""Of the day's budget, on top of it: for pricing the pools, so that the schedule has a choice."""
SEARCH_TIME_SHARE = 0.9
"""Of a time limit, under any method. The rest is for the day's schedule."""
AFTER_LINES_SHARE = 0.7
"""Of an hour's budget, for both kinds of action once lines alone have had all of theirs."""
CHAINS = 2
"""Searches side by side on a case of one hour. It is fixed, so that workers never change the answer."""

# The iterated local search of auto.

FIRST_RANKINGS = (("cr", "pc"), ("pccr", "binding_cr"))
"""For each chain. No ranking wins on every case, so the first MIPs try four."""
MIP_SHARE = 0.4
"""Of the work so far, at most. MIPs find actions that pay only together, but cost hundreds of trials."""
TRIALS_A_MIP = 400
"""About what a MIP costs for each state of the network, intact or after an outage, in which a limit binds."""
NEIGHBOURHOOD_NODES = 400
"""Such a MIP is a heuristic and proves nothing, so it stops early."""
NEIGHBOURHOOD_DRAW = 1.5
"""Its candidates are drawn from so many times ``--candidates``, so that no two MIPs are the same."""
MOST_UNDONE = 4
"""By one perturbation: enough to leave a local optimum, and few enough to keep most of it."""
FORCING_PROBABILITY = 0.5
FORCING_DRAW = 3
FORCING_TRIES = 5
"""A perturbation may force an action that does not pay, trying a few of three times ``--candidates``."""
FORCED_LOSS = 0.3
"""The share of the congestion cost that a forced action may add."""
KEPT_AFTER_PERTURBATION = 0.7
"""Of the candidates, at random, so that the local search does not rebuild what was just undone."""
TEMPERATURE = 0.01
"""As in simulated annealing: the share of the saving that the search gives up, on average, to move on."""
PATIENCE = 2
"""Moves with no gain, for each available action, before it stops: a small grid needs little budget."""

# The screening of auto.

VIOLATED_SHARE = 1 / 2
BINDING_SHARE = 1 / 5
"""Of the candidates, at most. Opening a line at its limit seldom pays: see the ranking ``binding``."""
MOST_OUTAGES_IN_ESTIMATE = 8
"""Those with the highest shadow prices. Each costs a sparse solve at every screening."""
LEAST_DIVERTED_SHARE = 0.05
"""Of a line's diverted share on the unswitched grid. It keeps a large grid's estimate away from zero."""

# The screening of splits.

MOST_BUSES_SCREENED = 30
"""Those where a split could gain most. Each costs a sparse solve for each of its lines, once."""
MOST_LINES_IN_RATIO_TEST = 1_000
"""Those with the least room, beside the screened buses' own. A large grid's others are far from any limit."""
LINES_AT_RISK = 16
"""Of those, for each bus: the ones that its lines move most for the room that they have."""
SWEEP_PROBABILITY = 0.4
SWEPT_SPLITS = 100
"""In place of a perturbation, auto may try the next so many splits down the ranking."""
MOST_ARRANGEMENTS = 2_048
"""Of a bus, that such a sweep ranks and that ``greedy`` tries. A larger bus gives only its likeliest."""

# The search for lasting actions. It is judged by ``python -m benchmarks splits days``.

MULTI_HOUR_BUDGET_S = 8.0
"""At an effort of 1, for each of its two descents: before the hours' own searches, and after."""
HOURLY_SEARCH_SHARE = 0.5
"""Of their usual budget, which is all that those searches then get."""
MULTI_HOUR_PATIENCE = 2
"""Rounds in a row with no gain, each with the next ``--candidates`` actions, before it stops."""
LEAST_MULTI_HOUR_GAIN = 0.5
"""Of the cost of an operation. A round or an action that gains less is not followed up."""
MOST_SWAPPED = 2
"""Of an hour's actions, the least valuable, that a new one may replace where there is no room."""

# Trial LPs.

BATCH = 256
"""Trials in one task. It does not depend on the workers, so neither does the result."""
NEAR_MARGIN_COLUMNS = 150
"""The offers that start in the LP. The rest wait until a price calls for them, which keeps its rows short."""
MOST_GROWTH = 1.5
"""An LP that has grown by this factor is built again, without the rows and columns of old trials."""
RECENT_SOLVES = 300
"""A limit that bound within so many solves stays in a rebuilt LP, and goes into a MIP."""

# The MIPs.

OTS_GAP = 1e-5
"""Of the congestion cost. A gap on the whole cost, which is mostly constant, would hide the saving."""
OTS_ROUNDS = 4
NEIGHBOURHOOD_ROUNDS = 2
"""Of a MIP with a node limit, each with the limits that the last one's incumbent broke."""
SMALL_GRID_BUSES = 30
"""Up to here a MIP is cheap, so it gets every limit, every column, and as many rounds as its proof takes."""
SCHEDULE_NODES = 500


def ots_nodes(node_limit: int, states: int) -> int:
    """Each monitored outage makes a node slower and the bound weaker, so the trials are left to do more."""
    return max(1, node_limit // states**2)


# The AC check.

AC_RUNNERS_UP = 5
"""The next best of an hour's pool that are tried, before only the best of each size is. Each is an AC OPF."""

# The search under --ac, judged by ``python -m benchmarks plans``.


def ac_trial_s(buses: int, states: int, power_flows: int) -> float:
    """Ipopt's solves, of so many network states in all, and power flows with rounds of reactive limits."""
    return 8e-4 * states * buses**1.22 + 6e-7 * power_flows * buses**1.36


AC_DC_EFFORT = 0.5
"""For the search in DC that comes first. Its best topologies are seldom those that hold."""
AC_HOUR_BUDGET_S = 15.0
AC_DAY_BUDGET_S = 140.0
AC_LEAST_TRIALS = 5
"""The budget of a large grid, in topologies that go through every outage."""
AC_ALTERNATIVES_S = 5.0
"""Beyond the budget, for the trials of each action's next best."""
AC_FEW_UNTRIED = 20
"""With no more left, a refusal counts against no other topology."""
AC_NEW_ACTIONS = 6
"""New actions that the schedule's MIP may choose among in a round."""
AC_SCHEDULES = 2
"""Schedules that are tried in a round, each without the new actions of those before."""
AC_FIRST_TRIALS = 2
"""Hours in which an action is tried before it has passed in any."""
AC_PATIENCE = 4
"""Rounds in a row with nothing worth a trial."""
PLAN_SCREENED = 2
"""Times ``--candidates``: most of the best in DC are refused."""
AC_PRIOR_SHARE = 0.8
"""Of its DC saving, that an action is expected to keep while nothing is known of it."""
AC_LEAST_PRIOR_SHARE = 0.4
"""However the other arrangements of its bus have fared: one of many may be the one that holds."""
AC_NO_SAVING_OPERATIONS = 1.0
"""The risk of an untried hour with no saving in DC, counted in operations."""
AC_OWN_HOUR_WEIGHT = 4.0
AC_HALF_WEIGHT_HOURS = 2.0
"""A verdict counts so much in its own hour, and half at so many periods away."""

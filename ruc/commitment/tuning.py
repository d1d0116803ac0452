"""The tuning constants of the SCUC's search.

None of them affects whether the bound is valid. A change is judged by ``python -m benchmarks commitment``,
``large_commitment`` and ``market``.
"""

from typing import NamedTuple


class Band(NamedTuple):
    """A band's width as shares of a price, and the periods on each side of a change that stay free too."""

    above: float
    below: float
    periods: int
    large_first: bool = False
    """Whether its dive decides the large units first."""


# Diving.

SLIGHT_RISE = 2e-5
"""A share of the objective. After a step that costs less, the next step fixes twice as many runs."""
BACKTRACK_RISE = 1e-3
"""A share of the objective. A step that costs more is undone, and its first run is tried both ways."""
BACKTRACK_GAP_DIVISOR = 10
"""A wide ``--gap`` allows a larger rise, with which a dive takes a fraction of the time."""
BANDS = (Band(0.3, 0.05, 1), Band(0.1, 0.05, 1, large_first=True), Band(0.05, 0.02, 3))
"""One band for each dive. No band is best on every day, and a narrow one is several times as fast."""
RESERVE_SHARE_OF_BAND = 0.02
"""A further rise of the reserve prices, as a share of the band, since they are often zero."""
FEW_CHOICES = 200
"""With this many binaries or fewer, the whole MIP ends sooner than a second dive."""

# The MIPs.

NEIGHBOURHOOD_NODES = 100
QUICK_NODES = 300
NEIGHBOURHOOD_REACH = 1
NEIGHBOURHOOD_GAP_DIVISOR = 10
"""A neighbourhood's MIP proves no bound, so it has few nodes. Its gap must be well inside ``--gap``."""
PROVABLE_GAPS = 1.7
"""A multiple of ``--gap``. Root cuts of the whole MIP usually prove an incumbent that is this close."""
REPEAT_GAP_SHARE = 0.9
"""A share of ``--gap``, for a MIP that is solved again. It leaves room for limits that are still missing."""

# Lagrangian relaxation.

LARGE_ROWS = 60_000
"""With more rows, the whole LP relaxation takes minutes."""
ROWS_A_CURVED_SEGMENT = 4
"""Each is cut into pieces, and the LP is solved again after each round of cuts."""
UNITS_A_SUBPROBLEM = 50
MOST_THREADS = 8
LEAST_RESERVE_PRICE = 0.01
"""At a price of zero, a unit's subproblem would offer none of the reserve that it has room for."""
PRICE_STEPS = 6
FIRST_PRICE_STEP = 0.06
PRICE_BAND = 0.04
OUTPUT_MARGIN = 0.015
"""The band around the balanced prices doubles until output misses the load by this share of it."""
FIRST_SMOOTHED_STEP = 0.03
SMOOTHED_HOURS_SHARE = 0.75
SMOOTHED_STEP_GROWTH = 2.5
"""The line search begins where this share of the hours' prices has moved by at most the first step."""
LAGRANGIAN_ROUNDS = 20
NEGLIGIBLE_GAIN = 1e-3
"""A share of the objective, divided among the units. A unit that would gain less stays fixed."""
NEAR_MARGIN_GAP_SHARE = 0.3
"""A share of ``--gap``. A dive is worth its time once the relaxation is this close to the bound."""
KEPT_ON_SHARE = 0.5
"""A unit whose relaxed status is above this is on in the rough commitment that a time limit may need."""

# Hours with no intertemporal constraint.

LEAST_BINARIES_AN_HOUR = 100
"""With fewer binaries, the whole day's dives are quick, and end nearer to the optimum."""
HOURS_AT_ONCE = 8
"""Hours solved between two checks of the day's gap. It is fixed, so that workers never change the answer."""
NEARLY_BINDING_SHARE = 0.9
REPAIRS = 3
REPAIR_GAP_DIVISOR = 4
UNITS_NEAR_A_LIMIT = 15
FREE_UNIT_REWARD = 1e-3
"""The reward for being on, in $: enough for the simplex to see, and too little to move a cost."""
HOUR_NODES = (1, 200, None)
"""The node limit of each pass. The root's cuts and heuristics close most gaps."""

# Polishing.

POLISH_REACHES_H = (0, 3)
"""How far from a penalty the binaries are freed. The hour alone is usually enough, and far quicker."""
POLISH_MARKUP = 100
"""The factor on a penalty, so that the penalty no longer fits within the MIP's gap."""
POLISH_GAP_SHARE = 0.5
"""The share of the gap that polishing may add to the cost. The rest is left for the proof."""

# Fictitious losses.

MOST_CEILING_BINARIES = 400
CEILING_NODES = 2_000
"""Beyond these sizes, the MIP with a ceiling on its losses is too slow to be worth its proof."""
LOSS_CAPS = (1.25, 1.0)
"""Multiples of the incumbent's losses. The loose cap comes first, since it cuts off less."""

# Committing again.

AGAIN_MARKUP = 10
AGAIN_NEIGHBOURHOODS = 3
AGAIN_NODES = 100
AGAIN_REACH = 1
AGAIN_GAP = 3e-4
"""The gap of a neighbourhood's MIP, and the least gain for which another neighbourhood is searched."""

# Two commitments in a pair. They are judged by ``python -m benchmarks maintenance``.

PAIRED_FIRST_GAP = 0.01
PAIRED_ROUNDS = 8
PAIRED_TIME_SHARE = 0.7
"""Under a time limit, the rest is left for proving the gap."""
PAIRED_MOST_CHOICES = 2_500
"""With more statuses to choose, each neighbourhood's MIP takes minutes."""
PAIRED_WINDOW_H = 8
"""The hours in which every unit is free at once. Each window overlaps the one before by half."""
PAIRED_LEAST_DISAGREEMENT = 1e-3
FIXING_GAP = 1e-4
FIXING_NODES = 300

# The commitment for AC. It is judged by ``python -m benchmarks plans``.

AC_ROUNDS = 12
LEAST_EFFECT = 0.05
"""A share of the hour's highest price. A lower price is the noise between the DC and the AC model."""
LEAST_RUNNING_COST = 1.0
"""For a period, in the master problem: so that no unit is added for nothing."""
MASTER_NODES = 1_000

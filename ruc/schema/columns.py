"""The tables of a result and their columns. ``docs/reference/results.md`` says what each column means."""

FORMAT_VERSION = 1
SUMMARY = "summary.json"
REPORT = "report.html"
CASE = "case"
"""The names of the summary, the report and the case's folder, which are beside a result's tables."""

STAGES = ("baseline", "switched")

COST_COLUMNS = (
    "baseline_cost",
    "switched_cost",
    "saving",
    "uncongested_cost",
    "baseline_penalty",
    "switched_penalty",
)
"""The columns of ``hourly_costs`` that add up to the summary's totals."""

_TABLES = {
    "hourly_costs": "hour load_mw binding_constraints baseline_cost switched_cost saving saving_pct "
    "uncongested_cost baseline_penalty switched_penalty lines_open",
    "dispatch": "stage hour generator bus on output_mw cost",
    "flows": "stage hour line from_bus to_bus flow_mw limit_mw",
    "prices": "stage hour bus lmp energy congestion loss",
    "constraints": "stage hour line outage flow_mw limit_mw shadow_price violation_mw kind direction",
    "candidates": "hour round rank line reason congestion_rent production_cost opened",
    "switching": "hour line from_bus to_bus worth",
    "search": "hour solves gap",
    "imbalance": "stage hour bus unserved_mw surplus_mw",
    "losses": "stage hour bus loss_mw",
    "reserves": "stage hour reserve requirement_mw provided_mw shortfall_mw price",
    "dc_flows": "stage hour line from_bus to_bus flow_mw",
    "storage": "stage hour storage bus charge_mw discharge_mw spill_mw level_mwh",
    "bids": "stage hour bid bus served_mw",
    "settlement": "stage hour load_payment generator_revenue generator_cost generator_profit "
    "congestion_rent stability_margin",
    "unit_settlement": "stage generator energy_mwh revenue reserve_revenue cost profit make_whole",
}
TABLES = {name: tuple(columns.split()) for name, columns in _TABLES.items()}
"""The tables of every result. Some may have no rows. ``dispatch`` adds a column for each reserve product."""

ADDED_COLUMNS = {"switching": ("worth_penalty",), "settlement": ("penalty_priced",)}
"""The columns that a stored result may lack."""

PRICE_PARTS = ("lmp", "energy", "congestion", "loss")
_MARKET_TABLES = {
    "congestion": "stage line outage hours rent mean_shadow_price max_shadow_price penalty_rent",
    "plants": "stage generator bus fuel energy_mwh curtailed_mwh revenue reserve_revenue cost profit co2_t "
    "penalty_revenue",
    "zone_prices": "stage hour zone kind load_mw lmp energy congestion loss penalty_priced",
}
MARKET_TABLES = {name: tuple(columns.split()) for name, columns in _MARKET_TABLES.items()}
"""The tables that every result and every study of days has, unless it was stored without them."""
ANGLES_ACROSS = ("open_angle", "split_angle")
"""The kinds in ``constraints`` that limit no flow, and so have no row in ``congestion``."""
DIFF_INPUTS = ("table", "name", "column", "in_a", "in_b")

SHIFTERS = ("stage", "hour", "line", "shift_deg")
"""The columns of ``shifters``, which a result has if the dispatch chooses some phase shifts."""
EXTENSION_COLUMNS = ("stage", "kind", "name", "key", "at_hour", "value", "slack", "shadow_price")
"""The columns of ``extension``, which a result has if ``extend`` added to its model."""
ADDED_COST = "cost"
"""The kind of its rows that give the added cost of each hour."""

SPLIT_TABLES = {
    "splits": ("hour", "bus", "kind", "element"),
    "split_buses": ("hour", "bus", "arrangement", "worth", "worth_penalty"),
}
"""The further tables of a result whose buses could be split."""
BY_BAR = ("dispatch", "prices", "imbalance", "losses", "storage", "bids")
SPLIT_COLUMNS = {
    **dict.fromkeys(BY_BAR, ("bar",)),
    "hourly_costs": ("buses_split",),
    "candidates": ("bus", "arrangement"),
}
"""The columns that such a result adds at the end of its other tables."""

_PLAN_TABLES = {
    "plan": "step hour operation element detail relieves saving",
    "actions": "kind element detail first_hour last_hour saving dc_saving penalty_avoided hour line outage "
    "baseline_pct without_pct switched_pct ac_baseline_pct ac_switched_pct binding_line binding_outage "
    "radial_load_mw radial_outage radial_line closing_angle_deg alternative alternative_loss",
}
PLAN_TABLES = {name: tuple(columns.split()) for name, columns in _PLAN_TABLES.items()}
"""The further tables of a plan, and of any result with ``--ac``."""
LINE_SETTINGS = ("hour", "kind", "line", "tap", "worth", "worth_penalty")
"""The columns of ``line_settings``, which a result has if it could close lines, join buses or move taps."""
SWITCH_ORDERS = (
    *("hour", "outage", "step", "order", "switch", "state"),
    *("kind", "voltage_level", "label", "operation", "element"),
)
"""The columns of ``switch_orders``, which a result has if its case has real substations."""
OPEN, CLOSED = "open", "closed"
TAP_CHANGER, OWN_BREAKERS = "tap_changer", "own_breakers"
"""The kinds of movement that name no switch, but a phase shifter or something whose breakers are unknown."""
REMEDIES = (
    *(
        "hour",
        "outage",
        "step",
        "operation",
        "element",
        "detail",
        "relieves",
        "before_pct",
        "after_pct",
        "status",
    ),
    *(
        "armed",
        "model",
        "highest_pct",
        "before_pu",
        "after_pu",
        "ac_before_pct",
        "ac_after_pct",
        "ac_highest_pct",
    ),
    *("saving", "dc_saving", "penalty_avoided"),
)
"""The columns of ``remedies``, which a result has under ``--corrective``."""
CURED, TOO_LATE, RELIEVED, NO_REMEDY = REMEDY_STATUSES = ("cured", "too_late", "relieved", "none")
SHUNT_OFF = "shunt_off"
"""The operation of a step that switches a bus's shunt off."""
REMEDY_PRICES = ("hour", "bus", "kind", "element", "lmp")
"""The columns of ``remedy_prices``, which such a result has too if its buses could be split."""
BEFORE_REMEDY, AFTER_REMEDY = "before", "after"
"""The values of the column ``remedy``, which such a result adds to its tables of limits."""
SENSITIVITY = (
    *("scaled", "factor", "baseline_cost", "switched_cost", "saving"),
    *("baseline_penalty", "switched_penalty", "losing_hours"),
)
"""The columns of ``sensitivity``, which a plan has if it switches. A stored plan may lack it."""
VERDICTS = ("hour", "verdict", "saving", "ac_saving", "reason")
"""The columns of ``verdicts``, the table of an evaluation."""
APPROVE, REJECT = "approve", "reject"
UNREAD_IN_A_SCHEDULE = frozenset(
    (
        *PLAN_TABLES["plan"],
        *PLAN_TABLES["actions"],
        *REMEDIES,
        *TABLES["switching"],
        *SPLIT_TABLES["split_buses"],
        "time",
    )
) - {"first_hour", "last_hour", "arrangement"}
"""The columns of a result's tables that a schedule may keep, since it may be a copy of one."""

_AC_TABLES = {
    "ac": "hour baseline_cost switched_cost saving dc_saving baseline_loss_mw switched_loss_mw min_voltage "
    "max_voltage status baseline_penalty switched_penalty lines verdict",
    "ac_trials": "hour rank lines dc_saving saving status kept verdict",
    "ac_buses": "stage hour bus bar voltage_pu angle_deg injection_mw injection_mvar support_mvar",
    "ac_flows": "stage hour line from_mw from_mvar to_mw to_mvar loading_pct",
    "ac_violations": "stage hour outage kind element value limit bar",
}
AC_TABLES = {name: tuple(columns.split()) for name, columns in _AC_TABLES.items()}
"""The tables of ``--ac``. ``--ac-check`` has the first two, which gain ``splits`` if buses can split."""
AC_TRIAL_COLUMNS = ("outage", "reason", "support_bus", "support_mvar", "support_bar")
"""The columns that ``--ac`` adds at the end of ``ac_trials``. A stored result may lack the last three."""
AC_ADDED = ("generator", "hour", "bus", "reason", "kind", "outage")
"""The columns of ``ac_added``, the table of ``--ac-commit``."""
AC_VIOLATIONS = {
    "support": "bus",
    "voltage": "bus",
    "unserved": "bus",
    "surplus": "bus",
    "overload": "line",
    "lodf_overload": "line",
    "interface": "interface",
    "shortfall": "reserve",
    "ramp": "unit",
    "no_solution": "",
}
"""The kinds in ``ac_violations``, each with what its ``element`` names."""
AC_TOTALS = ("ac_saving", "ac_penalty_avoided")
"""The totals that ``--ac`` adds to the summary."""
AC_DISPATCH_TABLES = ("dispatch", "reserves", "imbalance", "dc_flows", "storage", "bids")
"""The tables that ``--ac`` also gives for the AC dispatch, under names that begin with ``ac_``."""

ADDED_UNITS = ("generator", "hour")
"""The columns of ``added``, which a result has where a commitment was given."""
ADDED_TOTALS = ("added_unit_hours", "added_cost")

TOPOLOGIES = ("method", "hour", "line", "bus", "arrangement")
"""The columns of ``topologies``, which a stored comparison may lack. A row has a line or a split bus."""

SKIPPED_OUTAGES = ("hour", "outage", "reason")
"""The columns of ``skipped_outages``, which a result has only where it would have rows."""
SPLITS, OUT_OF_SERVICE = "splits_network", "out_of_service"
ISLANDING_OUTAGES = ("hour", "outage", "lines", "load_at_risk_mw", "net_load_mw")
"""The columns of ``islanding_outages``, which a result also has only where it would have rows."""
MAINTENANCE = (
    *("day", "cost", "cost_low", "cost_high", "relaxed_cost", "offset", "load_at_risk_mw"),
    *("at_risk_line", "penalty", "penalty_offset", "tie"),
)
"""The columns of ``maintenance``, the table of ``ruc maintenance``."""
UNMONITORED_OVERLOADS = ("stage", "hour", "line", "outage", "flow_mw", "limit_mw")
"""The columns of ``unmonitored_overloads``, which a result has where some lines are not monitored."""

TEXT_COLUMNS = frozenset(
    "stage generator bus line from_bus to_bus outage kind reason reserve storage bid method status "  # noqa: SIM905
    "lines day verdict model variant element arrangement splits operation detail relieves binding_line "
    "binding_outage radial_outage radial_line alternative time support_bus "
    "scaled losing_hours at_risk_line remedy switch state voltage_level label settings name key zone "
    "fuel item table column in_a in_b".split()
)
"""Columns that hold text in any table, even where it looks like a number."""


def reserve_column(product: str) -> str:
    return f"reserve_{product}_mw"

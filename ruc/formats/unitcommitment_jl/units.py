"""The generators and storage units of a UnitCommitment.jl file."""

from dataclasses import replace
from math import inf

from ruc.case import Piecewise, Polynomial, Storage, Unit
from ruc.case.series import Series, extremes
from ruc.formats.diagnostics import Fault
from ruc.formats.files.json_records import as_number, combine
from ruc.formats.unitcommitment_jl.entry import Entry
from ruc.formats.unitcommitment_jl.reserves import Reserves

CURVE_MW, CURVE_COST = "Production cost curve (MW)", "Production cost curve ($)"


def read_unit(
    entry: Entry, period_h: float, reserves: Reserves, version: tuple[int, ...], has_ac_data: bool
) -> Unit:
    entry.refuse_investment()
    if entry.choice("Type", ("thermal", "profiled"), "thermal") == "profiled":
        unit = _profiled(entry, period_h)
    else:
        unit = _kept_on_if_it_cannot_stop(entry, _thermal(entry, period_h), period_h)
        reserves.enrol(entry)
        unit = _with_ramps_at_start_and_stop(entry, unit, version)
    # Reactive limits default to 0 in a file with "Branches", and else to none.
    unstated = 0.0 if has_ac_data else inf
    return replace(
        unit,
        min_mvar=entry.number("Minimum reactive power (MVAr)", 0 - unstated),
        max_mvar=entry.number("Maximum reactive power (MVAr)", unstated),
    )


def _profiled(unit: Entry, period_h: float) -> Unit:
    return Unit(
        name=unit.name,
        place=unit.place,
        bus=unit.text("Bus"),
        min_mw=unit.series("Minimum power (MW)", 0),
        max_mw=unit.series("Maximum power (MW)"),
        cost=combine(lambda price: Polynomial((0.0, price)), unit.hourly("Cost ($/MW)", period_h)),
        committable=False,
    )


def _thermal(unit: Entry, period_h: float) -> Unit:
    unit.refuse("Maximum daily energy (MWh)", "a daily energy limit is")
    unit.refuse("Maximum daily starts", "a limit on daily starts is")
    outputs, costs = _column(unit, CURVE_MW), _column(unit, CURVE_COST)
    if not outputs or len(outputs) != len(costs):
        raise Fault(f'"{CURVE_MW}" and "{CURVE_COST}" must have the same number of entries, and at least one')
    status = unit.states("Commitment status")
    return Unit(
        name=unit.name,
        place=unit.place,
        bus=unit.text("Bus"),
        min_mw=outputs[0],
        max_mw=outputs[-1],
        cost=combine(lambda *values: _curve(values, period_h), *outputs, *costs),
        must_run=combine(lambda must, fixed: bool(must or fixed), unit.series("Must run?", False), status),
        in_service=combine(lambda fixed: fixed != 0, status),
        min_up_h=unit.number("Minimum uptime (h)", 1),
        min_down_h=unit.number("Minimum downtime (h)", 1),
        ramp_up_mw_per_h=unit.number("Ramp up limit (MW)", inf) / period_h,
        ramp_down_mw_per_h=unit.number("Ramp down limit (MW)", inf) / period_h,
        startup_limit_mw=combine(min, _startup_limit(unit, outputs[0]), outputs[-1]),
        shutdown_limit_mw=combine(min, unit.number("Shutdown limit (MW)", inf), outputs[-1]),
        startup_costs=_startup_costs(unit),
        shutdown_cost=unit.number("Shutdown cost ($)", 0),
        initial_h=unit.optional("Initial status (h)"),
        initial_mw=unit.optional("Initial power (MW)"),
    )


def _with_ramps_at_start_and_stop(entry: Entry, unit: Unit, version: tuple[int, ...]) -> Unit:
    """The unit with start-up and shut-down limits that include its ramps, which bind then too."""
    stated_mw, with_reserve_mw = unit.shutdown_limit_mw, unit.max_mw
    startup_mw, shutdown_mw = unit.startup_limit_mw, stated_mw
    # With a minimum that varies, the format bounds whole output, as ruc does.
    if not isinstance(unit.min_mw, tuple):
        rise_mw, fall_mw = (
            unit.min_mw + entry.number(f"Ramp {way} limit (MW)", inf) for way in ("up", "down")
        )
        # No ramp reaches back from the first period to a unit that is off.
        first_mw = inf if (unit.initial_h or 0) < 0 else rise_mw
        startup_mw = combine(min, startup_mw, (first_mw, *[rise_mw] * (entry.periods - 1)))
        shutdown_mw, with_reserve_mw = combine(min, stated_mw, fall_mw), combine(min, unit.max_mw, fall_mw)
    # Reserve counts against the shut-down limit from version 0.5 on, and before that against the ramp.
    reserve_limit_mw = stated_mw if version >= (0, 5) else with_reserve_mw
    return replace(
        unit,
        startup_limit_mw=startup_mw,
        shutdown_limit_mw=shutdown_mw,
        shutdown_reserve_limit_mw=None if reserve_limit_mw == shutdown_mw else reserve_limit_mw,
    )


def _kept_on_if_it_cannot_stop(entry: Entry, unit: Unit, period_h: float) -> Unit:
    """The unit, kept on once started if its shut-down limit is below its minimum, as in some instances."""
    if combine(lambda limit, low: limit < low, unit.shutdown_limit_mw, unit.min_mw) is not True:
        return unit
    entry.note("Once on, a unit whose shut-down limit is below its minimum stays on")
    to_the_end_h = entry.periods * period_h + max(unit.initial_h or 0.0, 0.0)
    return replace(unit, shutdown_limit_mw=unit.min_mw, min_up_h=max(unit.min_up_h, to_the_end_h))


def _column(unit: Entry, key: str) -> list[Series]:
    """A list, each entry of which may vary by period."""
    return [unit.varying(item, key, lambda value: as_number(value, key)) for item in unit.array(key)]


def _curve(outputs_then_costs: tuple[float, ...], period_h: float) -> Piecewise:
    half = len(outputs_then_costs) // 2
    points = zip(outputs_then_costs[:half], outputs_then_costs[half:], strict=True)
    # The format charges nothing for a segment without width, so of repeated outputs the first cost holds.
    costs: dict[float, float] = {}
    skipped, last_cost = 0.0, 0.0
    for mw, cost in points:
        skipped += cost - last_cost if mw in costs else 0.0
        costs[mw], last_cost = (cost - skipped) / period_h, cost
    return Piecewise(tuple(costs.items()))


def _startup_limit(unit: Entry, min_mw: Series) -> float:
    limit_mw = unit.number("Startup limit (MW)", inf)
    least_mw = extremes(min_mw)[1]
    if limit_mw < least_mw:
        unit.note("As in UnitCommitment.jl, a start-up limit is raised to the minimum output")
    return max(limit_mw, least_mw)


def _startup_costs(unit: Entry) -> tuple[tuple[float, float], ...]:
    delays = unit.numbers("Startup delays (h)", [1])
    costs = unit.numbers("Startup costs ($)", [0] * len(delays))
    if len(delays) != len(costs):
        raise Fault(f'has {len(delays)} "Startup delays (h)" but {len(costs)} "Startup costs ($)"')
    return tuple(zip(delays, costs, strict=True)) if any(costs) else ()


def read_storage(store: Entry, period_h: float) -> Storage:
    store.refuse_investment()
    ac_keys = ("Minimum reactive power (MVAr)", "Maximum reactive power (MVAr)", "Apparent power limit (MVA)")
    store.skip(*ac_keys)
    if any(map(store.get, ac_keys)):
        store.note("In AC, storage gives no reactive power and has no limit in MVA")
    return Storage(
        name=store.name,
        place=store.place,
        bus=store.text("Bus"),
        min_mwh=store.series("Minimum level (MWh)", 0),
        max_mwh=store.series("Maximum level (MWh)"),
        min_charge_mw=store.series("Minimum charge rate (MW)", 0),
        max_charge_mw=store.series("Maximum charge rate (MW)"),
        min_discharge_mw=store.series("Minimum discharge rate (MW)", 0),
        max_discharge_mw=store.series("Maximum discharge rate (MW)"),
        charge_efficiency=store.series("Charge efficiency", 1),
        discharge_efficiency=store.series("Discharge efficiency", 1),
        leak_per_h=combine(lambda loss: _leak_per_h(loss, period_h), store.series("Loss factor", 0)),
        initial_mwh=store.number("Initial level (MWh)", 0),
        final_min_mwh=store.number("Last period minimum level (MWh)", 0),
        final_max_mwh=store.number("Last period maximum level (MWh)", inf),
        charge_price=store.hourly("Charge cost ($/MW)", period_h),
        discharge_price=store.hourly("Discharge cost ($/MW)", period_h),
        simultaneous=combine(bool, store.series("Allow simultaneous charging and discharging", True)),
    )


def _leak_per_h(loss_per_step: float, period_h: float) -> float:
    if not 0 <= loss_per_step <= 1:
        raise Fault(f'"Loss factor" must be between 0 and 1, not {loss_per_step:g}')
    return loss_per_step if period_h == 1 else 1 - (1 - loss_per_step) ** (1 / period_h)

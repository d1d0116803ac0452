"""Random cases that use every feature at once, and random options to run them with."""

from math import inf

from ruc.case import (
    Bid,
    Bus,
    Case,
    DcLine,
    Interchange,
    Interface,
    Line,
    Outage,
    Polynomial,
    Reserve,
    ReserveOffer,
    Storage,
    Unit,
)
from ruc.case.parts import RESPONSE_MIN

PERIODS, BUSES = 4, "abcde"


def series(draw, low, high):
    return tuple(draw(low, high) for _ in range(PERIODS))


def random_line(draw, ends, number):
    return Line(
        name=f"{ends}{number}",
        from_bus=ends[0],
        to_bus=ends[1],
        reactance_pu=draw(0.05, 0.3),
        resistance_pu=draw(0, 0.02),
        limit_mw=draw.one(inf, draw(20, 90), series(draw, 20, 90)),
        emergency_limit_mw=draw.one(None, draw(90, 130)),
        tap=draw.one(1, 1.05),
        shift_deg=draw.one(0, 0, draw(-2, 2)),
        max_angle_deg=draw.one(inf, inf, draw(3, 8)),
        in_service=tuple(draw(0, 1) > 0.06 for _ in range(PERIODS)),
        initial_open_h=draw.one(0, 0, 0, 1),
        overload_price=draw.one(None, draw(20, 200)),
    )


def random_unit(draw, number):
    min_mw, initial_h = draw.one(0, draw(5, 20)), draw.one(None, 5, -0.5, -3)
    return Unit(
        name=f"g{number}",
        bus=draw.one(*BUSES),
        min_mw=min_mw,
        max_mw=draw.one(draw(60, 150), series(draw, 60, 150)),
        cost=Polynomial((draw(0, 200), draw(5, 60), draw.one(0, 0.02))),
        committable=number > 0,
        min_up_h=draw.one(0, 1, 2),
        min_down_h=draw.one(0, 1, 2),
        ramp_up_mw_per_h=draw.one(inf, draw(30, 120)),
        ramp_down_mw_per_h=draw.one(inf, draw(30, 120)),
        startup_limit_mw=draw.one(None, min_mw + draw(0, 40)),
        shutdown_limit_mw=draw.one(None, min_mw + draw(0, 40)),
        startup_costs=((0, draw(0, 50)), (2, draw(50, 200))),
        shutdown_cost=draw(0, 30),
        initial_h=initial_h,
        initial_mw=draw.one(None, draw(20, 50)) if initial_h == 5 else None,
        regulation_max_mw=draw.one(None, None, 55),
    )


def random_case(draw):
    pairs = ["ab", "bc", "cd", "de", "ea", "ac", "bd", "ce", "ab"]
    lines = tuple(random_line(draw, ends, number) for number, ends in enumerate(pairs))
    units = tuple(random_unit(draw, number) for number in range(5))
    products = [(kind, "up") for kind in RESPONSE_MIN] + [("regulation", "down"), ("flexible_ramp", "down")]
    reserves = tuple(
        Reserve(
            name=f"{kind}_{way}",
            kind=kind,
            direction=way,
            requirement_mw=series(draw, 0, 12),
            zone=draw.one("", "", "n"),
        )
        for kind, way in products
        if draw.one(True, False)
    )
    offers = tuple(
        ReserveOffer(
            unit=unit.name,
            product=reserve.name,
            price=draw(0, 5),
            max_mw=draw.one(inf, draw(0, 20)),
            offline_mw=draw(1, 20) * (reserve.kind in ("non_spinning", "supplemental")),
        )
        for unit in units[1:]
        for reserve in reserves
    )
    store = Storage(
        name="s",
        bus="b",
        max_mwh=40,
        max_charge_mw=15,
        max_discharge_mw=15,
        min_discharge_mw=draw.one(0, 4),
        charge_efficiency=0.9,
        discharge_efficiency=0.95,
        leak_per_h=0.02,
        inflow_mw=draw.one(0, 3),
        initial_mwh=20,
        final_min_mwh=15,
        discharge_price=1,
    )
    weights = ((lines[0].name, 1.0), (lines[4].name, -1.0), (lines[5].name, 0.5))
    return Case(
        buses=tuple(
            Bus(name=name, load_mw=series(draw, -5, 70), zone=zone)
            for name, zone in zip(BUSES, "nnnss", strict=True)
        ),
        lines=lines,
        units=units,
        reserves=reserves,
        reserve_offers=offers,
        storage=(store,),
        bids=(Bid(name="mill", bus="d", max_mw=10, price=series(draw, 10, 60)),),
        dc_lines=(
            DcLine(
                name="dc", from_bus="a", to_bus="d", min_mw=-10, max_mw=15, loss_mw=0.5, loss_fraction=0.02
            ),
        ),
        interchanges=(Interchange(name="tie", bus="e", import_mw=series(draw, -10, 10)),),
        interfaces=(Interface(name="west", lines=weights, min_mw=-40, max_mw=40, emergency_max_mw=45),),
        outages=tuple(
            Outage(name=f"o{at}", lines=tuple(line.name for line in lines[at : at + draw.one(1, 2)]))
            for at in (0, 3, 6)
        ),
        periods=PERIODS,
        period_min=draw.one(60, 30),
        reserves_share_ramp=draw.one(True, False),
    )


def random_options(draw):
    return {
        "losses": draw.one(False, False, True),
        "security": draw.one("case", "base", "n-1"),
        "commit": draw.one("optimize", "optimize", "all-on"),
        "max_angle": draw.one(60, 8),
        "min_open_hours": draw.one(0, 1.5),
        "recommit": draw.one(False, True),
        "workers": 1,
    }

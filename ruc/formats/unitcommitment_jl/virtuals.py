"""The price-sensitive loads and virtual transactions of a UnitCommitment.jl file."""

from dataclasses import replace
from typing import TypeVar

from ruc.case import Bid, Case, DcLine, Polynomial, Unit
from ruc.case.parts import Part
from ruc.formats.files.json_records import combine
from ruc.formats.unitcommitment_jl.entry import Entry

P = TypeVar("P", bound=Part)


def read_bid(load: Entry, period_h: float, amount: str = "Demand (MW)", price: str = "Revenue ($/MW)") -> Bid:
    return Bid(
        name=load.name,
        place=load.place,
        bus=load.text("Bus"),
        max_mw=load.series(amount),
        price=load.hourly(price, period_h),
    )


def with_virtuals(case: Case, document: Entry) -> Case:
    """The case with its virtuals: increments as units, decrements as bids, up-to-congestion as DC lines."""
    parts = document.each(
        "Virtual transactions", "virtual transaction", lambda entry: _virtual(entry, case.period_h)
    )
    return replace(
        case,
        units=_joined(case.units, [part for part in parts if isinstance(part, Unit)], document),
        bids=_joined(case.bids, [part for part in parts if isinstance(part, Bid)], document),
        dc_lines=tuple(part for part in parts if isinstance(part, DcLine)),
    )


def _virtual(entry: Entry, period_h: float) -> Unit | Bid | DcLine:
    kind = entry.choice("Type", ("inc", "dec", "utc"))
    if kind == "dec":
        return read_bid(entry, period_h, "Maximum quantity (MW)", "Bid price ($/MW)")
    max_mw = entry.series("Maximum quantity (MW)")
    if kind == "inc":
        return Unit(
            name=entry.name,
            place=entry.place,
            bus=entry.text("Bus"),
            max_mw=max_mw,
            cost=combine(
                lambda price: Polynomial((0.0, price)), entry.hourly("Offer price ($/MW)", period_h)
            ),
            committable=False,
            min_mvar=0.0,
            max_mvar=0.0,
        )
    # The bid injects at its source bus, which is therefore the DC line's to bus.
    return DcLine(
        name=entry.name,
        place=entry.place,
        from_bus=entry.text("Sink bus"),
        to_bus=entry.text("Source bus"),
        min_mw=0.0,
        max_mw=max_mw,
        price=-entry.number("Bid price ($/MW)") / period_h,
    )


def _joined(physical: tuple[P, ...], virtual: list[P], document: Entry) -> tuple[P, ...]:
    taken = {part.name for part in physical}
    if shared := [f"virtual {part.name}" for part in virtual if part.name in taken]:
        document.diagnostics.note("Virtual transactions named like a generator or a load are called", *shared)
    return (*physical, *(replace(v, name=f"virtual {v.name}") if v.name in taken else v for v in virtual))

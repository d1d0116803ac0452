"""One entry of a UnitCommitment.jl file."""

from ruc.case.series import Series
from ruc.formats.records import Record, combine


class Entry(Record):
    def hourly(self, key: str, period_h: float, default: float | None = None) -> Series:
        """An amount that the format states for one time step, as an amount an hour."""
        return combine(lambda amount: amount / period_h, self.series(key, default))

    def refuse_investment(self) -> None:
        self.refuse("Investment cost ($)", "investment is")

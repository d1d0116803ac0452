"""One entry of a UnitCommitment.jl file."""

from ruc.case.series import Series
from ruc.formats.diagnostics import Fault
from ruc.formats.files.json_records import Record, combine


class Entry(Record):
    def hourly(self, key: str, period_h: float, default: float | None = None) -> Series:
        """An amount that the format states for one time step, as an amount an hour."""
        return combine(lambda amount: amount / period_h, self.series(key, default))

    def spelt(self, *spellings: str) -> str:
        """The spelling of a key that the entry uses. Spellings differ between versions of the format."""
        given = [key for key in spellings if self.has(key)]
        if len({self.series(key) for key in given}) > 1:
            raise Fault(f'"{given[0]}" differs from "{given[1]}"; keep one')
        return (given or spellings)[0]

    def refuse_investment(self) -> None:
        self.refuse("Investment cost ($)", "investment is")

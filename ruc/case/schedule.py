"""A switching schedule by the names of a case: the open lines and the split buses of each period."""

from dataclasses import dataclass, field

from ruc.case.parts import Split


@dataclass(frozen=True)
class Switches:
    """The switching that holds in one period."""

    open_lines: set[str] = field(default_factory=set)
    splits: dict[str, Split] = field(default_factory=dict)
    """By bus."""


@dataclass(frozen=True)
class Schedule:
    source: str
    periods: list[Switches]
    notes: tuple[str, ...] = ()

    @property
    def splits(self) -> list[Split]:
        return list(dict.fromkeys(split for period in self.periods for split in period.splits.values()))

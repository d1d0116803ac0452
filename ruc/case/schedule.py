"""A switching schedule by the names of a case: the open lines and the split buses of each period."""

from dataclasses import dataclass, field

from ruc.case.parts import Split


@dataclass(frozen=True)
class Switches:
    """The switching that holds in one period."""

    open_lines: set[str] = field(default_factory=set)
    splits: dict[str, Split] = field(default_factory=dict)
    """By bus."""
    remedies: dict[str, "Switches"] = field(default_factory=dict)
    """By outage."""


@dataclass(frozen=True)
class Schedule:
    source: str
    periods: list[Switches]
    notes: tuple[str, ...] = ()

    @property
    def splits(self) -> list[Split]:
        """The splits before any outage, and those of the remedies."""
        every = (each for period in self.periods for each in (period, *period.remedies.values()))
        return list(dict.fromkeys(split for each in every for split in each.splits.values()))

    @property
    def most_steps(self) -> int:
        """The size of the largest remedy."""
        remedies = (remedy for period in self.periods for remedy in period.remedies.values())
        return max((len(each.open_lines) + len(each.splits) for each in remedies), default=0)

"""A switching schedule by the names of a case: the actions of each period."""

from dataclasses import dataclass, field

from ruc.case.case import Case
from ruc.case.parts import Split

OPERATIONS = {
    "line": ("open", "close"),
    "split": ("split", "join"),
    "closing": ("close", "open"),
    "join": ("join", "split"),
    "tap": ("tap", "reset"),
}
"""For each kind of action: the operation that takes it, and the operation that undoes it."""


def kind_of_step(case: Case, operation: str, element: str) -> tuple[str, bool]:
    """The kind of action that an operation belongs to, and whether the operation undoes it.

    A word may take one kind and undo another, so the element decides: only a line that stands open is closed.
    """
    line = case.lines[case.line_index[element]] if element in case.line_index else None
    standing = [] if line is None or not line.closable else ["join" if line.coupler else "closing"]
    kind = next((kind for kind in (*standing, *OPERATIONS) if operation in OPERATIONS[kind]), "")
    return kind, bool(kind) and operation == OPERATIONS[kind][1]


@dataclass(frozen=True)
class Switches:
    """The switching that holds in one period."""

    open_lines: set[str] = field(default_factory=set)
    splits: dict[str, Split] = field(default_factory=dict)
    """By bus."""
    settings: dict[str, int | None] = field(default_factory=dict)
    """By line: its tap's position, or ``None`` for a line that is closed."""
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
        return max(
            (len(each.open_lines) + len(each.splits) + len(each.settings) for each in remedies), default=0
        )

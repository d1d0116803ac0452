"""A reader's findings in a file: faults, which stop the reading, and notes for the user."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath

from ruc.case import Case, Piecewise, Polynomial
from ruc.case.validate import some_of, validate
from ruc.runtime.errors import InputError, did_you_mean, list_faults

NO_COST = Piecewise(())
"""The cost of a unit whose file states none."""

MOST_NAMES_SHOWN = 8


class Fault(Exception):
    """A fault in the record that is being read. ``Diagnostics.at`` adds the record's place."""


class Diagnostics:
    """A file's faults, to be reported all at once, and its notes, to be given once for each kind."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.faults: list[str] = []
        self._whole = True
        self._notes: dict[str, list[str]] = defaultdict(list)

    def fault(self, place: str, message: str) -> None:
        self.faults.append(f"{place}: {message}" if place else message)

    def note(self, message: str, *names: str) -> None:
        """Add a note. All the names that are given with one message are listed after that message."""
        self._notes[message].extend(names)

    @contextmanager
    def at(self, place: str, *, vital: bool = False) -> Iterator[None]:
        """A block whose ``Fault`` is recorded at ``place``. Reading goes on after the block.

        Other parts refer to a ``vital`` part, so a fault in such a part skips the case's validation.
        """
        try:
            yield
        except (Fault, ArithmeticError) as error:
            self.fault(place, str(error) if isinstance(error, Fault) else "a value is too large or too small")
            self._whole &= not vital

    def stop_if_faulty(self) -> None:
        """Raise the faults so far as one error. Call this where no case could be built after them."""
        if self.faults:
            raise InputError(list_faults(self.source, self.faults))

    def finish(self, case: Case) -> Case:
        """The case with its name and notes, or one error with the faults of both file and case."""
        if self.faults and self._whole:
            # Costs may yet come from a table, so their absence is no fault of this file.
            units = tuple(
                replace(unit, cost=Polynomial()) if unit.cost == NO_COST else unit for unit in case.units
            )
            validate(replace(case, units=units), self.source, self.faults)
        self.stop_if_faulty()
        name = PurePath(self.source.removesuffix(".gz")).stem or case.name
        return replace(case, name=name, notes=self.notes)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"{text}: {some_of(list(dict.fromkeys(names)), MOST_NAMES_SHOWN)}" if names else text
            for text, names in self._notes.items()
        )


def hinted(label: str, key: str, known: Iterable[str]) -> str:
    """A label with any near miss beside it. That is no fault, since users may add fields of their own."""
    hint = did_you_mean(key, known).removeprefix("; ")
    return f"{label} ({hint})" if hint else label


def note_on(noun: str, names: Sequence[str], text: str) -> list[str]:
    """A note such as ``unit a, b: text``, or no note if there are no names. The noun may be empty."""
    return [f"{noun} {some_of(names)}: {text}".lstrip()] if names else []

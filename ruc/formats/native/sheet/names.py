"""The names of parts, as other tables call them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from unicodedata import normalize

from ruc.case import Case
from ruc.case.horizon import part_tables
from ruc.formats.native.cells import without_decimals
from ruc.runtime.words import listed


class Names:
    """The names of one kind of part. ``others`` are their numbers or codes, for parts that have both."""

    def __init__(self, known: Iterable[str] = (), others: Mapping[str, str] = {}) -> None:
        self.known = dict.fromkeys(known)
        self._others = {without_decimals(other): name for other, name in others.items()}
        self._others |= {without_decimals(name): name for name in self.known}

    def resolve(self, name: str) -> str:
        """The known name that a cell means, or else the cell as it is."""
        return name if name in self.known else self._others.get(without_decimals(name), name)


def notes_on_names(case: Case, tables: Iterable[str] = ()) -> Iterator[str]:
    """Notes on names that are spelled alike but kept apart, in ``tables`` or by default in all tables."""
    named = {
        table: [part.name for part in getattr(case, table)]
        for table in tables or part_tables()
        if table != "reserve_offers"
    }
    if not tables:
        named["zones"] = [bus.zone for bus in case.buses]
        named["products"] = [each.product for each in case.reserves]
    for table, names in named.items():
        alike = [" and ".join(group) for group in spelled_alike(names)]
        if alike and table == "outages":
            yield f"outages {listed(alike)} fail apart; give them one name if they fail together"
        elif alike:
            yield f"{table} {listed(alike)} are spelled alike, but kept apart; if they are one, rename one"


def spelled_alike(names: Iterable[str]) -> list[list[str]]:
    """Names that differ only in letter case, a last full stop or .0, or how Unicode composes a letter."""
    groups = defaultdict(list)
    for name in filter(None, dict.fromkeys(names)):
        groups[without_decimals(normalize("NFKC", name).casefold().rstrip("."))].append(name)
    return [alike for alike in groups.values() if len(alike) > 1]

"""The reserves of a UnitCommitment.jl file, and which units may provide them."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations
from math import inf

from ruc.case import Reserve, ReserveOffer
from ruc.case.series import Series
from ruc.formats.diagnostics import Fault
from ruc.formats.files.json_records import combine
from ruc.formats.unitcommitment_jl.entry import Entry

KINDS = {"spinning": "headroom", "non-spinning": "non_spinning"}
OLD_NAME = "spinning"
"""The name for the one unnamed reserve of a file from before version 0.3."""

_OLD_KEYS = ("Spinning (MW)", "Up-flexiramp (MW)", "Down-flexiramp (MW)")


class Reserves:
    def __init__(self, document: Entry, parameters: Entry, period_h: float, hard_price: float) -> None:
        self._period_h, self._hard_price = period_h, hard_price
        self._providers: dict[str, list[str]] = defaultdict(list)
        self._parents: dict[str, str] = {}
        self.offers: list[ReserveOffer] = []
        parameters.skip("Reserve shortfall penalty ($/MW)", "Flexiramp penalty ($/MW)")
        section = document.child("Reserves", {})
        self._old = any(section.has(key) for key in _OLD_KEYS)
        self._listed = set(document.get("Reserves", {}))
        if self._old:
            reserves = self._old_reserves(section, parameters)
        else:
            reserves = document.each("Reserves", "reserve", self._reserve)
        self._reserves = {reserve.name: reserve for reserve in reserves}
        self._chains = {name: [name] for name in self._reserves}
        for name in [name for name in self._parents if name in self._reserves]:
            with document.diagnostics.at(self._reserves[name].place):
                self._chains[name] = self._chain(name)

    def _old_reserves(self, section: Entry, parameters: Entry) -> tuple[Reserve, ...]:
        for key in _OLD_KEYS[1:]:
            section.refuse(key, "flexiramp reserves are")
        amount_mw = section.series("Spinning (MW)", 0)
        section.close()
        penalty = parameters.number("Reserve shortfall penalty ($/MW)", -1)
        return (self._priced(section, OLD_NAME, "headroom", amount_mw, penalty),) if amount_mw else ()

    def _reserve(self, reserve: Entry) -> Reserve:
        kind = reserve.choice("Type", tuple(KINDS))
        if parent := reserve.text("Parent", ""):
            self._parents[reserve.name] = parent
        penalty = reserve.number("Shortfall penalty ($/MW)", -1)
        return self._priced(reserve, reserve.name, KINDS[kind], reserve.series("Amount (MW)"), penalty)

    def _chain(self, name: str) -> list[str]:
        """A reserve and its parents in order. All become requirements on one product, the last parent's."""
        chain = [name]
        while parent := self._parents.get(chain[-1]):
            if parent not in self._reserves or parent in chain:
                raise Fault(f'"Parent" {parent} must be another reserve, and not one that is nested in this')
            chain.append(parent)
        if any(self._reserves[each].kind != "headroom" for each in chain):
            raise Fault('nested reserves are modelled only where all are spinning; remove "Parent"')
        return chain

    def _priced(self, entry: Entry, name: str, kind: str, amount_mw: Series, penalty: float) -> Reserve:
        if penalty < 0:
            entry.diagnostics.note(
                f"Reserves that must be met may fall short at ${self._hard_price:,.0f} a MWh", name
            )
        price = self._hard_price if penalty < 0 else penalty / self._period_h
        return Reserve(
            name=name, place=entry.place, requirement_mw=amount_mw, kind=kind, shortfall_price=price
        )

    def enrol(self, unit: Entry) -> None:
        """Record the reserves that a thermal unit may provide."""
        unit.skip("Provides flexible capacity?")
        provides = unit.series("Provides spinning reserves?", True)
        offline_mw = unit.series("Non-spinning reserve capacity (MW)", 0)
        names = unit.texts("Reserve eligibility", [])
        if self._old:
            names = list(self._reserves) if provides else []
        elif unknown := set(names) - self._listed:
            raise Fault(f"reserve {min(unknown)} is not among the reserves")
        kinds = {name: self._reserves[name].kind for name in names if name in self._reserves}
        if offline_mw and list(kinds.values()).count("non_spinning") > 1:
            raise Fault("several non-spinning reserves from one unit are not modelled; keep one")
        chains = [self._chains[name] for name in kinds]
        for one, other in combinations(chains, 2):
            if one[-1] == other[-1] and one[0] not in other and other[0] not in one:
                raise Fault(
                    f"providing both {one[0]} and {other[0]}, which are nested side by side in {one[-1]}, "
                    "is not modelled; keep one"
                )
        for name in {name for chain in chains for name in chain}:
            self._providers[name].append(unit.name)
        for name, kind in kinds.items():
            offer = ReserveOffer(unit=unit.name, product=name, place=unit.place)
            if kind == "non_spinning":
                self.offers.append(replace(offer, offline_mw=offline_mw))
            elif self._old and isinstance(provides, tuple):
                self.offers.append(replace(offer, max_mw=combine(lambda yes: inf if yes else 0.0, provides)))

    def requirements(self) -> tuple[Reserve, ...]:
        """Each reserve with the units enrolled so far."""
        return tuple(
            replace(
                item,
                units=tuple(self._providers[name]),
                product=self._chains[name][-1] if name in self._parents else "",
            )
            for name, item in self._reserves.items()
        )

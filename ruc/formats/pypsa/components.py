"""The active components of one kind, with their attributes as arrays."""

from collections.abc import Callable
from copy import copy
from math import inf
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from ruc.case.validate import some_of
from ruc.formats.diagnostics import Diagnostics
from ruc.runtime.errors import InputError
from ruc.runtime.libraries import Network

T = TypeVar("T")
Column: TypeAlias = list[Any] | np.ndarray
"""A field's value for every component. An array may also be snapshots by components."""

NOISE = 1e-6
"""The absolute and relative tolerance within which a value past a bound is taken for the bound."""
BOUNDS = {
    **dict.fromkeys(("p_nom", "s_nom", "e_nom", "max_hours", "s_max_pu", "num_parallel", "inflow"), (0, inf)),
    **dict.fromkeys(("p_nom_opt", "s_nom_opt", "e_nom_opt"), (0, inf)),
    **dict.fromkeys(("ramp_limit_up", "ramp_limit_down", "marginal_cost_quadratic"), (0, inf)),
    **dict.fromkeys(("efficiency_store", "efficiency_dispatch", "standing_loss"), (0, 1)),
}
"""The bounds of the attributes whose bounds depend on no other attribute."""


CAPACITY = {
    **dict.fromkeys(("generators", "links", "storage_units"), "p_nom"),
    **{"stores": "e_nom", "lines": "s_nom", "transformers": "s_nom"},
}


class Components:
    """One table of a network. An attribute that this version of PyPSA lacks has the caller's default."""

    def __init__(self, network: Network, table: str, diagnostics: Diagnostics, solved: bool) -> None:
        self.table, self.solved = table, solved
        self.noun = "bus" if table == "buses" else table.removesuffix("s").replace("_", " ")
        self.diagnostics = diagnostics
        self._snapshots = network.snapshots
        self.periods = len(network.snapshots)
        self._listed = network.components[table].static
        self.dynamic = network.components[table].dynamic
        is_active = self._listed["active"].astype(bool) if "active" in self._listed else slice(None)
        self.static = self._listed.loc[is_active]
        self.inactive = [str(name) for name in self._listed.index.difference(self.static.index)]
        self.names = [str(name) for name in self.static.index]

    def only(self, kept: np.ndarray) -> "Components":
        some = copy(self)
        some.static, some.names = self.static[kept], self.those(kept)
        return some

    def size(self) -> np.ndarray:
        """Each capacity: the solved one if the part is extendable and the network solved, or else its own."""
        capacity = CAPACITY[self.table]
        present, is_extendable = self.numbers(capacity), self.flags(f"{capacity}_extendable")
        if not self.solved:
            self.note(is_extendable, "The network is not solved, so extendable parts keep their present size")
            return present
        self.note(is_extendable, "Extendable parts have their solved size, and capital costs are not counted")
        return np.where(is_extendable, self.numbers(f"{capacity}_opt"), present)

    @property
    def awaits_size(self) -> np.ndarray:
        return self.flags(f"{CAPACITY[self.table]}_extendable") & (not self.solved)

    def places(self) -> list[str]:
        return [f"{self.noun} {name}" for name in self.names]

    def texts(self, attribute: str) -> list[str]:
        return [str(text) for text in self.static[attribute].fillna("")]

    def numbers(self, attribute: str, default: float = 0.0) -> np.ndarray:
        if attribute not in self.static:
            return np.full(len(self.names), default)
        return self._bounded(attribute, self._floats(self.static[attribute], attribute))

    def flags(self, attribute: str) -> np.ndarray:
        return np.nan_to_num(self.numbers(attribute)) != 0

    def series(self, attribute: str, default: float = 0.0) -> np.ndarray:
        """An attribute as snapshots by components, or as one row if no component has a time series."""
        values = self.numbers(attribute, default)[np.newaxis]
        frame = self.dynamic.get(attribute)
        if frame is None or frame.empty:
            return values
        if strays := [str(name) for name in frame.columns.difference(self._listed.index)]:
            self.diagnostics.note(f"Series in {self.table}_t.{attribute} that match no {self.noun}", *strays)
        varying = self.static.index.isin(frame.columns)
        values = values.repeat(self.periods, axis=0)
        chosen = frame.reindex(index=self._snapshots, columns=self.static.index[varying])
        values[:, varying] = self._floats(chosen, attribute)
        return self._bounded(attribute, values)

    def filled(self, attribute: str, default: float = 0.0) -> np.ndarray:
        """As ``series``, for an attribute that needs a value in every snapshot."""
        values = self.series(attribute, default)
        self.refuse(np.isnan(values), f"{attribute} has a gap", "give it a number in every snapshot")
        return np.where(np.isnan(values), default, values)

    def constant(self, attribute: str, default: float = 0.0, where: Any = True) -> np.ndarray:
        """One value a component, for an attribute that may vary by snapshot in PyPSA but not in a case."""
        values = self.series(attribute, default)
        changes = (values != values[0]) & ~(np.isnan(values) & np.isnan(values[0]))
        self.refuse(
            changes & where, f"{attribute} changes by snapshot, which is not modelled", "give one value"
        )
        return values[0]

    def limits(self, quantity: str) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most ``p`` or ``e``, in MW or MWh."""
        low, high = self.filled(f"{quantity}_min_pu"), self.filled(f"{quantity}_max_pu", 1.0)
        high = self.denoised(f"{quantity}_max_pu", high, low, inf)
        nominal = self.size()
        return scaled(low, nominal), scaled(high, nominal)

    def denoised(self, attribute: str, values: np.ndarray, low: Any, high: Any) -> np.ndarray:
        """The values, clipped to their bounds where they pass them only by rounding."""
        nearest = np.clip(values, low, high)
        is_noise = (values != nearest) & np.isclose(values, nearest, rtol=NOISE, atol=NOISE)
        self.note(is_noise, f"Where {attribute} is past a bound by a rounding error, the bound is taken")
        return np.where(is_noise, nearest, values)

    def those(self, chosen: np.ndarray) -> list[str]:
        """The names of the components that are ``chosen`` in any snapshot."""
        return [self.names[index] for index in np.flatnonzero(np.atleast_2d(chosen).any(axis=0))]

    def refuse(self, chosen: np.ndarray, fault: str, remedy: str) -> None:
        """Record one fault for all the ``chosen`` components, since a network may have a thousand."""
        if names := self.those(chosen):
            self.diagnostics.fault(f"{self.noun} {some_of(names)}", f"{fault}; {remedy}")

    def note(self, chosen: np.ndarray, message: str) -> None:
        if names := self.those(chosen):
            self.diagnostics.note(message, *(f"{self.noun} {name}" for name in names))

    def parts(self, kind: Callable[..., T], **fields: Column) -> tuple[T, ...]:
        """A part for each component, by default with the component's name."""
        fields = {"name": self.names, "place": self.places(), **fields}
        rows = zip(*map(each_series, fields.values()), strict=True)
        return tuple(kind(**dict(zip(fields, row, strict=True))) for row in rows)

    def _bounded(self, attribute: str, values: np.ndarray) -> np.ndarray:
        return self.denoised(attribute, values, *BOUNDS[attribute]) if attribute in BOUNDS else values

    def _floats(self, values: Any, attribute: str) -> np.ndarray:
        try:
            return values.to_numpy(dtype=float, copy=True)
        except (TypeError, ValueError):
            raise InputError(
                f"{self.diagnostics.source}: {self.table}.{attribute} holds something that is not a number"
            ) from None


def is_solved(network: Network) -> bool:
    """Whether the network holds the sizes of a solution. A file keeps those, and not the solver's status."""
    sizes = (network.components[table].static.get(f"{name}_opt", ()) for table, name in CAPACITY.items())
    return any((pd.to_numeric(pd.Series(each), errors="coerce") > 0).any() for each in sizes)


def version_of(pypsa: Any) -> tuple[int, ...]:
    """PyPSA's major and minor version. Its optimisation reads some attributes differently by release."""
    return tuple(map(int, pypsa.__version__.split(".")[:2]))


def each_series(values: Column) -> list[Any]:
    """Each component's value or series. A series that is constant becomes one value."""
    if isinstance(values, list):
        return values
    if values.ndim == 1:
        return values.tolist()
    changes = (values != values[0]).any(axis=0).tolist()
    first = values[0].tolist()
    return [tuple(values[:, i].tolist()) if changes[i] else first[i] for i in range(len(first))]


def scaled(per_unit: np.ndarray, nominal: np.ndarray) -> np.ndarray:
    """Per-unit values times their capacity. As in PyPSA, zero times an infinite capacity is zero."""
    return np.where(per_unit == 0, 0.0, per_unit * nominal)


def set_points(components: Components, attribute: str, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """NaN is no set point. One that only a larger part could meet is left out, until that has its size."""
    point = components.denoised(attribute, components.series(attribute, np.nan), low, high)
    is_beyond = components.awaits_size & (point > high)
    components.note(is_beyond, f"Where {attribute} is beyond the present size, it is not used")
    return np.where(is_beyond, np.nan, point)


def hold_at_set_point(
    components: Components, attribute: str, low: np.ndarray, high: np.ndarray, where: Any = True
) -> tuple[np.ndarray, np.ndarray]:
    """Limits that meet at the set point, in the snapshots that have one."""
    point = set_points(components, attribute, low, high)
    is_set = ~np.isnan(point) & where
    beyond = is_set & ((point < low) | (point > high))
    components.refuse(beyond, f"{attribute} lies outside its limits", "bring it within them, or make it NaN")
    return np.where(is_set, point, low), np.where(is_set, point, high)


def names_beside(components: Components, others: Components) -> list[str]:
    """The components' names, with their kind as a prefix if any name is also one of the ``others``."""
    if set(components.names).isdisjoint(others.names):
        return components.names
    components.diagnostics.note(
        f'The name of each {components.noun} begins with "{components.noun}", '
        f"since some share theirs with a {others.noun}"
    )
    return components.places()


def or_none(values: np.ndarray, where: np.ndarray) -> list[float | None]:
    return [value if is_given else None for value, is_given in zip(values.tolist(), where, strict=True)]

"""PyPSA, pandapower and pypowsybl as optional libraries: their objects, import, logs and errors."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, TypeAlias

from ruc.runtime.errors import InputError

Network: TypeAlias = Any
"""A network of PyPSA, pandapower or pypowsybl. None of these libraries need be installed."""

_LIBRARY_OF = {
    ("pypsa", "Network"): "pypsa",
    ("pandapower", "pandapowerNet"): "pandapower",
    ("pypowsybl", "Network"): "pypowsybl",
}
_EXTRA_OF = {"pypowsybl": "powsybl"}


def library_of(source: object) -> str | None:
    """The library that a network belongs to, found without importing it."""
    kinds = ((kind.__module__.partition(".")[0], kind.__name__) for kind in type(source).__mro__)
    return next((_LIBRARY_OF[kind] for kind in kinds if kind in _LIBRARY_OF), None)


@contextmanager
def using(library: str, source: str, task: str = "reading") -> Iterator[Any]:
    """The library, with its logs and warnings held back until the block ends."""
    # PyPSA sets up the root logger of any program that has given it no handler.
    handler, disabled = logging.NullHandler(), logging.root.manager.disable
    logging.root.addHandler(handler)
    logging.disable()
    try:
        with warnings.catch_warnings(action="ignore"):
            yield _import(library, f"{task} {source}")
    finally:
        logging.disable(disabled)
        logging.root.removeHandler(handler)


@contextmanager
def failing_as(failure: str, remedy: str) -> Iterator[None]:
    """A block that turns any error into an ``InputError``, for a library's code on damaged input."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        raise InputError(f"{failure} ({cause}); {remedy}") from error


def _import(library: str, task: str) -> Any:
    try:
        return import_module(library)
    except ImportError as error:
        extra = _EXTRA_OF.get(library, library)
        raise InputError(
            f'{task} needs the extra {extra} ({error}); run pip install ".[{extra}]" in the checkout of ruc'
        ) from None

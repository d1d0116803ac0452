"""Pyomo's modelling layer, which loads in a quarter of the time that ``pyomo.environ`` takes."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

import scipy.sparse  # noqa: F401

UNUSED = ("scipy.stats", "scipy.integrate", "scipy.spatial")
"""Pyomo imports these modules as soon as it finds SciPy. They still load for any later importer."""


@contextmanager
def _as_if_loaded(names: tuple[str, ...]) -> Iterator[None]:
    stand_ins = {name: ModuleType(name) for name in names if name not in sys.modules}
    sys.modules.update(stand_ins)
    try:
        yield
    finally:
        for name in stand_ins:
            del sys.modules[name]


with _as_if_loaded(UNUSED):
    import pyomo.common.dependencies  # noqa: F401

import pyomo.core as pyo  # noqa: E402
from pyomo.common.gc_manager import PauseGC  # noqa: E402
from pyomo.core import expr  # noqa: E402

__all__ = ["PauseGC", "expr", "pyo"]

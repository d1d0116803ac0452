"""``mpc.userfcn``: the callbacks by which MATPOWER switches its extensions on."""

import re

from ruc.formats.diagnostics import Diagnostics
from ruc.formats.matpower.table import Table, Tables

EXTENSIONS = {"dcline": ("dcline", "dclinecost"), "iflims": ("if",), "reserves": ("reserves",)}
"""The extensions that ruc models, each with its fields."""

_OWN_CALLBACK = re.compile(rf"userfcn_({'|'.join(EXTENSIONS)})_(ext2int|formulation|int2ext)")
_HARMLESS = ("userfcn.printpf", "userfcn.savecase", "userfcn.status")


def without_own_callbacks(tables: Tables, diagnostics: Diagnostics) -> Tables:
    """The tables without the callbacks of modelled extensions, and without extensions that are off."""
    off = [name for name in EXTENSIONS if tables[f"userfcn.status.{name}"].values() == [0]]
    unused = {field for name in off for field in EXTENSIONS[name]}
    kept = Tables()
    for name, table in tables.items():
        if name.partition(".")[0] in unused:
            diagnostics.note("Fields of an extension that is switched off are not used", f"mpc.{name}")
        elif not (name.startswith(_HARMLESS) or (name.startswith("userfcn.") and _has_only_own(table))):
            kept[name] = table
    return kept


def _has_only_own(callbacks: Table) -> bool:
    return not callbacks.rows and all(
        _OWN_CALLBACK.fullmatch(name) for row in callbacks.texts for name in row
    )

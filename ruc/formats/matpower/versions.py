"""Version 1 of MATPOWER's format, whose tables have results where version 2 has data."""

from dataclasses import replace

from ruc.formats.diagnostics import Diagnostics
from ruc.formats.matpower.table import Tables, label

VERSION_1_COLUMNS = {"gen": 10, "branch": 11}
"""The number of columns that hold data."""
VERSION_1_BRANCH_WIDTHS = (11, 15, 17)
"""The widths of the branch table: as written, after a power flow, and after an OPF."""
VERSION_2_GEN_COLUMNS = 21


def as_version_2(tables: Tables, diagnostics: Diagnostics) -> Tables:
    """The tables without the results that a solved case of version 1 carries."""
    stated = tables["version"]
    version = "".join([*(text for row in stated.texts for text in row), *map(label, stated.values())]).strip()
    if version not in ("", "1", "2"):
        diagnostics.fault(
            stated.place(0, "mpc.version"), f"version {version[:20]} is not read; save it as version 2"
        )
    if version != "1" and (version or not _looks_like_version_1(tables)):
        return tables
    data = Tables(tables)
    for name, columns in VERSION_1_COLUMNS.items():
        if any(len(row) > columns for row in tables[name].rows):
            diagnostics.note(
                "In version 1 these columns are results, and are not used", f"{name} from {columns + 1} on"
            )
            data[name] = replace(tables[name], rows=[row[:columns] for row in tables[name].rows])
    return data


def _looks_like_version_1(tables: Tables) -> bool:
    """Whether both tables have version 1's widths. MATPOWER tests ``gen`` alone, and loses angle limits."""
    return all(len(row) < VERSION_2_GEN_COLUMNS for row in tables["gen"].rows) and all(
        len(row) in VERSION_1_BRANCH_WIDTHS for row in tables["branch"].rows
    )

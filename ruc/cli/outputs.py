"""The check that no output of a command overwrites one of its inputs."""

import os
from pathlib import Path
from typing import Any

from ruc.runtime.errors import InputError
from ruc.runtime.options import NAME_LISTS

INPUTS = (
    "case",
    "profile",
    "units",
    "load",
    "outages",
    "lines",
    "commitment",
    "schedule",
    "hubs",
    "a",
    "b",
    *NAME_LISTS,
)
OUTPUTS = ("out", "xlsx", "write_model", "target")


def check_inputs_survive(given: dict[str, Any]) -> None:
    if not (outputs := [given[name] for name in OUTPUTS if given.get(name)]):
        return
    from ruc.formats.bundled import list_cases

    inputs = {name: given[name] for name in INPUTS if given.get(name)}
    if inputs.get("case") in list_cases():
        del inputs["case"]
    paths = map(os.path.expanduser, [*inputs.values(), *(given.get("out_of_service") or ())])
    existing = [Path(path) for path in paths if os.path.exists(path)]
    for output in filter(os.path.exists, outputs):
        for path in existing:
            if _replaces(output, path):
                raise InputError(
                    f"writing {output} would replace {path}, which is an input; choose another name to write"
                )


def _replaces(output: Path, path: Path) -> bool:
    from ruc.results.folder import is_result
    from ruc.results.tableset import is_table_set
    from ruc.results.users_files import written_by_ruc
    from ruc.schema.columns import CASE

    path = path.resolve()
    holder = next((place for place in (path, *path.parents) if os.path.samefile(place, output)), None)
    if holder is None:
        return False
    if holder == path or not (is_result(output) or is_table_set(output)):
        return True
    # A study's folder keeps the files that the user added to it.
    name = path.relative_to(holder).as_posix()
    return name in written_by_ruc(output) or (is_result(output) and name.partition("/")[0] == CASE)

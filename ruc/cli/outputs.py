"""The check that no output of a command overwrites one of its inputs."""

import os
from collections.abc import Iterable
from pathlib import Path

from ruc.runtime.errors import InputError


def check_inputs_survive(inputs: Iterable[str], outputs: Iterable[Path]) -> None:
    existing = [Path(path) for path in map(os.path.expanduser, inputs) if os.path.exists(path)]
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
    if holder == path:
        return True
    if not (is_result(output) or is_table_set(output)):
        return True
    # A study's folder keeps the files that the user added to it.
    name = path.relative_to(holder).as_posix()
    return name in written_by_ruc(output) or (is_result(output) and name.partition("/")[0] == CASE)

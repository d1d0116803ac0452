"""``export``: one hour of a result, written for another tool."""

import os
from os import PathLike
from pathlib import Path

from ruc.formats.conventions.held_dispatch import HELD_NOTE
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.powsybl.writer import write_xiidm
from ruc.formats.writing import FORMATS, SUFFIXES, files_of, hour_to_write, write_power_flow
from ruc.results.exported_hour import power_flow_case
from ruc.results.folder import is_result
from ruc.results.result import Result, load_one_result
from ruc.runtime.errors import InputError, VerificationError, list_faults
from ruc.schema.columns import STAGES
from ruc.schema.operations import switch_orders
from ruc.schema.splits import splits_by_hour
from ruc.verify import find_faults


def export(
    result_or_folder: Result | str | PathLike[str],
    path: str | PathLike[str],
    *,
    hour: int | None = None,
    stage: str = "switched",
) -> list[str]:
    """Write an hour, by default the peak, as ``.m``, ``.raw``, ``.nc`` or ``.xiidm``. Returns the notes.

    The file has second bars as buses, open lines out of service, and the dispatch. A plan gives the AC
    set-points and voltages. ``.raw`` has a ``.con`` beside it, and ``.xiidm`` is the case's own grid file
    with its switches moved. Only an hour that ruc exported, unedited since, is overwritten.
    """
    path, result = Path(path), result_or_folder
    if path.suffix.lower() not in (*SUFFIXES, ".xiidm"):
        raise InputError(
            f"cannot export to {path}: the name must end in {FORMATS}, or in .xiidm for a grid file"
        )
    if stage not in STAGES:
        raise InputError(f"--stage must be {' or '.join(STAGES)}, not {stage}")
    if isinstance(result, str | PathLike):
        result = load_one_result(result)
    elif not isinstance(result, Result):
        raise InputError(f"export takes one result or its folder, not a {type(result).__name__}")
    _check_inputs_survive(result, path)
    diagnostics = Diagnostics(path.name)
    hour = hour_to_write(result.case, hour, diagnostics)
    if faults := find_faults(result):
        raise VerificationError(list_faults("nothing was exported: the result", faults))
    if path.suffix.lower() == ".xiidm":
        flow = power_flow_case(result, stage, hour, diagnostics, has_switches=True)
        orders, is_switched = switch_orders(result), stage == "switched"
        orders = orders[(orders.outage == "") & (orders.hour <= hour) & is_switched]
        splits = splits_by_hour(result).get(hour, []) if is_switched else []
        write_xiidm(flow, splits, orders.itertuples(), path, diagnostics)
    else:
        write_power_flow(power_flow_case(result, stage, hour, diagnostics), path, diagnostics)
    return list(diagnostics.notes)


def _check_inputs_survive(result: Result, path: Path) -> None:
    """Refuse the unedited exports that must stay: a file in a result, and the file that this result read."""
    for file in filter(os.path.exists, files_of(path)):
        if any(map(is_result, file.resolve().parents)):
            raise InputError(f"{file} is there already, inside a result; choose another name, or delete it")
        # A case is named after its file.
        if file.stem == result.case.name and HELD_NOTE in result.case.notes:
            raise InputError(f"{file} has the name of this result's input; choose another name to write")

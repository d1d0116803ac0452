"""The SCUC as a file for another solver: the formulation, the balance, and the network rows it needed."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ruc.case import Case
from ruc.case.controls import shifters_of
from ruc.formats.files.stamps import check_stamped, replacing_stamped
from ruc.model.constraints.reserves import products_of
from ruc.model.extension import EXTENSION, Label
from ruc.model.formulation import STORAGE_VARIABLES, UNIT_VARIABLES, Formulation
from ruc.model.lp.hour_block import HourBlock
from ruc.model.lp.secure_lp import HourNetwork, SecureLP
from ruc.model.resources import Role
from ruc.network.states import outage_name
from ruc.runtime.errors import InputError
from ruc.solver.highs import write_program

SUFFIXES = (".lp", ".mps")
WHAT = "a model"
MOST_LETTERS = 60
"""Of one part's name. A whole name in an LP file may have 255."""


def check_model_file(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES or os.path.isdir(path):
        raise InputError(f"--write-model needs the name of a file that ends in .lp or .mps, not {path}")
    check_stamped(path, WHAT)


def write_model(formulation: Formulation, networks: Sequence[HourNetwork], path: Path) -> None:
    """Each name is its family, and in brackets the case's own names and the hour."""
    resources = formulation.resources
    lp = SecureLP(resources, networks)
    lp.complete(resources.hours)
    program, own = lp.program(), _column_names(formulation)
    columns, rows = np.full(program.column_count, "chord", object), np.empty(len(program.row_lower), object)
    columns[lp.place] = own
    rows[: len(resources.rows)] = _row_names(formulation, own)
    for hour, block in enumerate(lp.blocks, start=1):
        _name_network(formulation.case, hour, block, columns, rows)
    kept = np.delete(np.arange(len(columns)), lp.place[resources.role == Role.ARTIFICIAL])
    with replacing_stamped([path], WHAT) as (new,):
        # HiGHS chooses the format by a suffix in lower case.
        draft = new.with_suffix(new.suffix.lower())
        write_program(program.part(kept), _distinct(columns[kept]), _distinct(rows), draft)
        draft.replace(new)


def _name(family: str, *keys: object) -> str:
    words = (re.sub(r"[^\w.]", "_", str(key), flags=re.ASCII)[:MOST_LETTERS] for key in keys if key != "")
    return f"{family}({','.join(words)})"


def _added(labels: Sequence[Label]) -> list[str]:
    return [
        _name("added", each.name, each.key, "" if each.hour is None else each.hour + 1) for each in labels
    ]


def _column_names(formulation: Formulation) -> np.ndarray:
    case = formulation.case
    parts = {
        **dict.fromkeys(UNIT_VARIABLES, case.units),
        **dict.fromkeys(STORAGE_VARIABLES, case.storage),
        **dict.fromkeys(("shortfall", "required"), case.reserves),
        **dict.fromkeys(("unserved", "surplus", "loss"), case.buses),
        **{"dc_flow": case.dc_lines, "served": case.bids, "shift": shifters_of(case)},
    }
    products = list(products_of(case))
    names = np.full(formulation.resources.program.column_count, "", object)
    for family, own in parts.items():
        keys, places = formulation.variables[family]
        for place, (index, t, *rest) in zip(places.tolist(), keys.tolist(), strict=True):
            more = (products[each] if family.endswith("reserve") else each + 1 for each in rest)
            names[place] = _name(family, own[index].name, t + 1, *more)
    if formulation.additions:
        names[formulation.variables[EXTENSION].places] = _added(formulation.additions.columns)
    return names


def _row_names(formulation: Formulation, columns: np.ndarray) -> np.ndarray:
    """A row is named after the part and the hour of its first column in its last hour."""
    resources, matrix = formulation.resources, formulation.resources.program.matrix
    names = formulation.constraint.copy()
    for row, own in enumerate(np.split(matrix.indices, matrix.indptr[1:-1]) if len(names) else ()):
        if len(own):
            inside = columns[own[resources.hour[own].argmax()]].partition("(")[2].rstrip(")")
            names[row] = _name(names[row], *inside.split(",")[:2])
    keys, places = formulation.requirements
    names[places] = [
        _name("requirement", formulation.case.reserves[r].name, t + 1) for r, t, *_ in keys.tolist()
    ]
    if formulation.additions:
        names[formulation.rows_of(EXTENSION)] = _added(formulation.additions.rows)
    return names


def _name_network(case: Case, hour: int, block: HourBlock, columns: np.ndarray, rows: np.ndarray) -> None:
    monitors = (*case.lines, *case.interfaces)
    rows[block.balance_rows] = [
        _name("balance", case.buses[bus].name, hour) for bus in block.switched.grid.references
    ]
    rows[block.tangent_rows] = _name("loss_tangent", hour)
    for limit, row, slack in zip(block.limits, block.limit_rows, block.slacks, strict=True):
        way = "forward" if limit.direction > 0 else "backward"
        keys = monitors[limit.monitor].name, outage_name(case, limit.outage), way, hour
        rows[row], columns[slack] = _name("limit", *keys), _name("overload", *keys)


def _distinct(names: np.ndarray) -> list[str]:
    """The names, with a number after each that repeats an earlier one."""
    seen, distinct = Counter[str](), []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}_{seen[name]}")
    return distinct

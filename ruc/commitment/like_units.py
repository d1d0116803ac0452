"""Integer counts of the like units that are on, for the SCUC's MIPs.

A cut or a branch on one unit's status only moves the fraction to a like unit. One on their count does not.
Units are alike if they have the same range of output. They are counted by bus, by zone and in all.
"""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy import sparse

from ruc.model.formulation import Formulation
from ruc.solver.highs import AS_WRITTEN
from ruc.solver.program import Program


class LikeUnits:
    def __init__(self, sets: list[list[int]]) -> None:
        """Each set is the statuses of some like units in one hour, as columns of a MIP."""
        self._sets = sets
        self.settings: dict[str, Any] = AS_WRITTEN if sets else {}

    @classmethod
    def of(cls, formulation: Formulation, columns: np.ndarray, solver: str) -> "LikeUnits":
        """``columns`` has the formulation's column for each of a MIP's first columns, or -1."""
        if solver != "highs":
            return NO_COUNTS  # Its presolve would remove them.
        case, places = formulation.case, np.full(len(formulation.resources.hour) + 1, -1)
        places[columns] = np.arange(len(columns))
        groups = defaultdict(list)
        for index, unit in enumerate(case.units):
            zone = case.buses[case.bus_index[unit.bus]].zone
            for area in ((), (zone,), (zone, unit.bus)):
                groups[unit.min_mw, unit.max_mw, area].append(index)
        on = places[formulation.on_columns]
        sets = (tuple(hour[hour >= 0].tolist()) for units in groups.values() for hour in on[:, units])
        return cls([list(each) for each in dict.fromkeys(sets) if len(each) > 1])

    def added_to(self, program: Program) -> Program:
        """The program with an integer column for each count."""
        if not self._sets:
            return program
        sizes, nothing = np.array(list(map(len, self._sets))), np.zeros(len(self._sets))
        entries = np.ones(sizes.sum()), np.concatenate(self._sets), np.r_[0, sizes.cumsum()]
        sums = sparse.csr_matrix(entries, shape=(len(sizes), program.column_count))
        program = program.with_columns(nothing, sizes, nothing, integer=True)
        return program.with_rows(sparse.hstack([sums, -sparse.identity(len(sizes))]), nothing, nothing)

    def start(self, program: Program, values: np.ndarray) -> np.ndarray:
        """The MIP start of ``added_to(program)``, from the values of the program's columns."""
        return np.r_[values[program.integer], [values[each].sum() for each in self._sets]]


NO_COUNTS = LikeUnits([])

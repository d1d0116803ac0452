"""Reliability unit commitment: the given commitment, with nothing added, as the SCUC's first incumbent."""

from dataclasses import replace

import numpy as np

from ruc.model.formulation import Formulation
from ruc.schema.added import has_commitment


def with_nothing_added(formulation: Formulation) -> Formulation | None:
    """The model with each unit off unless it must run. ``None`` with no given commitment, or a fixed one."""
    program, on = formulation.resources.program, formulation.variables["on"].places
    if not has_commitment(formulation.case) or np.array_equal(program.lower[on], program.upper[on]):
        return None
    upper = program.upper.copy()
    upper[on] = program.lower[on]
    resources = replace(formulation.resources, program=replace(program, upper=upper))
    return replace(formulation, resources=resources)

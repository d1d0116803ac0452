"""A day study with one method."""

from os import PathLike
from typing import Any

from ruc.case import Case
from ruc.formats import Network, as_case
from ruc.model.extension import Extend
from ruc.results.result import Result
from ruc.runtime.options import make_options
from ruc.studies.study import open_study
from ruc.studies.verified_result import verified_result


def run(
    case: Case | Network,
    *,
    extend: Extend | None = None,
    write_model: str | PathLike[str] | None = None,
    **options: Any,
) -> Result:
    """Commit, dispatch, switch and verify a case. The other keywords are the fields of ``Options``.

    ``extend`` is a function that adds to the Pyomo model. ``write_model`` is a file for the commitment's MIP.
    """
    with open_study(as_case(case), make_options(options), extend=extend, write_model=write_model) as study:
        return verified_result(study, study.switch())

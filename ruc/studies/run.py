"""A day study with one method."""

from typing import Any

from ruc.case import Case
from ruc.formats import Network, as_case
from ruc.results.result import Result
from ruc.runtime.options import make_options
from ruc.studies.study import open_study
from ruc.studies.verified_result import verified_result


def run(case: Case | Network, **options: Any) -> Result:
    """Commit, dispatch, switch and verify a case. The keywords are the fields of ``Options``."""
    with open_study(as_case(case), make_options(options)) as study:
        return verified_result(study, study.switch())

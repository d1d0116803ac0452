"""A plan: a few lasting actions that are checked in AC, with the facts that an operator needs."""

from dataclasses import replace
from os import PathLike
from typing import Any

from ruc.case import Case
from ruc.case.notes import lacking_ac_data
from ruc.formats import Network, as_case
from ruc.model.extension import Extend
from ruc.results.result import Result
from ruc.runtime.errors import InputError
from ruc.runtime.options import NOT_WITH_AC, PLAN_DEFAULTS, Options, make_options
from ruc.studies.study import open_study
from ruc.studies.verified_result import verified_result


def plan(
    case: Case | Network,
    *,
    extend: Extend | None = None,
    write_model: str | PathLike[str] | None = None,
    **options: Any,
) -> Result:
    """As ``run``, with a plan's defaults, tables and page. A case with no AC data is planned in DC."""
    chosen = make_options(with_plan_defaults(options))
    case = as_case(case)
    chosen = as_far_as_data_allows(case, chosen)
    with open_study(case, chosen, as_plan=True, extend=extend, write_model=write_model) as study:
        return verified_result(study, study.switch())


def with_plan_defaults(options: dict[str, Any]) -> dict[str, Any]:
    for name in filter(options.get, NOT_WITH_AC):
        raise InputError(f"a plan does not take {name}; leave it out, or use ruc.run")
    return PLAN_DEFAULTS | options


def as_far_as_data_allows(case: Case, options: Options) -> Options:
    return replace(options, ac="none") if lacking_ac_data(case) else options

"""The page of each kind of study: its sentences, tables and figures, in order."""

from ruc.report.blocks import Page
from ruc.report.pages.days import days_page
from ruc.report.pages.diff import diff_page
from ruc.report.pages.maintenance import maintenance_page
from ruc.report.pages.plan import plan_page
from ruc.report.pages.remedies import remedies_page
from ruc.report.pages.result import result_page
from ruc.report.pages.studies import sample_page, sweep_page
from ruc.runtime.errors import InputError
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.wording.claims import is_plan

PAGES = {
    "sweep": sweep_page,
    "sample": sample_page,
    "days": days_page,
    "maintenance": maintenance_page,
    "diff": diff_page,
    "remedies": remedies_page,
}


def page_of(study: ResultTables | StudyTables) -> Page:
    if isinstance(study, ResultTables):
        return plan_page(study) if is_plan(study.summary) else result_page(study)
    if study.kind not in PAGES:
        raise InputError(f"there is no report for a study of the kind {study.kind!r}; upgrade ruc")
    return PAGES[study.kind](study)

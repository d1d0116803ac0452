"""The page of a diff."""

from ruc.report.blocks import Column, Page, Section, cents, table, text
from ruc.runtime.words import count
from ruc.schema.contents import StudyTables
from ruc.schema.wording import diff


def diff_page(study: StudyTables) -> Page:
    columns: dict[str, Column] = {"item": ("", text), "value_a": ("A", cents), "value_b": ("B", cents)}
    columns |= {"change": ("Change", cents), "within_gaps": ("", text)}
    costs = table("costs", "Totals, in dollars but for operations", diff.costs_in_words(study), columns)
    headings = {"table": "Table", "name": "Name", "column": "Column", "in_a": "In A", "in_b": "In B"}
    inputs = table(
        "inputs",
        "Inputs",
        diff.inputs_in_words(study),
        {key: (each, text) for key, each in headings.items()},
        is_prose=True,
    )
    differ = (
        f"{count(len(study.inputs), 'value')} differ{'s' * (len(study.inputs) == 1)}."
        if len(study.inputs)
        else diff.NOTHING["inputs"]
    )
    sections = [
        Section("costs", "Costs", "How do the costs differ?", "Each change is B less A.", [costs]),
        Section("inputs", "Inputs", "Which inputs differ?", differ, [inputs] * bool(len(study.inputs))),
        *(_changes(study, name) for name in diff.TITLES),
    ]
    return Page(
        study.summary["case"],
        [],
        diff.headline(study),
        diff.lead(study),
        sections,
        notes=study.summary["notes"],
    )


def _changes(study: StudyTables, name: str) -> Section:
    (rows, headings), title = diff.after_switching(study, name), diff.TITLES[name]
    columns: dict[str, Column] = {key: (key.title(), text) for key in rows if key not in headings}
    columns |= {key: (heading[0].upper() + heading[1:], cents) for key, heading in headings.items()}
    lead = "These are the changes after switching, the largest first." if len(rows) else diff.NOTHING[name]
    return Section(
        name,
        title,
        f"Which {title.lower()} differ?",
        lead,
        [table(name, title, rows, columns)] * bool(len(rows)),
    )

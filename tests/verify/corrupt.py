"""Ways to spoil a good result.

Changing its case or its options leaves the tables consistent, so only the rule in question can object.
"""

from dataclasses import replace

import pandas as pd

from ruc.verify import find_faults


def with_case(result, **fields):
    return replace(result, case=replace(result.case, **fields))


def with_part(result, family, name, **fields):
    parts = getattr(result.case, family)
    assert name in [part.name for part in parts]
    return with_case(result, **{family: tuple(replace(p, **fields) if p.name == name else p for p in parts)})


def with_summary(result, section, **values):
    return replace(result, summary={**result.summary, section: {**result.summary[section], **values}})


def with_table(result, name, frame):
    return replace(result, tables={**result.tables, name: frame})


def with_cells(result, name, where, **values):
    frame = result.tables[name].reset_index(drop=True)
    rows = frame.query(where).index
    assert len(rows)
    for column, value in values.items():
        frame[column] = frame[column].mask(frame.index.isin(rows), value)
    return with_table(result, name, frame)


def with_row(result, name, *cells):
    frame = result.tables[name]
    return with_table(result, name, pd.DataFrame([*frame.to_numpy().tolist(), cells], columns=frame.columns))


def assert_only(result, *faults):
    """Exactly these faults. One that begins with "both" is expected in each stage."""
    expected = [
        fault.replace("both", stage, 1)
        for fault in faults
        for stage in (("baseline", "switched") if fault.startswith("both") else ("",))
    ]
    found = find_faults(result)
    assert sorted(found) == sorted(expected), found


def assert_among(result, text):
    faults = find_faults(result)
    assert any(text in fault for fault in faults), faults

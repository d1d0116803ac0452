"""Hours across the columns: a row for each part, or for each part and day."""

from collections import defaultdict
from collections.abc import Sequence

from ruc.formats.native.cells import is_total
from ruc.formats.native.hourly.time_axis import Hours, split_summaries
from ruc.formats.native.hourly.values import Cell, Hourly, Values
from ruc.formats.native.sheet import spellings
from ruc.formats.native.sheet.headings import note_labels
from ruc.formats.native.sheet.measures import Measure, split_measure
from ruc.formats.native.sheet.totals import check_total, is_summary
from ruc.formats.native.times.stamps import read_stamp
from ruc.formats.native.times.time_headings import read_time_heading

_LABELS = f"{spellings.LABELS['']} {spellings.ZONE}".split()


def read_across(values: Values, others: Sequence[int | None], corner: str = "") -> list[Hourly]:
    """Each row's series, with no name. Every column but ``others`` is headed by an hour."""
    table = values.table
    columns, totals = _hour_columns(values, others)
    headings, measure = _headings(values, columns, corner)
    axis = corner if read_time_heading(corner) else "hour"
    hours = Hours(table, [], [], values.horizon, (axis, headings)) if columns else None
    if hours is None or not all(map(read_stamp, headings)):
        stand_in = (1.0,) * max(len(columns), 1)
        return [Hourly("", stand_in, table.place(row)) for row in range(len(table.rows))]
    places, timeline = hours.order(list(range(len(columns))))
    found = []
    for row in range(len(table.rows)):
        cells = [(row, columns[at]) for at in places]
        sums = [(row, at) for at in totals]
        found.append(values.series("", cells, timeline, table.place(row), measure, sums))
    return found


def read_across_days(values: Values, names: int | None, dates: list[int]) -> list[Hourly]:
    """Each part's series, from a row for each day. With no column of names, the rows are the system's."""
    table, corner = values.table, "" if names is None else values.table.header[names]
    if not dates:
        rows = zip(table.texts(names), read_across(values, [names], corner), strict=True)
        return [each._replace(name=values.resolve(name, values.are_zones)) for name, each in rows]
    columns, totals = _hour_columns(values, [names, *dates])
    headings, measure = _headings(values, columns, corner)
    days, summaries = split_summaries(table, dates, range(len(table.rows)))
    values.note_summaries(next(filter(is_summary, table.rows[row])) for row in summaries)
    cells: list[Cell] = []
    places_of, owners = defaultdict[str, list[int]](list), table.texts(names)
    for row in days:
        # An empty cell is an hour that only other days have, or else a gap that the times will show.
        filled = [column for column in columns if table.rows[row][column].strip()] or columns[:1]
        if filled[0] != columns[0] or filled[-1] < columns[:24][-1]:
            table.note("its empty cells are taken as hours that the data lacks")
        places_of[owners[row]] += range(len(cells), len(cells) + len(filled))
        cells += [(row, column) for column in filled]
        for total in totals:
            check_total(table, row, total, [values.cell(row, column) for column in filled])
    labels = dict(zip(columns, headings, strict=True))
    across = "hour" if len(columns) <= 25 else "period", [labels[column] for _, column in cells]
    hours, found = Hours(table, dates, [row for row, _ in cells], values.horizon, across), []
    for name, places in places_of.items():
        order, timeline = hours.order(places, f", {values.name_key} {name}" if name else "")
        place = table.place(cells[places[0]][0])
        found.append(values.series(name, [cells[at] for at in order], timeline, place, measure))
    return found


def _hour_columns(values: Values, others: Sequence[int | None]) -> tuple[list[int], list[int]]:
    """The columns of the hours, and the columns of their totals."""
    table = values.table
    columns = [at for at in range(len(table.header)) if at not in others and not table.is_comment(at)]
    labels = [at for at in columns if table.keys[at].replace("_", "") in _LABELS]
    summaries = [at for at in columns if is_summary(table.header[at])]
    note_labels(table, [table.header[at] for at in labels])
    values.note_summaries(table.header[at] for at in summaries)
    if not (hours := [at for at in columns if at not in (*labels, *summaries)]):
        table.refuse("the other columns must be the hours 1, 2, 3 and so on, but there are none")
    return hours, [at for at in summaries if is_total(table.header[at])]


def _headings(values: Values, columns: list[int], corner: str) -> tuple[list[str], Measure | None]:
    """The headings of the hours, and the unit that those headings or the corner cell state."""
    split = [split_measure(values.table.header[column]) for column in columns]
    measures = {measure for _, measure in (*split, split_measure(corner)) if measure}
    if len(measures) > 1:
        values.table.refuse("its hours have different units; give them one")
    return [heading for heading, _ in split], min(measures, default=None)

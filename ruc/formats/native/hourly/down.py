"""Hours down the rows: wide, with a column for each part, or long, with a row for each value."""

from collections import defaultdict

from ruc.formats.native.cells import is_total
from ruc.formats.native.hourly.time_axis import Hours, are_times, order_down, split_summaries
from ruc.formats.native.hourly.values import Hourly, Values
from ruc.formats.native.sheet import spellings
from ruc.formats.native.sheet.headings import note_labels
from ruc.formats.native.sheet.measures import Measure, read_measure, split_measure, words_of
from ruc.formats.native.sheet.table import UNNAMED, Table
from ruc.formats.native.sheet.totals import check_total, is_summary

LABELS = spellings.LABELS[""].split()


def read_wide(values: Values, times: list[int]) -> list[Hourly]:
    table = values.table
    rows, summaries = split_summaries(table, times, range(len(table.rows)))
    order = order_down(table, times, rows, values.horizon)
    found, labels = [], []
    rows = [rows[place] for place in order.places]
    for column, heading in enumerate(table.header):
        name, is_zone, measure = values.read_heading(table.text(heading))
        is_known = values.is_known(name) and heading != UNNAMED
        if column in times or (table.is_comment(column) and not is_known):
            continue
        if not is_known and table.keys[column].replace("_", "") in LABELS:
            labels.append(heading)
            continue
        cells = [(row, column) for row in rows]
        totals = [(row, column) for row in summaries if any(is_total(table.rows[row][at]) for at in times)]
        place = f"{table.source}, column {heading}"
        found.append(values.series(name, cells, order.timeline, place, measure, totals, is_zone))
    note_labels(table, labels)
    values.note_summaries(next(filter(is_summary, table.rows[row])) for row in summaries)
    return found


def read_long(values: Values, times: list[int], names: int, column: int) -> list[Hourly]:
    table = values.table
    measure = _measure_of(table.header[column])
    _check_others(table, [*times, names, column], values.name_key)
    rows_of = defaultdict(list)
    for row, name in enumerate(table.texts(names)):
        rows_of[name].append(row)
    if not times:
        return [
            values.constant(name, (row, column), measure) for name, rows in rows_of.items() for row in rows
        ]
    split = {name: split_summaries(table, times, rows) for name, rows in rows_of.items()}
    # The grand total has no hour, and its name is empty or like Total.
    for name, (rows, _) in list(split.items()):
        cells = [table.rows[rows[0]][at].strip() for at in times]
        if len(rows) == 1 < len(split) and (is_total(name) or not name) and not are_times(cells[:1]):
            del split[name]
            terms = [values.cell(row, column) for each, _ in split.values() for row in each]
            check_total(table, rows[0], column, terms)
            values.note_summaries(["Total"])
    timed = [row for rows, _ in split.values() for row in rows]
    hours, found, first = Hours(table, times, timed, values.horizon), [], 0
    for name, (rows, summaries) in split.items():
        order = hours.order(list(range(first, first + len(rows))), f", {values.name_key} {name}")
        first += len(rows)
        cells_of = [(timed[place], column) for place in order.places]
        totals = [(row, column) for row in summaries if any(is_total(table.rows[row][at]) for at in times)]
        values.note_summaries(next(filter(is_summary, table.rows[row])) for row in summaries)
        found.append(values.series(name, cells_of, order.timeline, table.place(rows[0]), measure, totals))
    return found


def _measure_of(heading: str) -> Measure | None:
    words = words_of(heading)
    endings = (read_measure(words[cut:]) for cut in range(len(words)))
    return split_measure(heading)[1] or next(filter(None, endings), None)


def _check_others(table: Table, used: list[int], name_key: str) -> None:
    """Note the unused columns that are labels, such as a bus's zone, and refuse any others."""
    words = (*LABELS, *spellings.ZONE.split(), "name", "period")
    others = [at for at in range(len(table.header)) if at not in used and not table.is_comment(at)]
    labels = [at for at in others if table.keys[at].replace("_", "") in words]
    note_labels(table, [table.header[at] for at in labels])
    table.faults.extend(
        f"{table.source}: column {table.header[at]} is not known; with a row for each value, "
        f"the columns are {name_key}, the hour and the value, and any that begins with #"
        for at in others
        if at not in labels
    )

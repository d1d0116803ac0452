"""The blocks that make up a page. All their text is plain, and the template escapes it."""

from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any, Literal

import pandas as pd

from ruc.report.figures.style import Figure
from ruc.runtime.words import MISSING, number
from ruc.schema.result_csv import write_table

MOST_ROWS = 400
MOST_ROWS_UNFOLDED = 12
MOST_CELLS_DOWNLOADED = 200_000

Column = tuple[str, Callable[[Any], str]]
"""A column's heading, and the function that writes its cells. Only ``text`` is aligned to the left."""


@dataclass(frozen=True)
class Badge:
    """One verdict under the headline."""

    tone: Literal["good", "warn", "plain"]
    title: str
    detail: str
    items: Sequence[str] = ()
    """A short list under the detail. A badge that has one takes the full width."""


@dataclass(frozen=True)
class Mark:
    """One hour in the row of verdicts under the headline."""

    hour: str
    verdict: str
    """Empty for an hour in which nothing is switched."""


@dataclass(frozen=True)
class Tile:
    """One headline number."""

    key: str
    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Chart:
    figure: Figure
    caption: str = ""
    half: bool = False
    """Whether the chart shares its row with another on a wide screen."""


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    headings: list[str]
    is_text: list[bool]
    rows: list[list[str]]
    total: list[str]
    caption: str
    links: Sequence[str]
    """The link of each row's first cell."""
    folded: bool
    is_prose: bool = False
    """Whether the cells are phrases. Phrases wrap, and on a phone each row becomes a paragraph."""
    download: str | None = None
    """The data URL of the table's CSV file, which is named after the key."""
    key_columns: int = 1
    """How many of the first columns name a row. A table that is cut to fit on paper repeats them."""


@dataclass(frozen=True)
class Bar:
    name: str
    elements: Sequence[str] = ()


@dataclass(frozen=True)
class Card:
    """One action, with a diagram of the two busbars that it separates or connects."""

    title: str
    when: str
    saving: str
    bars: tuple[Bar, Bar]
    breaker: str
    """The operation, in words."""
    facts: Mapping[str, str]
    opens: bool = True
    """Whether the diagram's breaker is drawn open."""


@dataclass(frozen=True)
class Drawing:
    """A picture that another program drew. As an image, it can run no script."""

    title: str
    caption: str
    url: str


Block = Chart | Table | Card | Drawing
Blocks = list[Block]


@dataclass(frozen=True)
class Section:
    key: str
    label: str
    title: str
    lead: str
    blocks: Sequence[Block] = ()

    @property
    def shown(self) -> Blocks:
        """The blocks, less the figures that have nothing to draw."""
        return [block for block in self.blocks if not isinstance(block, Chart) or block.figure["data"]]


@dataclass(frozen=True)
class Page:
    name: str
    facts: Sequence[str]
    headline: str
    lead: str
    sections: Sequence[Section]
    marks: Sequence[Mark] = ()
    tiles: Sequence[Tile] = ()
    badges: Sequence[Badge] = ()
    notes: Sequence[str] = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    warning: str | None = None
    """A warning above the headline."""
    day_in_study: str | None = None
    """The name of the page's folder, if the folder above holds a study of many days."""


def csv_download(frame: pd.DataFrame) -> str | None:
    """A table's CSV file for download, unless it would make the page too large."""
    if frame.size > MOST_CELLS_DOWNLOADED:
        return None
    write_table(frame, content := BytesIO())
    return f"data:text/csv;base64,{b64encode(content.getvalue()).decode()}"


def cents(cell: float | None) -> str:
    return number(cell, 2)


def text(cell: Any) -> str:
    return MISSING if pd.isna(cell) or cell == "" else str(cell)


def table(
    key: str,
    title: str,
    frame: pd.DataFrame,
    columns: Mapping[str, Column],
    *,
    total: Mapping[str, Any] | None = None,
    caption: str = "",
    links: Sequence[str] = (),
    most_unfolded: int = MOST_ROWS_UNFOLDED,
    is_prose: bool = False,
) -> Table:
    """A table of those ``columns`` that the frame has. A long table is folded, and a very long one is cut."""
    shown = {name: column for name, column in columns.items() if name in frame}
    if len(frame) > MOST_ROWS:
        caption = f"The first {MOST_ROWS} of {len(frame):,} rows. {caption}"
    rows = [
        [write(row[name]) for name, (_, write) in shown.items()]
        for row in frame.head(MOST_ROWS).to_dict("records")
    ]
    last = []
    if total is not None and len(frame) > 1:
        last = [write(total[name]) if name in total else "" for name, (_, write) in shown.items()]
        last[0] = "Total"
    headings, is_text = [heading for heading, _ in shown.values()], [w is text for _, w in shown.values()]
    return Table(
        key, title, headings, is_text, rows, last, caption, links, len(rows) > most_unfolded, is_prose
    )

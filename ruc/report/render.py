"""A page as HTML that needs no other file."""

import json
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from ruc.report.blocks import Chart, Page

if TYPE_CHECKING:
    from jinja2 import Template


def render(page: Page) -> str:
    charts = [block for section in page.sections for block in section.shown if isinstance(block, Chart)]
    figures = json.dumps([chart.figure for chart in charts], separators=(",", ":"), allow_nan=False)
    return _template().render(
        page=page,
        # Inside a script element, only "<" can end the data early.
        figures=figures.replace("<", "\\u003c"),
        style=_read("ruc.report", "assets/page.css"),
        script=_read("ruc.report", "assets/page.js"),
        plotly=_read("plotly", "package_data/plotly.min.js"),
    )


@cache
def _template() -> "Template":
    # Imported late, so that loading a result does not wait for jinja2.
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(_read("ruc.report", "assets/page.html"))


@cache
def _read(package: str, name: str) -> str:
    return files(package).joinpath(name).read_text(encoding="utf-8")

"""A name with an escape code stays text on the terminal."""

from dataclasses import replace

import pytest

import ruc
from tests.oracle.cases import changed, triangle

NAME = "ac\x1b[2J\x9b\x07"
SHOWN = r"ac\x1b[2J\x9b\x07"


@pytest.mark.parametrize(
    "arguments",
    [
        ("plan", "--ac", "none"),
        ("check",),
        ("run", "--verbose", "--keep-closed", NAME),
        ("run", "--switchable", NAME + "!"),
    ],
)
def test_no_command_sends_a_names_control_characters(cli, arguments):
    case = changed(changed(triangle(), "units", "dear", max_mw=1), "lines", "ac", name=NAME)
    ruc.write_case(replace(case, name=NAME), "grid")
    _, *streams = cli(arguments[0], "grid", *arguments[1:])
    assert SHOWN in "".join(streams)
    assert "".join(streams).replace("\n", "").isprintable()

"""Output that escapes control characters, so that a name in a case cannot command the terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

CONTROLS = {code: f"\\x{code:02x}" for code in (*range(0x20), *range(0x7F, 0xA0))}
BUT_FOR_LAYOUT = {code: shown for code, shown in CONTROLS.items() if chr(code) not in "\n\t"}


def on_one_line(text: str) -> str:
    return text.translate(CONTROLS)


class PlainStream:
    def __init__(self, terminal: TextIO) -> None:
        self.terminal = terminal

    def write(self, text: str) -> int:
        return self.terminal.write(str.translate(text, BUT_FOR_LAYOUT))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.terminal, name)


@contextmanager
def plain_output() -> Iterator[None]:
    out, err = (cast(TextIO, PlainStream(stream)) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield

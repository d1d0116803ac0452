from typing import NamedTuple

import pytest

from ruc.cli import main


class Exit(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as leaving:
            main(list(map(str, arguments)))
        return Exit(leaving.value.code or 0, *capsys.readouterr())

    return run

"""``--help``, and options that fail before any solver is loaded."""

import json
import re
import shlex
import subprocess
import sys

import pytest
import typer

from ruc.cli import app
from ruc.cli.help import EXAMPLES, GROUPS
from ruc.runtime.options import SOLVERS
from ruc.switching.method_names import SEARCH_NAMES

COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_help_has_each_option_once_and_examples_that_parse(cli, name):
    command, out = COMMANDS[name], cli(name, "--help").out
    flags = [each.opts[0] for each in command.params if each.opts[0].startswith("--")]
    assert sorted(re.findall(r"^  (--[\w-]+)", out, re.M)) == sorted(flags)
    for example in EXAMPLES[name]:
        assert f"\n  {example}\n" in out
        assert command.make_context(name, shlex.split(example)[2:]).args == []


def test_every_option_of_a_run_is_in_a_group(cli):
    assert re.findall(r"^(\w.*):$", cli("run", "--help").out, re.M) == ["Arguments", *GROUPS, "Examples"]


def test_the_names_that_are_checked_early_are_those_that_exist():
    from ruc.solver.other_solvers import SETTINGS
    from ruc.switching.hour.methods import SEARCHES

    assert (tuple(SEARCHES), tuple(SETTINGS)) == (SEARCH_NAMES, SOLVERS)


BAD_OPTIONS = {
    "run --gap 2": "--gap must be at most 1",
    "run --method atuo": "did you mean auto",
    "run --method pc --actions splits": "cannot split buses",
    "run --solver gorobi": "--solver gorobi is not known",
    "run --day 03/04/2020": "ambiguous",
    "run five-bus --switchable NX": "has no line NX",
    "run five-bus --commitment nowhere": "no result or file named nowhere",
    "run five-bus --xlsx costs.csv": "ends in .xlsx",
    "run --days 2020-07-05..2020-07-01": "ends before it begins",
    "run --days 2020-07-01 --lookahead 999": "--lookahead must be",
    "plan --ac full": "--ac must be one of",
    "compare --methods cr,pcrc": "there is no method pcrc",
    "sweep --method crr": "there is no method crr",
    "ac five-bus --security none": "--security must be one of",
}
SCRIPT = """
import contextlib, io, json, sys
from ruc.cli import main
for line in sys.argv[1:]:
    try:
        with contextlib.redirect_stderr(io.StringIO()) as said:
            main(line.split())
    except SystemExit as leaving:
        loaded = sorted({"highspy", "pyomo", "casadi"}.intersection(sys.modules))
        print(json.dumps([leaving.code, said.getvalue(), loaded]))
"""


def test_a_bad_option_fails_before_any_solver_is_loaded(tmp_path):
    done = subprocess.run([sys.executable, "-c", SCRIPT, *BAD_OPTIONS], cwd=tmp_path, capture_output=True)
    endings = map(json.loads, done.stdout.splitlines())
    for (line, message), (code, said, loaded) in zip(BAD_OPTIONS.items(), endings, strict=True):
        assert (code, loaded) == (2, []), line
        assert message in said, line

"""The command line: parse, call a study, print. Commands import what they need late, to keep --help quick."""

import atexit
import gc
import io
import logging
import os
import sys
from functools import partial
from pathlib import Path

import typer

from ruc.cli import ac, cases, diff, evaluate, experiments, maintenance, remedies, report, run
from ruc.cli.plain_text import plain_output
from ruc.runtime.errors import InputError, NoSolutionError, RucError
from ruc.runtime.interrupts import INTERRUPTED, ending_on_interrupt, noting_writes
from ruc.runtime.processes import COLLECT_AFTER_OBJECTS

app = typer.Typer(
    help="Day-ahead security-constrained unit commitment with optimal transmission switching.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for commands in (run, evaluate, remedies, maintenance, diff, experiments, ac, report, cases):
    app.add_typer(commands.app)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"ruc {version('ruc')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, help="Show the version and exit."
    ),
) -> None:
    logging.basicConfig(format="warning: %(message)s", level=logging.WARNING)


def _say_interrupted(written: dict[Path, str]) -> None:
    rest = "nothing else has changed" if written else "any earlier result is unchanged"
    print("; ".join(["interrupted", *written.values(), rest]), file=sys.stderr, flush=True)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit 0: solved; 1: verification or a write failed; 2: bad input; 3: no solution."""
    gc.set_threshold(COLLECT_AFTER_OBJECTS)
    atexit.register(gc.freeze)  # The last collection, at exit, would free nothing of use.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name may have letters that the console's code page lacks.
            stream.reconfigure(errors="backslashreplace")
    with plain_output():
        _run(arguments)


def _run(arguments: list[str] | None) -> None:
    written: dict[Path, str] = {}
    try:
        with noting_writes(written), ending_on_interrupt(partial(_say_interrupted, written)):
            app(arguments, prog_name="ruc")
    except SystemExit as leaving:
        if leaving.code == INTERRUPTED:
            _say_interrupted(written)
        raise
    except RucError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 3 if isinstance(error, NoSolutionError) else 1)
    except MemoryError:
        print("error: out of memory; try --workers 1 or fewer --hours", file=sys.stderr)
        sys.exit(3)
    except BrokenPipeError:
        # The reader of stdout has closed it, and Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

"""``ruc run``, ``ruc plan``, ``ruc compare`` and ``ruc verify``."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ruc.cli.ac import print_ac_check
from ruc.cli.arguments import Quiet, Source, Verbose, command
from ruc.cli.days import Days, IndependentDays, Lookahead, many_days, print_days
from ruc.cli.printing import print_comparison, print_costs, print_saving, print_verdicts
from ruc.cli.progress import progress
from ruc.runtime.errors import InputError, VerificationError, list_faults
from ruc.runtime.options import DEFAULT_COMPARED, DEFAULT_OUT, NOT_WITH_AC, PLAN_DEFAULTS
from ruc.runtime.words import listed
from ruc.schema.wording import claims

if TYPE_CHECKING:
    from ruc.results.result import Result
    from ruc.results.tableset import TableSet

app = typer.Typer()

COMPARISON_SHEETS = (
    "comparison",
    "methods",
    "daily_costs",
    "hourly_costs",
    "switching",
    "lines",
    "split_buses",
    "splits",
    "plan",
    "actions",
    "added",
    "topologies",
)

Out = Annotated[Path, typer.Option(help="The result folder.", metavar="DIR")]
Xlsx = Annotated[Path | None, typer.Option(help="Also write the tables as a workbook.", metavar="FILE")]


def _check_xlsx(xlsx: Path | None) -> None:
    if xlsx:
        from ruc.results.workbook import check_workbook

        check_workbook(xlsx)


def _end(study: "Result | TableSet", out: Path, xlsx: Path | None, quiet: bool) -> None:
    from ruc.results.workbook import too_large

    print(f"Written to {out}; open {out / 'report.html'}")
    if xlsx:
        with progress(quiet, verbose=False):
            study.to_excel(xlsx)
        left_out = too_large(study.tables)
        print(f"Written to {xlsx}" + (f", without {listed(left_out)}: too large" if left_out else ""))


def _solve(
    name: str,
    print_result: Callable[["Result"], None],
    source: Source,
    keywords: dict[str, Any],
    days: dict[str, Any],
    out: Path,
    showing_progress: AbstractContextManager[None],
) -> "Result | TableSet":
    """Solve, save and print the study ``ruc.<name>``, or ``ruc.<name>_days`` if ``days`` has keywords."""
    import ruc
    from ruc.results.folder import claim_for_result

    if days:
        with showing_progress:
            study = getattr(ruc, f"{name}_days")(out=out, **days, **keywords)
        print_days(study)
        return study
    with claim_for_result(out), showing_progress:
        case = source.read_for(keywords)
        result = getattr(ruc, name)(case, **keywords)
        result.save(out)
    print_result(result)
    print_verdicts(result)
    return result


def _print_run(result: "Result") -> None:
    print_costs(result.hourly_costs, result.summary["totals"])
    _print_outcome(result)


def _print_comparison(result: "Result") -> None:
    print_comparison(result.comparison, result.methods)
    _print_outcome(result)


def _print_outcome(result: "Result") -> None:
    if claims.is_plan(result.summary):
        from ruc.cli.plan import print_plan

        print()
        print_plan(result)
    else:
        if "ac" in result.tables:
            print()
            print_ac_check(result)
        print_saving(result)


@command(app)
def run(
    source: Source,
    options: dict[str, Any],
    days: Days = None,
    lookahead: Lookahead = None,
    independent_days: IndependentDays = False,
    out: Out = Path(DEFAULT_OUT),
    xlsx: Xlsx = None,
    quiet: Quiet = False,
    verbose: Verbose = False,
) -> None:
    """Commit, dispatch and switch a case, and write a verified result."""
    _check_xlsx(xlsx)
    asked = many_days(source, days, lookahead, independent_days)
    study = _solve("run", _print_run, source, options, asked, out, progress(quiet, verbose))
    _end(study, out, xlsx, quiet)


@command(app, without=NOT_WITH_AC, defaults=PLAN_DEFAULTS)
def plan(
    source: Source,
    options: dict[str, Any],
    days: Days = None,
    lookahead: Lookahead = None,
    independent_days: IndependentDays = False,
    out: Out = Path(DEFAULT_OUT),
    xlsx: Xlsx = None,
    quiet: Quiet = False,
    verbose: Verbose = False,
) -> None:
    """Find a few lasting operations that hold in AC, and write a page to act on."""
    from ruc.cli.plan import print_plan

    _check_xlsx(xlsx)
    asked = many_days(source, days, lookahead, independent_days)
    study = _solve("plan", print_plan, source, options, asked, out, progress(quiet, verbose))
    _end(study, out, xlsx, quiet)


@command(app, without=["method"])
def compare(
    source: Source,
    options: dict[str, Any],
    methods: Annotated[str, typer.Option(help="Names from 'ruc methods', with commas.")] = ",".join(
        DEFAULT_COMPARED
    ),
    days: Days = None,
    lookahead: Lookahead = None,
    independent_days: IndependentDays = False,
    out: Out = Path(DEFAULT_OUT),
    xlsx: Xlsx = None,
    quiet: Quiet = False,
    verbose: Verbose = False,
) -> None:
    """Switch one commitment by several methods. The result's other tables are the best method's."""
    from ruc.formats.files.workbook_writer import check_workbook_replaceable, write_workbook
    from ruc.runtime.folders import check_can_write, replacing_file
    from ruc.switching.method_names import methods_by_name

    def check_xlsx() -> None:
        if xlsx:
            check_can_write(xlsx)
            check_workbook_replaceable(xlsx, COMPARISON_SHEETS[0], "a comparison")

    methods_by_name(methods, options)
    check_xlsx()
    asked, keywords = many_days(source, days, lookahead, independent_days), options | {"methods": methods}
    tables = _solve(
        "compare", _print_comparison, source, keywords, asked, out, progress(quiet, verbose)
    ).tables
    print(f"Written to {out}")
    if xlsx:
        check_xlsx()  # It may have been edited during the solve.
        with replacing_file(xlsx) as new:
            write_workbook(new, {name: tables[name] for name in COMPARISON_SHEETS if name in tables})
        print(f"Written to {xlsx}")


@command(app)
def verify(folder: Annotated[Path, typer.Argument(help="A result folder.", metavar="DIR")]) -> None:
    """Check a result, or a study of many days, with none of the model's code."""
    import ruc
    from ruc.results.folder import described
    from ruc.results.result import load_one_result
    from ruc.results.tableset import find_faults_in_days, is_table_set, read_table_set

    checked = "units, reserves, balance, flows, outages, switching and costs"
    if is_table_set(folder, "days"):
        study, checked = (
            read_table_set(folder),
            f"each day's {checked}; the continuity between days; the totals",
        )
        faults, summary = find_faults_in_days(folder, study), study.summary
    elif is_table_set(folder):
        raise InputError(
            f"{folder} is {described(read_table_set(folder).kind)}, whose runs were verified as they were "
            "solved and are not stored; give a result, or a study of many days"
        )
    else:
        result = load_one_result(folder)
        faults, summary = ruc.find_faults(result), result.summary
    if faults:
        raise VerificationError(list_faults(str(folder), faults))
    print(f"{folder} is verified: {checked}")
    if (level := claims.ac_level(summary)) != "none":
        print(
            "In AC: the dispatch, Kirchhoff's laws, the limits and their listed violations, and the saving."
        )
        if level == "n-1":
            print("The power flows after outages are not repeated; their listed results meet the rules.")

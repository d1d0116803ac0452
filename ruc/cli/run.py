"""``ruc run``, ``ruc plan``, ``ruc compare`` and ``ruc verify``."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ruc.cli.ac import print_ac_check
from ruc.cli.arguments import Source, argument, command
from ruc.cli.days import Days, print_days
from ruc.cli.printing import print_costs, print_saving, print_verdicts, say
from ruc.cli.progress import Verbosity, progress
from ruc.runtime.errors import InputError, VerificationError, list_faults
from ruc.runtime.options import DEFAULT_COMPARED, DEFAULT_OUT, NOT_WITH_AC, PLAN_DEFAULTS
from ruc.runtime.words import listed
from ruc.schema.columns import MARKET_TABLES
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
    "remedies",
    "added",
    "topologies",
    *MARKET_TABLES,
)


@dataclass(frozen=True)
class Output:
    out: Path = argument("The result folder.", Path(DEFAULT_OUT), "DIR")
    xlsx: Path | None = argument("Also write the tables as a workbook.", metavar="FILE")

    def check(self, first_sheet: str = "hourly_costs") -> None:
        """Refuse a workbook that could not be written, before the solve."""
        from ruc.results.workbook import check_workbook

        if self.xlsx:
            check_workbook(self.xlsx, first_sheet)

    def finish(self, study: "Result | TableSet", verbosity: Verbosity) -> None:
        """Say where a saved study is, and write its workbook."""
        from ruc.results.workbook import too_large

        print(f"Written to {self.out}; open {self.out / 'report.html'}")
        if self.xlsx:
            with progress(Verbosity(quiet=verbosity.quiet)):
                study.to_excel(self.xlsx)
            left_out = too_large(study.tables)
            print(
                f"Written to {self.xlsx}" + (f", without {listed(left_out)}: too large" if left_out else "")
            )


@dataclass(frozen=True)
class ModelFile:
    write_model: Path | None = argument("Also write the commitment's MIP, as .lp or .mps.", metavar="FILE")

    def added_to(self, options: dict[str, Any]) -> dict[str, Any]:
        return options | ({"write_model": self.write_model} if self.write_model else {})


@command(app)
def run(
    source: Source,
    options: dict[str, Any],
    days: Days,
    output: Output,
    model: ModelFile,
    verbosity: Verbosity,
) -> None:
    """Commit, dispatch and switch a case, and write a verified result."""
    _run_or_plan("run", source, model.added_to(options), days, output, verbosity)


@command(app, without=NOT_WITH_AC, defaults=PLAN_DEFAULTS)
def plan(
    source: Source,
    options: dict[str, Any],
    days: Days,
    output: Output,
    model: ModelFile,
    verbosity: Verbosity,
) -> None:
    """Find a few lasting operations that hold in AC, and write a page to act on."""
    _run_or_plan("plan", source, model.added_to(options), days, output, verbosity)


@command(app, without=["method"])
def compare(
    source: Source,
    options: dict[str, Any],
    days: Days,
    output: Output,
    model: ModelFile,
    verbosity: Verbosity,
    methods: Annotated[str, typer.Option(help="Names from 'ruc methods', with commas.")] = ",".join(
        DEFAULT_COMPARED
    ),
) -> None:
    """Switch one commitment by several methods. The result's other tables are the best method's."""
    from ruc.formats.files.workbook_writer import check_workbook_replaceable, write_workbook
    from ruc.runtime.folders import check_can_write, replacing_file
    from ruc.switching.method_names import methods_by_name

    def check_xlsx() -> None:
        if output.xlsx:
            check_can_write(output.xlsx)
            check_workbook_replaceable(output.xlsx, COMPARISON_SHEETS[0], "a comparison")

    methods_by_name(methods, options)
    check_xlsx()
    keywords = model.added_to(options) | {"methods": methods}
    tables = _solve("compare", source, keywords, days, output.out, verbosity).tables
    print(f"Written to {output.out}")
    if output.xlsx:
        check_xlsx()  # It may have been edited during the solve.
        with replacing_file(output.xlsx) as new:
            write_workbook(new, {name: tables[name] for name in COMPARISON_SHEETS if name in tables})
        print(f"Written to {output.xlsx}")


def _run_or_plan(
    name: str, source: Source, options: dict[str, Any], days: Days, output: Output, verbosity: Verbosity
) -> None:
    output.check()
    output.finish(_solve(name, source, options, days, output.out, verbosity), verbosity)


def _solve(
    name: str, source: Source, keywords: dict[str, Any], days: Days, out: Path, verbosity: Verbosity
) -> "Result | TableSet":
    """Solve, save and print the study ``ruc.<name>``, or ``ruc.<name>_days`` under ``--days``."""
    import ruc
    from ruc.cli.plan import print_plan
    from ruc.results.folder import claim_for_result

    if which_days := days.keywords(source):
        with progress(verbosity):
            study = getattr(ruc, f"{name}_days")(out=out, **which_days, **keywords)
        print_days(study)
        return study
    with claim_for_result(out), progress(verbosity):
        case = source.read_for(keywords)
        result = getattr(ruc, name)(case, **keywords)
        result.save(out)
    if name == "plan":
        print_plan(result)
    elif claims.is_plan(result.summary):
        print_costs(result, result.hourly_costs)
        print()
        print_plan(result)
    else:
        print_costs(result, result.hourly_costs)
        if "ac" in result.tables:
            print()
            print_ac_check(result)
        print_saving(result)
    print_verdicts(result)
    if "write_model" in keywords:
        print(f"Written to {keywords['write_model']}")
    return result


@command(app)
def verify(folder: Annotated[Path, typer.Argument(help="A result folder.", metavar="DIR")]) -> None:
    """Check a result, or a study of many days, with none of the model's code."""
    import ruc
    from ruc.results.folder import described
    from ruc.results.result import load_one_result
    from ruc.results.tableset import find_faults_in_days, is_table_set, read_table_set

    checked = "units, reserves, balance, flows, outages, switching and costs"
    if is_table_set(folder, "days"):
        study = read_table_set(folder)
        checked = f"each day's {checked}; the continuity between days; the totals"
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
    say(claims.extension_sentence(summary))
    if summary["options"].get("corrective"):
        print("Each remedy is checked in both states: the one that waits for it, and the one after it.")
    if claims.is_evaluation(summary):
        print("The hours that verdicts.csv approves keep the rules of switching; the rejected ones need not.")
    if (level := claims.ac_level(summary)) != "none":
        print(
            "In AC: the dispatch, Kirchhoff's laws, the limits and their listed violations, and the saving."
        )
        if level == "n-1":
            whose = "the approved hours'" if claims.is_evaluation(summary) else "their"
            print(f"The power flows after outages are not repeated; {whose} listed results meet the rules.")

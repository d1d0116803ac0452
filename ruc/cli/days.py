"""The arguments and the output of ``--days``, which ``ruc run``, ``plan`` and ``compare`` share."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from ruc.cli.arguments import Source, argument
from ruc.cli.printing import print_caveats, print_costs, print_penalties, print_table, say
from ruc.runtime.errors import InputError
from ruc.runtime.options import DEFAULT_LOOKAHEAD_H
from ruc.runtime.words import count, dollars
from ruc.schema.wording import claims

if TYPE_CHECKING:
    from ruc.results.tableset import TableSet

MOST_ROWS_SHOWN = 10
ACTION_HEADINGS = {
    **{f"{time}_{state}": f"{time} {state}" for time in ("hours", "days") for state in ("open", "split")},
    "saving": "saving $",
    "dc_saving": "saving in DC $",
    "penalty_avoided": "penalty avoided $",
}


@dataclass(frozen=True)
class Days:
    days: str | None = argument(
        "Study many days, each from the end of the day before. Repeat the command to resume.",
        metavar="FIRST..LAST",
    )
    lookahead: float | None = argument(
        f"With --days: hours past midnight that each commitment sees. Default: {DEFAULT_LOOKAHEAD_H}.",
        metavar="HOURS",
    )
    independent_days: bool = argument(
        "With --days: start each day from a warm-up, to run in parallel.", False
    )

    def keywords(self, source: Source) -> dict[str, Any]:
        """The keywords that say which days of which case to study. Without ``--days`` there are none."""
        if self.days is None:
            if self.lookahead is not None or self.independent_days:
                flag = "--independent-days" if self.independent_days else "--lookahead"
                raise InputError(f"{flag} needs --days, as in --days 2020-07-01..2020-07-07")
            return {}
        from ruc.studies.days.day_range import check_horizon, list_days, without_day_and_hours

        keywords = without_day_and_hours(asdict(source)) | asdict(self)
        lookahead = DEFAULT_LOOKAHEAD_H if self.lookahead is None else self.lookahead
        check_horizon(list_days(self.days), lookahead, self.independent_days)
        return keywords | {"lookahead": lookahead}


def print_days(study: "TableSet") -> None:
    from ruc.schema.added import added_sentence

    summary, totals = study.summary, study.summary["totals"]
    if claims.is_plan(summary):
        from ruc.cli.plan import print_plans

        print_plans(summary)
    print_costs(study, study.daily_costs)
    _print_actions(study)
    say(claims.commitment_saving_sentence(summary))
    print_penalties(totals)
    if claims.in_ac(summary):
        in_ac = "each day's ac_violations.csv lists its violations in AC"
    else:
        in_ac = "each day's ac.csv has its AC check" if summary["options"]["ac_check"] else claims.NOT_IN_AC
    say(added_sentence(summary, study.tables.get("added")))
    say(claims.commitment_sentence(summary))
    print(f"Each day is verified in DC; {in_ac}.")
    print_caveats(
        summary,
        "Some days used up their share of the time limit: delete a day's folder to have it solved again.",
    )


def _print_actions(study: "TableSet") -> None:
    from ruc.schema.remedies import count_remedies

    summary = study.summary
    names = ["actions"] if claims.is_plan(summary) else ["lines", "split_buses"]
    taken = {name: study.tables[name] for name in names if len(study.tables.get(name, ()))}
    for name, rows in taken.items():
        print()
        print_table(rows.head(MOST_ROWS_SHOWN), ACTION_HEADINGS)
        if len(rows) > MOST_ROWS_SHOWN:
            print(f"and {len(rows) - MOST_ROWS_SHOWN} more in {name}.csv")
    if remedies := count_remedies(study):
        print(f"\nThe days count on {count(remedies, 'remedy')}; remedies.csv has the hours of each.")
    if not (taken or remedies):
        print(f"\n{claims.nothing_switched(claims.splits_buses(summary))}.")
    elif claims.is_plan(summary):
        print()
    else:
        say(f"\nSwitching saves {dollars(summary['totals']['saving'])}, and {claims.removes(summary)}.")

"""Tables and summaries on stdout."""

from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ruc.cli.plain_text import on_one_line
from ruc.runtime import words
from ruc.schema.wording import claims

if TYPE_CHECKING:
    import pandas as pd

    from ruc.results.result import Result
    from ruc.schema.contents import ResultTables, StudyTables

HOURLY_HEADINGS = {
    "load_mw": "load MW",
    "binding_constraints": "binding",
    "baseline_cost": "baseline $",
    "switched_cost": "switched $",
    "saving": "saving $",
    "saving_pct": "saving %",
    "uncongested_cost": "uncongested $",
    "baseline_penalty": "baseline penalty $",
    "switched_penalty": "switched penalty $",
    "lines_open": "open",
    "buses_split": "split",
    "ac_saving": "saving in AC $",
    "ac_penalty_avoided": "penalty avoided in AC $",
}
MOST_VIOLATIONS_SHOWN = 5
MOST_SPLITS_SHOWN = 5
MOST_UNITS_SHOWN = 20
MOST_REMEDIES_SHOWN = 12


def print_table(
    table: "pd.DataFrame", headings: Mapping[str, str] | None = None, total: Mapping[str, Any] | None = None
) -> None:
    """Print a table as aligned text. It is never cut to the terminal's width, which could clip a number."""
    columns = []
    for name in table.columns:
        cells = [(headings or {}).get(name, name), *map(_cell, table[name].tolist())]
        cells += [] if total is None else [_cell(total.get(name, ""))]
        width, is_number = max(map(len, cells)), table[name].dtype.kind in "iuf"
        padded = [cell.rjust(width) if is_number else cell.ljust(width) for cell in cells]
        padded.insert(1, "-" * width)
        if total is not None:
            padded.insert(-1, "-" * width)
        columns.append(padded)
    for row in zip(*columns, strict=True):
        print("  ".join(row).rstrip())


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{round(value, 2) + 0:,.2f}"
    return on_one_line(str(value))


def say(text: str | None) -> None:
    """Print any text, with hyphens for dashes and minus signs, which some terminals' encodings lack."""
    if text:
        print(text.replace(words.MINUS, "-").replace("\N{EN DASH}", "-"))


def print_list(heading: str | None, items: Iterable[str]) -> None:
    say(heading)
    for item in items:
        say(f"  {item[0].lower()}{item[1:]}")


def print_costs(study: "ResultTables | StudyTables", costs: "pd.DataFrame") -> None:
    """Print a comparison's costs by method, or else ``costs``, which are hourly or daily."""
    from ruc.schema.totals import total_of_comparison, total_of_costs

    if (compared := study.tables.get("comparison")) is not None:
        print_table(compared, total=total_of_comparison(compared) if len(compared) > 1 else None)
        print()
        print_table(
            study.methods, {"saving_pct": "saving %", "congestion_removed_pct": "congestion removed %"}
        )
        return
    totals, penalties = study.summary["totals"], ["baseline_penalty", "switched_penalty"]
    hidden = [] if any(totals[name] for name in penalties) else penalties
    total = total_of_costs(costs, totals) if len(costs) > 1 else None
    print_table(costs.drop(columns=hidden), HOURLY_HEADINGS, total)


def print_saving(result: "Result") -> None:
    summary, totals = result.summary, result.summary["totals"]
    if taken := claims.actions_taken(result):
        say(
            f"\nSwitching by {summary['options']['method']} saves {words.dollars(totals['saving'])}, and "
            f"{claims.removes(summary)}, with {', '.join(taken)} and "
            f"{words.count(totals['switchings'], 'operation')}."
        )
        _print_splits(result)
        _print_settings(result)
    else:
        nothing = claims.nothing_switched(claims.splits_buses(summary))
        print(f"\n{nothing}" + ("." if len(result.constraints) else ", and no limit binds."))
    say(claims.commitment_saving_sentence(summary))
    print_remedies(result)


def print_remedies(result: "Result") -> None:
    from ruc.schema.wording import remedies

    if sentence := remedies.armed_sentence(result):
        say(f"\n{sentence}")
        say(remedies.statuses_sentence(result.remedies, result.case.periods, result.case.period_min))
        print_remedy_list(result, result.case.periods, result.case.period_min)
        say(remedies.in_ac_sentence(result))


def print_remedy_list(study: "ResultTables | StudyTables", periods: int, period_min: float) -> None:
    """Print the operator's list: the armed remedies, and then the others."""
    from ruc.schema.wording import remedies

    rows, orders, summary = study.remedies, study.tables.get("switch_orders"), study.summary
    for armed in (1, 0):
        listed, lines = remedies.operators_list(rows[rows.armed == armed], orders), []
        for row, limit in zip(listed.itertuples(), remedies.relieved(listed), strict=True):
            word = words.noun_for(1 if row.hours.isdigit() else 2, words.period_word(period_min))
            when = f" in {word} {row.hours}" if periods > 1 else ""
            change = f"{limit} from {row.before} to {row.after}" if row.remedy else f"{limit}: {row.before}"
            end = f"{claims.saves(row.saving)} in {claims.model_name(summary)}" if armed else row.status
            lines.append(
                f"if {row.outage} trips{when}: {row.remedy or end}; {change}{f'; {end}' * bool(row.remedy)}"
            )
        _print_first(lines, MOST_REMEDIES_SHOWN, "remedies.csv")


def print_verdicts(result: "Result") -> None:
    from ruc.schema.security import islanding_in_words, islanding_sentence
    from ruc.schema.wording.money import penalty_prices_sentence
    from ruc.schema.wording.unmonitored import unmonitored_in_words, unmonitored_sentence
    from ruc.schema.wording.violations import verified_sentence, violations

    summary, unmet = result.summary, violations(result)
    print_penalties(summary["totals"])
    _print_violations(unmet)
    say(penalty_prices_sentence(result))
    if claims.actions_taken(result):
        say(claims.switching_gap_sentence(result))
    _print_added(result)
    print(claims.commitment_sentence(summary))
    print(verified_sentence(result, unmet))
    if sentence := islanding_sentence(result):
        print_list(sentence, islanding_in_words(result))
    if sentence := unmonitored_sentence(result):
        print_list(sentence, unmonitored_in_words(result))
    print_caveats(summary)


def _print_added(result: "Result") -> None:
    """Print the units that were added to a given commitment, and those that run for the sake of AC."""
    from ruc.schema.added import added_sentence, hours_by_unit
    from ruc.schema.wording.ac_commitment import ac_added_sentence, ac_added_units

    if sentence := added_sentence(result.summary, result.tables.get("added")):
        say(sentence)
        units = hours_by_unit(result.added, result.case.period_min, "-")
        lines = [f"{words.unit_label(name)}: {hours}" for name, hours in units.items()]
        _print_first(lines, MOST_UNITS_SHOWN, "added.csv")
    if sentence := ac_added_sentence(result):
        say(sentence)
        rows = ac_added_units(result, "-").itertuples()
        lines = [f"{words.unit_label(row.unit)}: {row.when}, for {row.where}" for row in rows]
        _print_first(lines, MOST_UNITS_SHOWN, "ac_added.csv")


def _print_first(lines: list[str], most: int, file: str) -> None:
    """Print the first lines of a list, and name the file that has the rest."""
    for line in lines[:most]:
        say(f"  {line}")
    if len(lines) > most:
        print(f"  and {len(lines) - most} more in {file}")


def _print_splits(result: "Result") -> None:
    """Print the bus splits that last longest."""
    if "split_buses" not in result.tables:
        return
    by_split = result.split_buses.groupby(["bus", "arrangement"], sort=False).hour
    lines = []
    for (bus, arrangement), hours in sorted(by_split, key=lambda split: -len(split[1])):
        when = f" in {words.hours_in_words(hours, result.case.period_min, '-')}"
        lines.append(f"split bus {bus}{when if result.case.periods > 1 else ''}: {arrangement}")
    _print_first(lines, MOST_SPLITS_SHOWN, "splits.csv")


def _print_settings(result: "Result") -> None:
    from ruc.schema.operations import line_settings
    from ruc.schema.wording.plan_actions import setting_titles

    case, rows, lines = result.case, line_settings(result), []
    for action, own in rows.assign(action=setting_titles(rows)).groupby("action", sort=False):
        when = f" in {words.hours_in_words(own.hour, case.period_min, '-')}" * (case.periods > 1)
        lines.append(f"{action[0].lower()}{action[1:]}{when}")
    _print_first(lines, MOST_SPLITS_SHOWN, "line_settings.csv")


def print_penalties(totals: Mapping[str, float]) -> None:
    if totals["baseline_penalty"] or totals["switched_penalty"]:
        say(claims.penalties_sentence(totals))


def print_caveats(summary: Mapping[str, Any], at_time_limit: str = claims.AT_TIME_LIMIT) -> None:
    """Print the end of any study: a status other than solved, the caveats and the notes."""
    if summary["status"] == "time_limit":
        print(at_time_limit)
    elif summary["status"] == "gap_not_reached":
        print(claims.gap_not_reached_sentence(summary))
    for caveat in claims.caveats(summary):
        say(caveat)
    print_notes(summary["notes"])


def print_notes(notes: Collection[str]) -> None:
    for note in notes:
        print(f"note: {note}")


def _print_violations(unmet: "pd.DataFrame") -> None:
    for what, rows in unmet.groupby("what", sort=False):
        for row in rows.head(MOST_VIOLATIONS_SHOWN).itertuples():
            place = words.limit_in_words(row.place, row.outage)
            print(f"  {what.lower()}: {row.mw:,.2f} MW at {place} in hour {row.hour}")
        if len(rows) > MOST_VIOLATIONS_SHOWN:
            print(f"  {what.lower()}: {len(rows) - MOST_VIOLATIONS_SHOWN} more in the result's tables")

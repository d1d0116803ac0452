"""What programs and scripts can depend on, as lists of words.

``python -m tests.surface.describe`` prints it in the form of ``pinned.json``.
"""

import inspect
import json
import tempfile
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import typer

import candidate_screening
import ruc
from ruc.cli import app
from ruc.switching.hour.methods import describe_methods
from tests.oracle.ac_grids import bypassed
from tests.oracle.cases import changed, triangle
from tests.oracle.remedies import bypass
from tests.oracle.splits import hub
from tests.oracle.substations import switched_hub, with_standby


def exported():
    return {
        f"{package.__name__}.{name}": getattr(package, name)
        for package in (ruc, candidate_screening)
        for name in package.__all__
    }


def parameters(function):
    """As Python writes them, with ``=`` after an optional one and ``*`` before those taken only by name."""
    words = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        words.append(stars + each.name + ("" if each.default is each.empty else "="))
    return words


def signatures():
    found = exported() | {f"ruc.Result.{name}": getattr(ruc.Result, name) for name in ("save", "to_excel")}
    return {
        name: parameters(each)
        for name, each in found.items()
        if inspect.isfunction(each) or is_dataclass(each) or hasattr(each, "_fields")
    }


def public_names(thing):
    declared = [each.name for each in fields(thing)] if is_dataclass(thing) else []
    return sorted({name for name in (*dir(thing), *declared) if not name.startswith("_")})


def names():
    found = {package.__name__: sorted(package.__all__) for package in (ruc, candidate_screening)}
    found["candidate_screening.RANKINGS"] = sorted(candidate_screening.RANKINGS)
    found["--method"] = sorted(name for name, _, _ in describe_methods())
    for name, each in exported().items():
        if is_dataclass(each):
            found[name] = public_names(each)
        elif inspect.isclass(each) and issubclass(each, Exception):
            found[f"{name} is a"] = sorted(base.__name__ for base in each.__mro__)
    root = typer.main.get_command(app)
    found["commands"] = sorted(root.commands)
    for name, command in {"ruc": root, **{f"ruc {k}": each for k, each in root.commands.items()}}.items():
        flags = (flag for each in command.params for flag in (*each.opts, *each.secondary_opts))
        found[f"{name} takes"] = sorted(flags)
    return found


def studies(folder):
    """One of each kind, saved, with as many of the optional tables as it can have."""
    grid, outage = bypassed(), ruc.Outage(name="ab", lines=("ab",))
    day = replace(triangle((150.0, 150.0)), day="2021-03-01", period_min=720.0)
    after_only = {"max_open": 0, "corrective": 1, "short_term": 1.25}
    found = {
        "run": ruc.run(grid, method="greedy", ac_check=True),
        "planned outage": ruc.run(changed(replace(day, outages=(outage,)), "lines", "ab", in_service=(1, 0))),
        "splits": ruc.compare(hub(), ["greedy"], actions="lines,splits", switchable=[], ac_check=True),
        "plan": ruc.plan(hub(), method="greedy", switchable=[]),
        "plan for AC": ruc.plan(bypassed(periods=2), method="greedy", recommit=True),
        "evaluate": ruc.evaluate(bypassed(), open="direct"),
        "corrective": ruc.run(bypass(), actions="lines,splits", **after_only),
        "corrective for AC": ruc.plan(ruc.read(bypass(), monitor="weak"), **after_only),
        "corrective compare": ruc.compare(bypass(), ["cr"], **after_only),
        "remedies": ruc.remedies(bypass(), ac="none"),
        "settings": ruc.plan(with_standby(0), actions="closings,taps", max_open=1, ac="intact"),
        "switches": ruc.run(switched_hub(), actions="splits"),
        "maintenance": ruc.maintenance(triangle(), "ab"),
        "monitor": ruc.run(ruc.read(triangle(), monitor="ab")),
        "compare": ruc.compare(triangle(), ["cr"]),
        "given commitment": ruc.run(triangle(), commitment=ruc.run(triangle())),
        "times": ruc.run(replace(triangle(), day=day.day, times=("2021-03-01T00:00",))),
        "sweep": ruc.sweep(triangle(), 2, 1),
        "sample": ruc.sample(changed(triangle(), "units", "dear", fuel="gas"), 2, ["limited"]),
    }
    for name, study in found.items():
        study.save(folder / name)
    found["days"] = ruc.compare_days(day, day.day, folder / "days", ["cr"], lookahead=0)
    split_day = hub(day=day.day, period_min=1440.0)
    found["plan days"] = ruc.plan_days(split_day, day.day, folder / "plan days", method="greedy")
    return found | {"split days": ruc.run_days(split_day, day.day, folder / "split days", actions="splits")}


def keys_of(summary):
    nested = (f"{key}.{inner}" for key in ("totals", "commitment") for inner in summary.get(key, ()))
    return sorted([*summary, *nested])


def outputs():
    """The names that each kind of study has, and the columns of every table."""
    found, columns = {}, {}
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name, study in studies(folder).items():
            found[f"{name}: attributes"] = public_names(study)
            found[f"{name}: plots"] = public_names(study.plot)
            found[f"{name}: summary"] = keys_of(json.loads((folder / name / "summary.json").read_bytes()))
            for path in sorted((folder / name).glob("*.csv")):
                header = path.read_text(encoding="utf-8").splitlines()[0].split(",")
                if header != columns.get(f"run/{path.name}"):
                    columns[f"{name}/{path.name}"] = header
    solved = ruc.solve_ac(bypassed())
    found["solve_ac: attributes"] = public_names(solved)
    columns |= {f"solve_ac: {name}": list(getattr(solved, name)) for name in ("buses", "dispatch", "flows")}
    return found, columns | {"switch_ac": list(ruc.switch_ac(bypassed()))}


def describe():
    found, columns = outputs()
    return {"signatures": signatures(), "names": names() | found, "columns": columns}


if __name__ == "__main__":
    lines = {kind: {k: " ".join(words) for k, words in each.items()} for kind, each in describe().items()}
    print(json.dumps(lines, indent=2))

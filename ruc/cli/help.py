"""``--help``, with a command's options in groups and examples at the end."""

from typing import Any

from typer.core import TyperCommand

GROUPS = {
    "The case": "day hours profile units load lines outages hubs out_of_service scale monitor storage "
    "real_time emergency_rating redispatch_price derate",
    "Many days": "days lookahead independent_days",
    "Output": "out xlsx write_model quiet verbose help",
    "Commitment and dispatch": "security commit commitment gap segments losses recommit",
    "What may switch": "actions max_open switchable keep_closed splittable switch_cost max_operations "
    "min_open_hours max_angle max_radial_mw allow_violations",
    "After an outage": "corrective short_term",
    "The search": "method methods candidates effort node_limit iterations order two_lines reclose pairs "
    "group_size seed",
    "AC": "ac ac_commit renewable_power_factor support_price support_tolerance outage_min_voltage "
    "outage_max_voltage voltage_tolerance loading_tolerance ac_check voltage_margin",
    "Penalties": "unserved_price surplus_price shortfall_price overload_price",
    "Time and machines": "time_limit workers scheduler solver",
}
"""The options under each heading. A command's other options come first, under "Options"."""

EXAMPLES = {
    "run": {
        "ruc run five-bus": "a small day, in seconds",
        "ruc run day.xlsx --security n-1 --xlsx costs.xlsx": "your own tables in, a workbook out",
        "ruc run grid.m --profile market-day --max-open 3": "make a day of a one-hour case",
        "ruc run --max-open 0 --corrective 1 --short-term 1.15": "switch only after an outage",
        "ruc run --days 2020-07-01..2020-07-07 --out week": "a week of RTS-GMLC",
        "ruc run --commitment results --commit fixed --out again": "switch an earlier commitment again",
    },
    "plan": {
        "ruc plan": "the default day, checked in AC after each outage",
        "ruc plan --ac intact --max-operations 4 --xlsx plan.xlsx": "fewer operations, a quicker check",
    },
    "evaluate": {
        "ruc evaluate --open C14,C28@17-24 --ac none": "two lines for the evening, in DC",
        "ruc evaluate --schedule results --real-time --out real": "a plan, on what then happened",
    },
    "remedies": {
        "ruc remedies results": "cures for the violations that remain in a plan",
        "ruc remedies grid.m --short-term 1.15 --corrective 2": "up to two actions after each outage",
    },
    "maintenance": {
        "ruc maintenance --out-of-service C12-1@9-17 --days 2020-07-13..2020-07-19": "the cheapest day",
    },
    "diff": {"ruc diff results windy --xlsx changes.xlsx": "what changed between two runs"},
    "export": {"ruc export results hour20.raw --hour 20": "one hour for PSS/E, with its outages"},
    "compare": {"ruc compare five-bus --methods cr,pccr,auto": "three methods on one commitment"},
    "sweep": {"ruc sweep five-bus --candidates 1,3 --load-levels 0.9,1": "each combination of the settings"},
    "sample": {"ruc sample --samples 20 --variants limited": "the peak hour of the default day"},
    "ac": {
        "ruc ac results": "check a result's switching",
        "ruc ac grid.m --load-levels 0.8,1": "switch a case's peak hour",
    },
    "check": {"ruc check grid.raw --units costs.csv": "what was read, or every fault"},
    "convert": {"ruc convert five-bus day.xlsx": "a workbook to edit"},
}


class GroupedHelp(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        listed = [(each, each.get_help_record(ctx)) for each in self.get_params(ctx)]
        rows = {"help" if "--help" in each.opts else str(each.name): row for each, row in listed if row}
        arguments = [str(each.name) for each, _ in listed if each.param_type_name == "argument"]
        grouped = {title: names.split() for title, names in GROUPS.items()}
        known = set(arguments).union(*grouped.values())
        own = [name for name in rows if name not in known]
        for title, names in {"Arguments": arguments, "Options": own, **grouped}.items():
            if shown := [rows[name] for name in names if name in rows]:
                with formatter.section(title):
                    formatter.write_dl(shown)
        if examples := EXAMPLES.get(self.name or ""):
            with formatter.section("Examples"):
                # Not wrapped, so that each can be copied whole.
                for line, meaning in examples.items():
                    formatter.write(f"  # {meaning}\n  {line}\n")

"""The outages that a study enforces, and whether a dispatch can replace the units that they take."""

from dataclasses import replace

from ruc.case import Case, Outage
from ruc.case.outages import changes_injections, equipment_of, names_of_losses
from ruc.dispatch.sced import Dispatch
from ruc.schema.columns import STAGES
from ruc.schema.contents import ResultTables
from ruc.schema.frames import with_stages
from ruc.schema.security import unreplaced_mw
from ruc.tabulate.stage import Stage

TOLERANCE_MW = 1e-5


def outages_to_withstand(case: Case, security: str) -> tuple[Outage, ...]:
    """The outages that ``--security`` asks for.

    ``n-1`` replaces the case's single-line outages with one for each line. ``all`` does so for units too.
    """
    if security in ("case", "base"):
        return case.outages if security == "case" else ()
    alone = [Outage(name=line.name, lines=(line.name,)) for line in case.lines if not line.coupler]
    if security == "all":
        alone += [Outage(name=name, units=(unit,)) for unit, name in names_of_losses(case).items()]
    replaced = {equipment_of(outage) for outage in alone}
    kept = [outage for outage in case.outages if equipment_of(outage) not in replaced]
    taken = {outage.name for outage in kept}
    return (
        *(replace(each, name=f"{each.name} alone") if each.name in taken else each for each in alone),
        *kept,
    )


def replaces_lost_units(day: Dispatch, baseline: Dispatch) -> bool:
    """Whether a dispatch can replace each lost unit as fully as the baseline. The SCUC has no such rule."""
    case = day.frozen.formulation.case
    if not any(map(changes_injections, case.outages)):
        return True
    both = ResultTables(case, {}, with_stages([Stage(baseline).tables(), Stage(day).tables()]))
    before_mw, after_mw = (unreplaced_mw(both, stage) for stage in STAGES)
    return bool((after_mw <= before_mw + TOLERANCE_MW).all())

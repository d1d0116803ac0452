"""The hours of a SCED as AC OPFs. Workers load no Pyomo for them."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ruc.ac.hour import AcHour, ac_hours
from ruc.runtime.step_options import AcOptions

if TYPE_CHECKING:
    # At run time it would load Pyomo in every worker.
    from ruc.dispatch.sced import Dispatch


def hours_of(day: "Dispatch", hours: Iterable[int], options: AcOptions) -> list[AcHour]:
    """Some hours, each with its neighbours at their DC dispatch. Under ``--ac-commit`` they share a ramp."""
    resources, values = day.frozen.resources, day.solution.values
    if options.ac_commit:
        resources = resources.with_half_the_slack(values)
    alone = resources.each_hour_alone(values, list(hours))
    return list(
        ac_hours(day.frozen.formulation, day.values, alone, day.reserve_prices, options.voltage_margin)
    )

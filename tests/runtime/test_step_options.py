from dataclasses import asdict, fields

from ruc import Options
from ruc.runtime import step_options


def flat(values):
    return {
        k: v
        for name, value in values.items()
        for k, v in (flat(value) if isinstance(value, dict) else {name: value}).items()
    }


def test_each_option_reaches_a_step_or_is_one_that_the_studies_read():
    options = Options(gap=0.02, seed=7, keep_closed=["a"], switch_cost=3, max_angle=20, pairs=True)
    groups = [
        each for name, each in vars(step_options).items() if name.endswith("Options") and each is not Options
    ]
    read = set()
    for group in groups:
        values = flat(asdict(group.of(options)))
        assert values == {name: getattr(options, name) for name in values}
        read |= set(values)
    on_the_case = {
        "security",
        "commitment",
        "renewable_power_factor",
        "unserved_price",
        "surplus_price",
        "shortfall_price",
        "overload_price",
    }
    on_the_run = {"time_limit", "recommit", "workers", "scheduler"}
    assert {option.name for option in fields(Options)} - read == on_the_case | on_the_run

"""Units of measure in headings, and their conversion to the unit of a column."""

import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

MMBTU_PER_GJ = 1 / Fraction("1.05505585262")
ONE = Fraction(1)
PERCENT = Fraction(1, 100)

_SCALES = {"k": Fraction(1, 1000), "m": ONE, "g": Fraction(1000)}
_CURRENCIES = {"usd": "$", "eur": "€", "gbp": "£"}
_UNITS: dict[str, dict[str, Fraction | int]] = {
    "power": {prefix + unit: size for prefix, size in _SCALES.items() for unit in ("w", "va")},
    "energy": {prefix + unit: size for prefix, size in _SCALES.items() for unit in ("wh", "whr")},
    "reactive": {f"{prefix}var": size for prefix, size in _SCALES.items()},
    "square": {"mw2": 1, "mw2h": 1, "mwh2": 1},
    "time": {
        **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1),
        **dict.fromkeys(("min", "mins", "minute", "minutes"), Fraction(1, 60)),
        **dict.fromkeys(("s", "sec", "seconds"), Fraction(1, 3600)),
        **dict.fromkeys(("day", "days"), 24),
    },
    "money": {
        **{prefix + name: size for name in _CURRENCIES for prefix, size in (("", 1), ("k", 1000))},
        **dict.fromkeys(("cent", "cents", "ct", "c"), PERCENT),
        "dollars": 1,
    },
    "heat": {
        **{"mmbtu": 1, "dth": 1, "therm": Fraction(1, 10), "btu": Fraction(1, 10**6)},
        **{"gj": MMBTU_PER_GJ, "mj": MMBTU_PER_GJ / 1000, "kj": MMBTU_PER_GJ / 10**6},
        **{"gcal": MMBTU_PER_GJ * Fraction("4.1868"), "kcal": MMBTU_PER_GJ * Fraction("4.1868e-6")},
    },
    "mass": {
        **dict.fromkeys(("t", "tonne", "tonnes", "tco2"), 1),
        **{"kg": Fraction(1, 1000), "g": Fraction(1, 10**6)},
        **dict.fromkeys(("lb", "lbs"), Fraction("0.45359237e-3")),
    },
    "voltage": {"kv": 1, "v": Fraction(1, 1000)},
    "impedance": {"ohm": 1, "ohms": 1},
    "angle": {**dict.fromkeys(("deg", "degree", "degrees"), 1), "rad": Fraction("57.29577951308232")},
    "ratio": {"pu": 1, "fraction": 1, "pct": PERCENT, "percent": PERCENT},
}
_BY_WORD = {word: (base, Fraction(size)) for base, units in _UNITS.items() for word, size in units.items()}
_SIGNS = (
    *(
        (r"\bk ?\$|\$ ?k\b|\$ ?'?000s?", " kusd "),
        (r"(\bus ?)?\$", " usd "),
        ("k€", " keur "),
        ("€", " eur "),
    ),
    *(("k£", " kgbp "), ("£", " gbp "), ("¢", " cent "), ("%", " pct "), ("ω", " ohm "), ("°", " deg ")),
    *((r"\bp\.u\b|(?<![a-z])per[ _-]unit", " pu "), (r"\^?²|\^2", "2"), ("/", " per ")),
    (r"(?<![a-z])([kmg]) ?w[ ·*-]?(h|hr)\b", r"\1wh"),
)


class Measure(NamedTuple):
    bases: tuple[str, ...]
    """The base quantities, such as money and energy. The first is divided by the others."""
    size: Fraction
    currency: str = ""


class Quantity(NamedTuple):
    sizes: dict[tuple[str, ...], Fraction | int]
    """The factor to the column's unit, by the bases of a measure."""
    examples: str


POWER = Quantity({("power",): 1}, "MW, kW or GW")
POWER_OR_ENERGY = Quantity({("power",): 1, ("energy",): 1, ("energy", "time"): 1}, "MW, kW, GW or MWh")
RATIO = Quantity({("ratio",): 1}, "p.u. or %")
_PRICE = Quantity(
    dict.fromkeys([("money",), ("money", "energy"), ("money", "power"), ("money", "power", "time")], 1),
    "$/MWh or $/kWh",
)
_HOURLY_COST = Quantity({("money",): 1, ("money", "time"): 1}, "$/h")
_HOURS = Quantity({("time",): 1}, "h or min")
_OF_COLUMN = {
    "heat_rate": Quantity({("heat", "energy"): 1}, "MMBtu/MWh, Btu/kWh or GJ/MWh"),
    "fuel_price": Quantity({("money",): 1, ("money", "heat"): 1}, "$/MMBtu or $/GJ"),
    "quadratic_cost": Quantity(
        {("money",): 1, ("money", "square"): 1, ("money", "square", "time"): 1}, "$/MW²h"
    ),
    **dict.fromkeys(("price", "variable_cost", "fuel_cost_per_mwh"), _PRICE),
    **dict.fromkeys(("no_load_cost", "cost"), _HOURLY_COST),
    **dict.fromkeys(("startup_cost", "shutdown_cost"), Quantity({("money",): 1}, "$")),
    **dict.fromkeys(("share", "participation", "tap", "weight"), RATIO),
    **dict.fromkeys(("latitude", "longitude"), Quantity({("angle",): 1}, "degrees")),
    "mw": POWER,
    "hours_off": _HOURS,
}
_OF_SUFFIX = {
    "_mw_per_h": Quantity({("power", "time"): 1, ("energy",): 1}, "MW/h or MW/min"),
    "_t_per_mwh": Quantity({("mass", "energy"): 1}, "t/MWh, kg/MWh or lb/MWh"),
    "_t_per_h": Quantity({("mass", "time"): 1}, "t/h or kg/h"),
    "_per_mw": RATIO,
    "_per_h": Quantity({("ratio",): 1, ("ratio", "time"): 1}, "%/h"),
    "_mw": POWER,
    "_mva": POWER,
    "_mwh": Quantity({("energy",): 1}, "MWh, kWh or GWh"),
    "_mvar": Quantity({("reactive",): 1}, "Mvar or kvar"),
    "_h": _HOURS,
    "_min": Quantity({("time",): 60}, "min or h"),
    "_kv": Quantity({("voltage",): 1}, "kV"),
    "_deg": Quantity({("angle",): 1}, "degrees"),
    "_pu": RATIO,
    "_ohm": Quantity({("impedance",): 1}, "ohms"),
}
_OF_KIND = {"_price": _PRICE, "_efficiency": RATIO, "_fraction": RATIO, "_share": RATIO}


def quantity_of(column: str) -> Quantity | None:
    endings = (each for ending, each in (_OF_SUFFIX | _OF_KIND).items() if column.endswith(ending))
    return _OF_COLUMN.get(column) or next(endings, None)


def without_unit(column: str) -> str:
    """A column's key without its unit: ``min_up`` for ``min_up_h``."""
    return next((column.removesuffix(suffix) for suffix in _OF_SUFFIX if column.endswith(suffix)), column)


@lru_cache(maxsize=4096)
def words_of(heading: str) -> tuple[str, ...]:
    """A heading's words, with signs spelled out: ``Price ($/MWh)`` is price, usd, per, mwh."""
    text = heading.casefold()
    for sign, word in _SIGNS:
        text = re.sub(sign, word, text)
    return tuple(re.findall(r"[^\W_]+", text))


def read_measure(words: tuple[str, ...]) -> Measure | None:
    """The unit that all the words make together, such as kW, MW per min or per MWh, or else ``None``."""
    if words[:1] == ("per",):
        words = ("dollars", *words)
    words = tuple(word for word in words if word not in ("per", "in", "start", "stop"))
    if not words or any(word not in _BY_WORD for word in words):
        return None
    bases, sizes = zip(*map(_BY_WORD.__getitem__, words), strict=True)
    return Measure(bases, sizes[0] / math.prod(sizes[1:]), _CURRENCIES.get(words[0][-3:], ""))


def scale_to(quantity: Quantity | None, measure: Measure | None) -> Fraction | None:
    """The factor from a measure to a quantity's unit, or ``None`` if their dimensions differ."""
    if quantity is None or measure is None or measure.bases not in quantity.sizes:
        return None
    return measure.size * quantity.sizes[measure.bases]


def split_measure(heading: str) -> tuple[str, Measure | None]:
    """A name and the unit behind it, as in ``City (kW)`` or ``City_MW``."""
    found = re.fullmatch(
        r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]|(.+?)[ _,]+(?:in )?([kmg]wh?)", heading, re.IGNORECASE
    )
    measure = found and read_measure(words_of(found[2] or found[4]))
    return (found[1] or found[3], measure) if found and measure else (heading, None)

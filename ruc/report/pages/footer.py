"""The foot of a page: the notes, and the options and versions that made the study."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ruc.runtime.options import Options
from ruc.runtime.words import flag, quoted
from ruc.schema.wording import claims


def notes(summary: Mapping[str, Any]) -> list[str]:
    return [*claims.caveats(summary), *summary.get("notes", ())]


def settings(summary: Mapping[str, Any]) -> dict[str, str]:
    """The main options, any other that is not at its default, and the software."""
    defaults = {option.name: option.default for option in fields(Options)}
    shown = {}
    for name, value in summary.get("options", {}).items():
        plain = tuple(value) if isinstance(value, list) else value
        if name in ("method", "candidates", "max_open", "security", "gap") or plain != defaults.get(name):
            words = (
                ", ".join(quoted(str(each), ",") for each in plain)
                if isinstance(plain, tuple)
                else str(plain)
            )
            shown[flag(name)] = words
    if "--methods" in shown:
        shown.pop("--method", None)
    return shown | {name: str(version) for name, version in summary.get("versions", {}).items()}

"""Names for interfaces, in formats that let an interface share its name with a line."""

from collections.abc import Sequence
from dataclasses import replace

from ruc.case import Interface, Line
from ruc.formats.diagnostics import Diagnostics


def apart_from_lines(
    interfaces: Sequence[Interface], lines: Sequence[Line], diagnostics: Diagnostics
) -> tuple[Interface, ...]:
    """The interfaces, all as ``interface NAME`` if any has a line's name. A result lists both together."""
    line_names = {line.name for line in lines}
    prefix = ""
    while any(prefix + interface.name in line_names for interface in interfaces):
        prefix += "interface "
    if prefix:
        diagnostics.note(
            "Lines and interfaces share names, so the interfaces are called",
            *(prefix + interface.name for interface in interfaces),
        )
    return tuple(replace(interface, name=prefix + interface.name) for interface in interfaces)

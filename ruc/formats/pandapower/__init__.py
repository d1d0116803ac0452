"""pandapower's nets, read as its own ``rundcopp`` reads them."""

from typing import Any

from ruc.case import Case
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.libraries import Network, using
from ruc.formats.pandapower.build import build_case
from ruc.formats.pandapower.json_file import load_net

__all__ = ["read_pandapower", "read_pandapower_json"]


def read_pandapower(net: Network, source: str) -> Case:
    """The case in a ``pandapowerNet``, which is left as it is."""
    with using("pandapower", source) as pandapower:
        return build_case(pandapower, net, Diagnostics(source))


def read_pandapower_json(document: dict[str, Any], source: str) -> Case:
    """The case in a parsed file of ``to_json``."""
    diagnostics = Diagnostics(source)
    with using("pandapower", source) as pandapower:
        return build_case(pandapower, load_net(pandapower, document, diagnostics), diagnostics)

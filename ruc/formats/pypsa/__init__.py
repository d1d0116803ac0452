"""PyPSA's networks, read as its own ``optimize`` reads them."""

from pathlib import Path

from ruc.case import Case
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.libraries import Network, using
from ruc.formats.pypsa.build import build_case
from ruc.formats.pypsa.csv_folder import load_csv_folder
from ruc.formats.pypsa.netcdf import load_netcdf

__all__ = ["read_netcdf", "read_pypsa", "read_pypsa_folder"]


def read_pypsa(network: Network, source: str) -> Case:
    """The case in a ``pypsa.Network``, which is left as it is."""
    with using("pypsa", source) as pypsa:
        return build_case(pypsa, network, Diagnostics(source))


def read_netcdf(data: bytes, source: str) -> Case:
    """The case in a file of ``export_to_netcdf``."""
    diagnostics = Diagnostics(source)
    with using("pypsa", source) as pypsa:
        return build_case(pypsa, load_netcdf(pypsa, data, diagnostics), diagnostics)


def read_pypsa_folder(folder: Path) -> Case:
    """The case in a folder of ``export_to_csv_folder``."""
    diagnostics = Diagnostics(folder.name)
    with using("pypsa", folder.name) as pypsa:
        return build_case(pypsa, load_csv_folder(pypsa, folder, diagnostics), diagnostics)

"""A network from the bytes of a netCDF file."""

import subprocess
import sys
from typing import Any

from ruc.case.validate import check_size
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.files import source as limits
from ruc.formats.pypsa.components import CAPACITY
from ruc.formats.pypsa.refusals import PIECEWISE, PROCESSES
from ruc.runtime.errors import InputError
from ruc.runtime.libraries import Network, failing_as

# PyPSA sets any other attribute that a file names on the network itself.
_ATTRIBUTES = ("network_name", "network_pypsa_version", "crs", "meta")
_LEAST_BYTES = 8
"""The least size of a loaded value. The length of a text is not known before it is loaded."""
TRIAL_S, TRIAL_BYTES_PER_S = 30.0, 1e6
_TRIAL = """
import contextlib, sys
with contextlib.suppress(Exception):
    import netCDF4
    variables = netCDF4.Dataset("network", memory=sys.stdin.buffer.read()).variables.values()
    if sum(int(variable.size) for variable in variables) <= float(sys.argv[1]):
        for variable in variables:
            variable[...]
"""


def load_netcdf(pypsa: Any, data: bytes, diagnostics: Diagnostics) -> Network:
    import netCDF4
    import xarray

    source = diagnostics.source
    with failing_as(f"{source} is damaged, or is not netCDF", "write it again with n.export_to_netcdf"):
        _try_apart(data)
        # From memory, since both libraries would fetch a path that reads as a URL.
        with netCDF4.Dataset("network", memory=data) as file:
            _check(file, source)
            dataset = xarray.open_dataset(xarray.backends.NetCDF4DataStore(file), engine="store").load()
        dataset.attrs = {name: value for name, value in dataset.attrs.items() if name in _ATTRIBUTES}
        network = pypsa.Network()
        # PyPSA asks GitHub for its newest version on every import.
        with pypsa.option_context("general.allow_network_requests", False):
            network.import_from_netcdf(_without_piecewise(dataset, diagnostics))
    # An older PyPSA silently drops the processes in a newer PyPSA's file.
    if "processes_i" in dataset and not hasattr(network, "processes"):
        diagnostics.fault("", PROCESSES)
    return network


def _without_piecewise(dataset: Any, diagnostics: Diagnostics) -> Any:
    """The dataset without its piecewise attributes, on which an older PyPSA would fail."""
    names = [name for name in map(str, dataset.data_vars) if name.partition("_pw_")[0] in CAPACITY]
    for name in names:
        if not name.endswith("capital_cost"):
            diagnostics.fault(name.replace("_pw_", ".", 1), PIECEWISE)
    return dataset.drop_vars(names)


def _try_apart(data: bytes) -> None:
    """Read the file first in a process that can be stopped, since HDF5 loops on some damaged files."""
    command = [sys.executable, "-P", "-c", _TRIAL, str(limits.MOST_BYTES / _LEAST_BYTES)]
    limit_s = TRIAL_S + len(data) / TRIAL_BYTES_PER_S
    try:
        trial = subprocess.run(command, input=data, capture_output=True, timeout=limit_s)
    except subprocess.TimeoutExpired:
        raise TimeoutError(f"it was not read in {limit_s:.0f} s") from None
    if trial.returncode:
        raise OSError("the netCDF library crashes on it")


def _check(file: Any, source: str) -> None:
    sizes = {name: len(dimension) for name, dimension in file.dimensions.items()}
    if "buses_i" not in sizes:
        raise InputError(
            f"{source} is netCDF or HDF5, but has no buses of PyPSA; write it with n.export_to_netcdf"
        )
    check_size(
        source,
        sizes.get("snapshots", 1),
        **{t: sizes.get(f"{t}_i", 0) for t in ("buses", "loads", *CAPACITY)},
    )
    values = sum(int(variable.size) for variable in file.variables.values())
    limits.check_size(_LEAST_BYTES * values, f"{source}, unpacked,")

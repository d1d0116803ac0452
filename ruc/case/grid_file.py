"""The grid file that a case keeps, as a network of pypowsybl whose switches can be moved."""

import gzip
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ruc.runtime.libraries import Network, failing_as, using


def packed(network: Network) -> bytes:
    return gzip.compress(network.save_to_string("XIIDM").encode(), compresslevel=6, mtime=0)


@contextmanager
def opened(grid_file: bytes, task: str) -> Iterator[Network]:
    """``task`` is for the message if pypowsybl is missing, as in ``drawing``."""
    with using("pypowsybl", "the substations", task) as pypowsybl:
        with failing_as("the case's grid.xiidm.gz cannot be read", "read the grid's own file again"):
            network = pypowsybl.network.load_from_string("grid.xiidm", gzip.decompress(grid_file).decode())
        yield network


def disconnect(network: Network, name: str) -> None:
    """Take a line or a unit out by any switches. At a tee it has no breaker, but a fictitious one."""
    network.disconnect(name, operate_disconnectors=True, operate_fictitious=True)


def move(network: Network, rows: Iterable[Any]) -> None:
    """Make the movements in some rows of a table ``switch_orders``."""
    for row in rows:
        with failing_as(f"the grid file cannot move {row.switch}", "keep the names that the file has"):
            if row.state not in ("open", "closed"):
                network.update_phase_tap_changers(id=row.switch, tap=int(row.state))
            elif row.voltage_level:
                network.update_switches(id=row.switch, open=row.state == "open")
            elif row.state == "open":
                disconnect(network, row.switch)
            else:
                network.connect(row.switch)

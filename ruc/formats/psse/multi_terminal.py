"""Multi-terminal DC lines, held at their schedule: a DC line from or to each converter that sets its flow."""

from functools import partial

import numpy as np

from ruc.case import DcLine
from ruc.formats.diagnostics import Fault
from ruc.formats.psse.dc_lines import BLOCKED, CURRENT, POWER, scheduled
from ruc.formats.psse.grid import Grid
from ruc.formats.psse.row import Row

SETVL = 12
MOST_ITERATIONS = 200


def read_multi_terminal(grid: Grid) -> tuple[DcLine, ...]:
    groups = grid.each("multi-terminal DC line", partial(_legs, grid))
    return tuple(line for lines in groups for line in lines if line)


def _legs(grid: Grid, place: str, head: Row, *rows: Row) -> list[DcLine | None]:
    """A DC line between each other converter and the one that holds the voltage and takes the balance."""
    if (mode := head.code(4, "MDC", (BLOCKED, POWER, CURRENT), BLOCKED)) == BLOCKED:
        return []
    converters, rest = rows[: int(head.number(1))], rows[int(head.number(1)) :]
    dc_buses, links = rest[: int(head.number(2))], rest[int(head.number(2)) :]
    if head.number(7) or any(bus.number(5) for bus in dc_buses):
        raise Fault(
            "multi-terminal DC with two poles or converters in series is not modelled; "
            "replace it by loads and set MDC to 0"
        )
    settings = {converter.bus(0): converter.number(SETVL, None) for converter in converters}
    slack, node_of = head.bus(5), {bus.bus(1): node for node, bus in enumerate(dc_buses) if bus.number(1)}
    if slack not in settings or not settings.keys() <= node_of.keys():
        raise Fault("VCONV must be the bus of a converter, and each converter needs a DC bus")
    slack_kv = settings.pop(slack)
    nodes = [node_of[bus] for bus in settings]
    ohms = _transfer_ohms(dc_buses, links, node_of[slack], grid.raw.revision)[np.ix_(nodes, nodes)]
    kv, ka = _operating_point(ohms, slack_kv, np.array([*settings.values()]), mode)
    lines = []
    for bus, fed_mw, at_slack_mw in zip(settings, (kv * ka).tolist(), (slack_kv * ka).tolist(), strict=True):
        ends, sent_mw = ((bus, slack), fed_mw) if fed_mw >= 0 else ((slack, bus), -at_slack_mw)
        lines.append(scheduled(grid, place, f"{head.text(0)}_{bus}", ends, sent_mw, fed_mw - at_slack_mw))
    return lines


def _transfer_ohms(
    dc_buses: tuple[Row, ...], links: tuple[Row, ...], slack: int, revision: int
) -> np.ndarray:
    """The transfer resistances, DC buses by DC buses: the rise in kV above the slack for each kA fed in."""
    node_of = {bus.bus(0): node for node, bus in enumerate(dc_buses)}
    siemens = np.zeros((len(dc_buses), len(dc_buses)))
    for link in links:
        ohms = link.number(3 if revision <= 30 else 4, None)
        if ohms <= 0 or not {link.bus(0), link.bus(1)} <= node_of.keys():
            raise Fault(f"the DC link on line {link.line} needs two of its DC buses, and an RDC above 0")
        ends = [node_of[link.bus(0)], node_of[link.bus(1)]]
        siemens[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / ohms
    siemens[slack, :] = siemens[:, slack] = 0
    siemens[slack, slack] = 1
    if np.linalg.matrix_rank(siemens) < len(siemens):
        raise Fault("its DC links do not join all its DC buses")
    return np.linalg.inv(siemens)


def _operating_point(
    ohms: np.ndarray, slack_kv: float, settings: np.ndarray, mode: int
) -> tuple[np.ndarray, np.ndarray]:
    """The kV and the kA fed in at each converter, by Gauss's iteration. A setting is MW or amperes."""
    kv = np.full(len(settings), slack_kv)
    for _ in range(MOST_ITERATIONS):
        if (kv <= 0).any():
            break
        ka = settings / (kv if mode == POWER else 1000)
        kv, before = slack_kv + ohms @ ka, kv
        if np.allclose(kv, before, rtol=1e-13):
            return kv, ka
    raise Fault(f"the line cannot carry its schedule at {slack_kv:g} kV")

"""The lines and transformers of a pypowsybl network, with their ratings and their phase shifters' taps.

An IIDM branch has its ideal ratio at side 1, and its impedance in ohms at side 2's voltage.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import inf, sqrt
from typing import Any, NamedTuple

from ruc.case import Line, Tap
from ruc.formats.powsybl.grid import BASE_MVA, NO_LIMIT, End, Grid

PERMANENT = -1
SHORT_TERM_S = 1200
LEAST_SHORT_TERM_S = 600
"""The short-term rating is the temporary limit nearest to 20 minutes. No remedy acts within less than 10."""


class Branch(NamedTuple):
    name: str
    ends: tuple[End, End | str]
    """The second may be a bus with no substation: a boundary node or a star point."""
    impedance_ohm: complex
    shunts_siemens: tuple[complex, complex]
    rated: tuple[tuple[str, str], ...]
    """The element and the side under which the limits of each end are listed."""
    ratio: float = 1.0
    shift_deg: float = 0.0


class Rated(NamedTuple):
    """The limits of one kind at one end of a branch."""

    permanent_mva: float
    short_term_mva: float | None
    """``None`` where the end has no temporary limit."""
    in_amperes: bool


def read_branches(grid: Grid) -> Iterator[Branch]:
    for row in grid.rows("lines"):
        shunts = complex(row.g1, row.b1), complex(row.g2, row.b2)
        yield Branch(
            row.Index, (grid.end(row, 1), grid.end(row, 2)), complex(row.r, row.x), shunts, _sides(row)
        )
    for row in grid.rows("2_windings_transformers"):
        yield _winding(row, "", row.Index, (grid.end(row, 1), grid.end(row, 2)), _sides(row))
    for row in grid.rows("3_windings_transformers"):
        ends, star = [grid.end(row, side) for side in (1, 2, 3)], f"{row.name or row.Index} star"
        if any(map(grid.bus_of, ends)):
            grid.added_buses[star] = row.rated_u0
            for side, (end, word) in enumerate(zip(ends, ("ONE", "TWO", "THREE"), strict=True), start=1):
                yield _winding(row, side, end.name, (end, star), ((row.Index, word),))
    yield from _across_the_boundary(grid)


def _sides(row: Any) -> tuple[tuple[str, str], ...]:
    return (row.Index, "ONE"), (row.Index, "TWO")


def _winding(
    row: Any, side: int | str, name: str, ends: tuple[End, End | str], rated: tuple[tuple[str, str], ...]
) -> Branch:
    r, x, g, b = (getattr(row, f"{column}{side}_at_current_tap") for column in "rxgb")
    ratio, shift_deg = getattr(row, f"rho{side}"), -getattr(row, f"alpha{side}")
    return Branch(name, ends, complex(r, x), (complex(g, b), 0), rated, ratio, shift_deg)


def _across_the_boundary(grid: Grid) -> Iterator[Branch]:
    """Two paired halves are one tie line. A half alone ends at a bus that has the exchange as its load."""
    halves = {row.Index: row for row in grid.rows("boundary_lines")}
    for row in grid.rows("tie_lines"):
        one, two = halves.pop(row.boundary_line1_id), halves.pop(row.boundary_line2_id)
        shunts = complex(one.g, one.b), complex(two.g, two.b)
        impedance = complex(one.r + two.r, one.x + two.x)
        yield Branch(row.Index, (grid.end(one), grid.end(two)), impedance, shunts, _sides(row))
    generation = {
        row.Index: complex(row.target_p, row.target_q) for row in grid.rows("boundary_lines_generation")
    }
    for name, row in halves.items():
        if grid.bus_of(end := grid.end(row)):
            grid.added_buses[bus := f"{name} boundary"] = grid.kv[end.level]
            given = generation.get(name, 0j)
            grid.load_mva[bus] += complex(row.p0, row.q0) - (given if given == given else given.real)
            yield Branch(
                name, (end, bus), complex(row.r, row.x), (complex(row.g, row.b), 0), ((name, "NONE"),)
            )


class Lines:
    """The making of a case's lines from branches."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self._limits = grid, defaultdict[tuple[str, str], list[Any]](list)
        for limit in grid.network.get_loading_limits().reset_index().itertuples():
            if limit.value < NO_LIMIT:
                self._limits[limit.element_id, limit.side].append(limit)

    def _kv(self, branch: Branch) -> list[float]:
        grid = self.grid
        return [grid.added_buses[end] if isinstance(end, str) else grid.kv[end.level] for end in branch.ends]

    def line(self, branch: Branch, from_bus: str, to_bus: str, **status: Any) -> Line:
        """A line's charging is the same at both ends, so the difference goes to its buses."""
        near_kv, far_kv = self._kv(branch)
        base_ohm, tap = far_kv**2 / BASE_MVA, far_kv / (near_kv * branch.ratio)
        near_pu, far_pu = (shunt.imag * base_ohm for shunt in branch.shunts_siemens)
        if status["in_service"]:
            self.grid.add_charging(from_bus, BASE_MVA * (near_pu - far_pu) / 2 / tap**2)
            self.grid.add_charging(to_bus, BASE_MVA * (far_pu - near_pu) / 2)
        if any(shunt.real for shunt in branch.shunts_siemens):
            self.grid.diagnostics.note("The shunt conductance of branches is left out", branch.name)
        return Line(
            name=branch.name,
            from_bus=from_bus,
            to_bus=to_bus,
            resistance_pu=branch.impedance_ohm.real / base_ohm,
            reactance_pu=branch.impedance_ohm.imag / base_ohm,
            charging_pu=near_pu + far_pu,
            tap=tap,
            shift_deg=branch.shift_deg + 0.0,
            **self._ratings(branch, [near_kv * tap, far_kv]),
            **status,
        )

    def add_charging(self, branch: Branch, side: int, bus: str) -> None:
        """Add to a bus the charging of a branch that is open at its other end."""
        near, far = branch.shunts_siemens[side], branch.shunts_siemens[1 - side]
        kv = self._kv(branch)[side] * (branch.ratio if side == 0 else 1)
        self.grid.add_charging(bus, (near + far / (1 + far * branch.impedance_ohm)).imag * kv**2)

    def _ratings(self, branch: Branch, kv: list[float]) -> dict[str, Any]:
        """The lower of the two ends' ratings. A current is referred to the voltage behind the tap."""
        ends = [
            each for key, own_kv in zip(branch.rated, kv, strict=False) for each in self._rated(key, own_kv)
        ]
        lowest = min(ends, key=lambda each: each.permanent_mva, default=Rated(inf, None, False))
        # Files often list the temporary limits at one end alone, so the other counts only if it is weaker.
        timed_mva = min((each.permanent_mva for each in ends if each.short_term_mva), default=inf)
        short_term_mva = min(
            (
                each.short_term_mva or each.permanent_mva
                for each in ends
                if each.short_term_mva or each.permanent_mva < timed_mva
            ),
            default=0.0,
        )
        return {
            "limit_mw": lowest.permanent_mva,
            "short_term_limit_mw": short_term_mva if short_term_mva > lowest.permanent_mva else None,
            "rated_in_amperes": lowest.in_amperes,
        }

    def _rated(self, key: tuple[str, str], kv: float) -> Iterator[Rated]:
        for kind, mva_a_unit in (
            ("APPARENT_POWER", 1),
            ("ACTIVE_POWER", 1),
            ("CURRENT", sqrt(3) * kv / 1000),
        ):
            by_s = {
                each.acceptable_duration: each.value * mva_a_unit
                for each in self._limits[key]
                if each.type == kind
            }
            if PERMANENT in by_s:
                lasting = (each for each in by_s if each >= LEAST_SHORT_TERM_S)
                seconds = min(lasting, key=lambda each: abs(each - SHORT_TERM_S), default=PERMANENT)
                yield Rated(by_s[PERMANENT], by_s[seconds] if len(by_s) > 1 else None, kind == "CURRENT")


def read_taps(grid: Grid, lines: dict[str, Line]) -> tuple[list[Tap], dict[str, int]]:
    """The taps of the phase shifters in service, and their positions. A step gives changes in percent."""
    positions = {
        row.Index: row.tap
        for row in grid.rows("phase_tap_changers")
        if row.Index in lines and lines[row.Index].in_service
    }
    steps = {row.Index: row for row in grid.rows("phase_tap_changer_steps") if row.Index[0] in positions}
    taps = []
    for (name, position), step in steps.items():
        line, now = lines[name], steps[name, positions[name]]
        taps.append(
            Tap(
                name=f"{name} tap {position}",
                line=name,
                position=float(position),
                shift_deg=0.0 - step.alpha,
                reactance_pu=line.reactance_pu * (100 + step.x) / (100 + now.x),
                resistance_pu=line.resistance_pu * (100 + step.r) / (100 + now.r),
                tap=line.tap * now.rho / step.rho,
            )
        )
    return taps, positions

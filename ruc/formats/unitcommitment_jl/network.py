"""The buses, lines, interfaces and contingencies of a UnitCommitment.jl file."""

from collections import defaultdict
from dataclasses import replace
from math import degrees, inf, radians

from ruc.case import Bus, Interface, Line, Outage
from ruc.case.series import Series
from ruc.formats.conventions.interface_names import apart_from_lines
from ruc.formats.diagnostics import Fault
from ruc.formats.files.json_records import as_number, combine, copper_plate, total
from ruc.formats.unitcommitment_jl.entry import Entry

SUSCEPTANCE_TIMES_REACTANCE = radians(100)
"""In the published instances, a susceptance is MW a degree and a reactance is per unit on 100 MVA."""

FLOW_PENALTY = 5000.0


class Network:
    def __init__(self, document: Entry, base_mva: float, period_h: float, hard_price: float) -> None:
        self._base_mva, self._period_h, self._hard_price = base_mva, period_h, hard_price
        buses = document.each("Buses", "bus", _bus, vital=True)
        self._bus_names = set(document.get("Buses", {}))
        self._shunts: dict[str, list[tuple[Series, complex]]] = defaultdict(list)
        document.each("Shunt devices", "shunt device", self._add_shunt)
        self.buses = tuple(map(self._with_shunts, buses))
        self._has_branches = bool(document.get("Branches"))
        if self._has_branches and document.get("Transmission lines"):
            raise Fault('"Branches" is the later name of "Transmission lines"; keep one of the two sections')
        section = ("Branches", "branch") if self._has_branches else ("Transmission lines", "line")
        self.lines = document.each(*section, self._line, vital=True) or copper_plate(
            buses, document.diagnostics
        )
        interfaces = document.each("Interfaces", "interface", self._interface)
        self.interfaces = apart_from_lines(interfaces, self.lines, document.diagnostics)

    def _add_shunt(self, shunt: Entry) -> Entry:
        if (bus := shunt.text("Bus")) not in self._bus_names:
            raise Fault(f"bus {bus} is not among the buses")
        admittance = complex(shunt.number("Conductance (p.u.)", 0), shunt.number("Susceptance (p.u.)"))
        status = combine(lambda on: float(bool(on)), shunt.series("Status", True))
        if isinstance(status, tuple):
            shunt.note("Shunts whose status varies are load, as at 1 p.u. voltage")
        self._shunts[bus].append((status, self._base_mva * admittance))
        return shunt

    def _with_shunts(self, bus: Bus) -> Bus:
        for status, mva in self._shunts.get(bus.name, ()):
            if isinstance(status, tuple):
                mw, mvar = (tuple(on * drawn for on in status) for drawn in (mva.real, -mva.imag))
                bus = replace(bus, load_mw=total([bus.load_mw, mw]), load_mvar=total([bus.load_mvar, mvar]))
            elif status:
                bus = replace(bus, shunt_mw=bus.shunt_mw + mva.real, shunt_mvar=bus.shunt_mvar + mva.imag)
        return bus

    def _line(self, entry: Entry) -> Line:
        entry.refuse_investment()
        entry.skip("Reactance (ohms)", "Max number of parallel circuits", "Maximum parallel circuits")
        # Each section has its own key, and takes the other's where that is given alone.
        has_reactance, has_susceptance = entry.has("Reactance (p.u.)"), entry.has("Susceptance (S)")
        by_susceptance = has_susceptance if has_susceptance != has_reactance else not self._has_branches
        line = Line(
            name=entry.name,
            place=entry.place,
            from_bus=entry.text("Source bus"),
            to_bus=entry.text("Target bus"),
            reactance_pu=self._from_susceptance(entry)
            if by_susceptance
            else entry.number("Reactance (p.u.)"),
            limit_mw=_flow_limit(entry, "Normal"),
            emergency_limit_mw=_flow_limit(entry, "Emergency"),
            overload_price=self._overload_price(entry),
        )
        return line if by_susceptance else _with_pi_model(entry, line)

    def _from_susceptance(self, line: Entry) -> float:
        if (susceptance := line.number("Susceptance (S)")) == 0:
            raise Fault('"Susceptance (S)" is 0, so the line can carry nothing; remove it')
        return SUSCEPTANCE_TIMES_REACTANCE / susceptance * (self._base_mva / 100)

    def _interface(self, interface: Entry) -> Interface | None:
        weights = interface.need("Branches")
        if not isinstance(weights, dict):
            raise Fault('"Branches" must be an object with a weight for each line')
        if not weights:
            interface.note("Interfaces with no branch are left out")
            return None
        return Interface(
            name=interface.name,
            place=interface.place,
            lines=tuple((name, as_number(weight, "Branches")) for name, weight in weights.items()),
            min_mw=interface.series("Net flow lower limit (MW)", -inf),
            max_mw=interface.series("Net flow upper limit (MW)", inf),
            overload_price=self._overload_price(interface),
        )

    def _overload_price(self, entry: Entry) -> float:
        if (penalty := entry.number("Flow limit penalty ($/MW)", FLOW_PENALTY)) >= 0:
            return penalty / self._period_h
        entry.note(f"Limits that must hold may be passed at ${self._hard_price:,.0f} a MWh")
        return self._hard_price


def _bus(bus: Entry) -> Bus:
    return Bus(
        name=bus.name,
        place=bus.place,
        load_mw=bus.series("Load (MW)"),
        load_mvar=bus.series("Load (MVAr)", 0),
        reference=bus.choice("Bus type", ("pq", "pv", "slack"), "pq") == "slack",
        min_voltage_pu=max(bus.number("Minimum voltage (p.u.)", 0.9), 0.0),
        max_voltage_pu=bus.number("Maximum voltage (p.u.)", 1.1),
    )


def _flow_limit(line: Entry, state: str) -> Series:
    return line.series(line.spelt(f"{state} flow limit (MW)", f"{state} flow limit (MVA)"), inf)


def _angle_limit_deg(branch: Entry, end: str, default: float) -> float:
    key = branch.spelt(f"{end} angle difference (rad)", f"Angle difference {end[:3].lower()} (rad)")
    return degrees(branch.number(key, default))


def _with_pi_model(branch: Entry, line: Line) -> Line:
    branch.skip("Transformer")
    line = replace(
        line,
        resistance_pu=branch.number("Resistance (p.u.)", 0),
        charging_pu=branch.number("Shunt susceptance (p.u.)", 0),
        tap=branch.number("Tap ratio (p.u.)", 1),
        shift_deg=degrees(branch.number("Phase shift (rad)", 0)),
        min_angle_deg=_angle_limit_deg(branch, "Minimum", -inf),
        max_angle_deg=_angle_limit_deg(branch, "Maximum", inf),
    )
    if line.resistance_pu or line.tap != 1 or line.shift_deg:
        branch.note(
            "DC flows follow 1/(x · tap) and the phase shift, where UnitCommitment.jl takes x/(r² + x²)"
        )
    if branch.number("Shunt conductance (p.u.)", 0):
        branch.note("The shunt conductance of a branch is not used, in AC either")
    return line


def read_outage(contingency: Entry) -> Outage | None:
    lines = (*contingency.texts("Affected lines", []), *contingency.texts("Affected branches", []))
    units = (*contingency.texts("Affected generators", []), *contingency.texts("Affected units", []))
    if lines or units:
        return Outage(name=contingency.name, place=contingency.place, lines=lines, units=units)
    contingency.close()
    contingency.note("Contingencies that affect nothing are left out")
    return None

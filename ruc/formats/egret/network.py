"""The buses, loads, branches, interfaces and contingencies of an Egret file."""

from collections import defaultdict
from dataclasses import replace
from math import inf

from ruc.case import Bid, Bus, DcLine, Interface, Line, Outage
from ruc.case.series import Flags, Series
from ruc.formats.conventions.interface_names import apart_from_lines
from ruc.formats.diagnostics import Fault
from ruc.formats.egret.element import Element
from ruc.formats.egret.penalties import hard_limit_price
from ruc.formats.files.json_records import as_number, combine, copper_plate, total
from ruc.runtime.words import count

_FLOW_KEYS = ("pf", "qf", "pt", "qt", "pf_violation", "rating_short_term")


class Network:
    def __init__(self, system: Element, elements: Element) -> None:
        self._system = system
        self._has_outages = bool(elements.get("contingency"))
        self._at_bus: dict[str, dict[str, list[Series]]] = defaultdict(lambda: defaultdict(list))
        buses = elements.each("bus", "bus", self._bus, vital=True)
        self._bus_names = set(elements.get("bus") or ())
        loads = elements.each("load", "load", self._load)
        self.bids = tuple(bid for bids in loads for bid in bids)
        elements.each("shunt", "shunt", self._shunt)
        self.buses = tuple(map(self._loaded, buses))
        for name in sorted(self._at_bus.keys() - {bus.name for bus in buses}):
            elements.diagnostics.note("Load on a bus that is out of service is left out", name)
        self.lines = elements.each("branch", "branch", self._line, vital=True)
        self._out_of_service = set(elements.get("branch") or ()) - {line.name for line in self.lines}
        self.dc_lines = elements.each("dc_branch", "dc_branch", _dc_line)
        self.outages = elements.each("contingency", "contingency", self._outage)
        interfaces = elements.each("interface", "interface", self._interface)
        self.interfaces = apart_from_lines(interfaces, self.lines, system.diagnostics)
        self.base_mva = self._base_mva()
        if not elements.get("branch") and not self.dc_lines:
            self.lines = copper_plate(buses, system.diagnostics)

    def _base_mva(self) -> float:
        base_mva = self._system.number("baseMVA", 100)
        if base_mva != 1 or any(line.shift_deg for line in self.lines):
            return base_mva
        # Files in plain MW say 1. The base changes no flow, but on 1 MVA the angles would bar all switching.
        if self.lines:
            self._system.diagnostics.note("baseMVA is 1, so reactances are taken to be on 100 MVA")
        return 100.0

    def _bus(self, bus: Element) -> Bus:
        bus.skip("id", "matpower_bustype", "vm", "va", "lmp", "pl", "p_balance_violation", "zone")
        return Bus(
            name=bus.name,
            place=bus.place,
            zone=bus.text("area", ""),
            reference=bus.name == self._system.text("reference_bus", ""),
            base_kv=bus.number("base_kv", 0),
            min_voltage_pu=bus.number("v_min", 0.9),
            max_voltage_pu=bus.number("v_max", 1.1),
        )

    def _loaded(self, bus: Bus) -> Bus:
        return replace(bus, **{field: total(parts) for field, parts in self._at_bus[bus.name].items()})  # type: ignore[arg-type]

    def _add(self, bus: str, field: str, amount: Series, share: float = 1.0) -> None:
        if bus not in self._bus_names:
            raise Fault(f"bus {bus} is not among the buses")
        self._at_bus[bus][field].append(combine(lambda value: share * value, amount))

    def _load(self, load: Element) -> list[Bid]:
        """A bid for a load with a price. A fixed load is added to its buses, and gives no bid."""
        load.skip("area", "zone", "p_load_shed", "q_load_shed", "q_price")
        load_mw, load_mvar = load.series("p_load"), load.series("q_load", 0)
        if load.has("p_price"):
            price = load.series("p_price")
            return [Bid(name=load.name, place=load.place, bus=load.text("bus"), max_mw=load_mw, price=price)]
        where = load.need("bus")
        shares = where.get("values") if isinstance(where, dict) else {load.text("bus"): 1}
        if not isinstance(shares, dict):
            raise Fault('"bus" must be a name, or distribution factors by bus')
        for bus, share in shares.items():
            self._add(bus, "load_mw", load_mw, as_number(share, "bus"))
            self._add(bus, "load_mvar", load_mvar, as_number(share, "bus"))
        return []

    def _shunt(self, shunt: Element) -> Element | None:
        if shunt.choice("shunt_type", ("fixed", "variable"), "fixed") != "fixed":
            shunt.note("As in Egret, shunts that are not fixed are left out")
            return None
        self._add(shunt.text("bus"), "shunt_mw", shunt.number("gs", 0))
        self._add(shunt.text("bus"), "shunt_mvar", shunt.number("bs", 0))
        return shunt

    def _outage(self, contingency: Element) -> Outage | None:
        contingency.refuse("violation_penalty", "a penalty for one contingency is")
        contingency.skip("monitored_branches")
        key = "branch_contingency"
        names = contingency.texts(key) if isinstance(contingency.need(key), list) else [contingency.text(key)]
        if lines := tuple(name for name in names if name not in self._out_of_service):
            return Outage(name=contingency.name, place=contingency.place, lines=lines)
        contingency.note("Contingencies with no branch in service are left out")
        return None

    def _interface(self, interface: Element) -> Interface | None:
        interface.skip(*_FLOW_KEYS)
        names = interface.texts("lines")
        weights = interface.numbers("line_orientation")
        if len(names) != len(weights):
            raise Fault(f'has {len(names)} "lines" but {count(len(weights), "value")} of "line_orientation"')
        lines = [
            pair
            for pair in zip(names, weights, strict=True)
            if pair[1] and pair[0] not in self._out_of_service
        ]
        price = interface.optional("violation_penalty")
        if not lines or (price is not None and price <= 0):
            interface.note("Interfaces with no line in service, or no penalty, are left out")
            return None
        return Interface(
            name=interface.name,
            place=interface.place,
            lines=tuple(lines),
            min_mw=interface.series("minimum_limit", -inf),
            max_mw=interface.series("maximum_limit", inf),
            overload_price=price or hard_limit_price(self._system),
        )

    def _line(self, branch: Element) -> Line:
        branch.skip(*_FLOW_KEYS, "transformer_tap_ratio", "transformer_phase_shift")
        if max(branch.number("angle_diff_min", -inf), -branch.number("angle_diff_max", inf)) > -90:
            branch.note("As in Egret's unit commitment, angle limits do not hold")
        limit_mw, price = branch.series("rating_long_term", inf), branch.optional("violation_penalty")
        if price is not None and price <= 0:
            branch.note("As in Egret, a branch whose penalty is not above 0 has no limit")
            limit_mw, price = inf, None
        # Egret leaves a branch with no emergency rating free after a contingency.
        emergency = branch.has("rating_emergency") or self._has_outages
        transformer = branch.choice("branch_type", ("line", "transformer"), "line") == "transformer"
        return Line(
            name=branch.name,
            place=branch.place,
            from_bus=branch.text("from_bus"),
            to_bus=branch.text("to_bus"),
            reactance_pu=branch.number("reactance"),
            limit_mw=limit_mw,
            emergency_limit_mw=branch.series("rating_emergency", inf) if emergency else None,
            tap=branch.number("transformer_tap_ratio", 1) if transformer else 1.0,
            shift_deg=branch.number("transformer_phase_shift", 0) if transformer else 0.0,
            in_service=_available(branch),
            overload_price=price,
            resistance_pu=branch.number("resistance", 0),
            charging_pu=branch.number("charging_susceptance", 0),
        )


def _dc_line(branch: Element) -> DcLine:
    branch.skip(*_FLOW_KEYS, "rating_emergency")
    limit_mw = combine(
        lambda mw, on: mw if on else 0.0, branch.series("rating_long_term"), _available(branch)
    )
    return DcLine(
        name=branch.name,
        place=branch.place,
        from_bus=branch.text("from_bus"),
        to_bus=branch.text("to_bus"),
        min_mw=combine(lambda mw: 0.0 - mw, limit_mw),
        max_mw=limit_mw,
    )


def _available(branch: Element) -> Flags:
    return combine(lambda out: not out, branch.series("planned_outage", 0))

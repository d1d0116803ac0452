from dataclasses import replace

import numpy as np
import pytest

import ruc
from candidate_screening import Snapshot, screen_splits
from candidate_screening.arrangements import BusFlows
from tests.oracle.cases import random_network
from tests.oracle.splits import hub, split, typed_in
from tests.oracle.textbook import power_flow

HUB = Snapshot(
    from_bus=np.array([0, 0, 1, 1]),
    to_bus=np.array([1, 1, 2, 2]),
    susceptance=np.array([10, 10, 10, 2.5]),
    flow_mw=np.array([40.0, 40.0, 64.0, 16.0]),
    may_open=np.full(4, True),
    shadow_price=np.array([0.0, 80.0, 0.0, 0.0]),
    violation_mw=np.zeros(4),
    price=np.array([10.0, 50.0, 50.0]),
    offer_price=np.array([10.0, 0.0, 50.0]),
)


@pytest.mark.parametrize("by", ["cr", "lodf"])
def test_the_hub_by_arithmetic(by):
    (best,) = screen_splits(HUB, {1: []}, 5, by)
    assert (best.bus, best.lines, best.injections) == (1, (1, 3), ())
    # The weak line falls from 40 MW to 2/7 of 80, at $80 a MW.
    assert best.lodf_saving == pytest.approx(80 * (40 - 80 * 2 / 7))
    # The coupler carries 24 MW, and a MW on the bars' lines is worth 40 · 10/12.5 and -40 · 10/20.
    assert best.congestion_rent == pytest.approx(24 * (32 + 20))


def test_ruc_measures_the_hub_alike():
    assert ruc.run(hub(), method="cr", actions="splits").candidates.congestion_rent.tolist() == pytest.approx(
        [24 * 52]
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_estimate_is_the_change_in_the_binding_flows_at_their_shadow_prices(seed):
    case, rng = random_network(seed, 7, 16), np.random.default_rng(seed)
    load_mw = rng.normal(0, 80, 7)
    load_mw -= load_mw.mean()
    case = replace(
        case, units=(), buses=tuple(replace(b, load_mw=mw) for b, mw in zip(case.buses, load_mw, strict=True))
    )
    flow_mw, shadow_price = power_flow(case, -load_mw), rng.normal(0, 20, 16) * (np.arange(16) < 3)
    ptdf = np.array([power_flow(case, np.eye(7)[bus] - np.eye(7)[0]) for bus in range(7)])
    ends = np.array([(case.bus_index[k.from_bus], case.bus_index[k.to_bus]) for k in case.lines]).T
    hour = replace(
        HUB,
        from_bus=ends[0],
        to_bus=ends[1],
        susceptance=np.array([1 / line.reactance_pu for line in case.lines]),
        flow_mw=flow_mw,
        shadow_price=shadow_price,
        price=30 - ptdf @ shadow_price,
    )
    found = screen_splits(hour, {bus: [-mw] for bus, mw in enumerate(load_mw)}, 8, "lodf")
    assert len(found) == 8
    for each in found:
        typed, couplers = typed_in(
            case, [split(f"b{each.bus}", *(f"L{k}" for k in each.lines), *["load"] * len(each.injections))]
        )
        after_mw = power_flow(typed, -typed.load_mw[0], couplers)[:16]
        assert each.lodf_saving == pytest.approx(shadow_price @ (flow_mw - after_mw))


def random_bus(rng, lines, injections):
    susceptance, outflow_mw, price = (
        rng.uniform(5, 20, lines),
        rng.normal(0, 50, lines + injections),
        rng.normal(0, 5, lines),
    )
    price -= susceptance @ price / susceptance.sum()
    return BusFlows(susceptance, (outflow_mw - outflow_mw.mean())[None], price[None])


@pytest.mark.parametrize("seed", range(10))
def test_a_large_bus_keeps_nearly_its_best_arrangement_among_a_few(seed):
    bus = random_bus(np.random.default_rng(seed), 13, 4)
    few, every = bus.arrangements(), bus.arrangements(2**17)
    assert len(every) == (2**12 - 14) * 2**4 > 30 * len(few)
    assert bus.congestion_rents(few).max() >= 0.95 * bus.congestion_rents(every).max()


def test_a_bus_of_sixty_lines_is_not_enumerated():
    assert 0 < len(random_bus(np.random.default_rng(0), 60, 20).arrangements()) < 80**2


def test_a_split_that_cuts_the_network_is_no_candidate():
    assert all(each.lines != (2, 3) for each in screen_splits(HUB, {1: [25.0, -25.0]}, 99))


@pytest.mark.parametrize(
    ("arguments", "message"), [(({3: []}, 5), "no bus 3"), (({1: []}, 5, "pc"), "cr or lodf")]
)
def test_a_wrong_argument_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        screen_splits(HUB, *arguments)

import pytest

import ruc


def test_each_combination_has_the_cost_that_its_limits_allow():
    # 17 MW reach the city with all lines closed, 60 with E open and all of it with B and D, at $10 for $50.
    table = ruc.sweep(ruc.read("non-commutative"), [5], [0, 1, 2], [1, 0.5]).sweep
    assert list(zip(table.load_level, table.max_open, strict=True)) == [
        (level, most) for level in (1, 0.5) for most in (0, 1, 2)
    ]
    assert list(table.baseline_cost) == pytest.approx([170 + 83 * 50] * 3 + [170 + 33 * 50] * 3)
    assert list(table.cost) == pytest.approx([4320, 600 + 40 * 50, 1000, 1820, 500, 500])
    assert list(table.congestion_removed_pct[:3]) == pytest.approx([0, 100 * 1720 / 3320, 100])
    assert list(table.lines_open) == [0, 1, 2, 0, 1, 1]


def test_one_candidate_cannot_find_a_pair():
    table = ruc.sweep(ruc.read("non-commutative"), [1, 5], 2).sweep
    assert table.lines_open[0] <= 1
    assert table.cost[0] >= 2600 - 1e-6
    assert table.cost[1] == pytest.approx(1000)


def test_load_that_cannot_be_served_is_a_penalty_and_no_cost():
    (row,) = ruc.sweep(ruc.read("non-commutative"), 5, 2, 2.5).sweep.itertuples()
    assert (row.cost, row.penalty) == pytest.approx((100 * 10 + 100 * 50, 50 * 10_000))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"candidates": []}, "--candidates needs at least one value"),
        ({"candidates": [5, 0]}, "--candidates must be at least 1"),
        ({"max_open": [1.5]}, "--max-open must be a whole number"),
        ({"load_levels": [1, -1]}, "--load-levels takes shares of the load above 0"),
        ({"load_levels": float("nan")}, "--load-levels takes shares of the load above 0"),
        ({"load_levels": "high"}, "--load-levels takes shares of the load above 0"),
        ({"method": "crr"}, "did you mean cr"),
    ],
)
def test_bad_values_are_refused(given, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.sweep(ruc.read("non-commutative"), **given)


def test_a_load_level_may_be_a_percentage():
    table = ruc.sweep(ruc.read("non-commutative"), 5, 0, "50%, 1000%").sweep
    assert (list(table.load_level), table.cost[0]) == ([0.5, 10], pytest.approx(170 + 33 * 50))

"""A result's own commitment, held fixed, gives that result."""

import pytest

import ruc
from tests.oracle.cases import column, objective


@pytest.mark.parametrize(("name", "cost"), [("offline_reserve", 2 * 50 * 10), ("nothing_to_commit", 50 * 10)])
def test_a_fixed_commitment_gives_the_same_result(inputs, name, cost):
    case = ruc.read(inputs / "own" / name)
    first = ruc.run(case)
    again = ruc.run(case, commitment=first, commit="fixed")
    assert (objective(first), objective(again)) == pytest.approx((cost, cost))
    assert (column(again, "dispatch", "on") == column(first, "dispatch", "on")).all()

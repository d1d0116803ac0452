"""The model and the verifier, written apart, agree on random cases that use every feature."""

import pytest

import ruc
from ruc.results.result import load_result
from ruc.verify import find_faults
from tests.marks import slow_at
from tests.oracle.draw import Draw
from tests.oracle.every_feature import random_case, random_options

pytestmark = pytest.mark.usefixtures("blank_reports")


@pytest.mark.parametrize("seed", slow_at([0, 1, 2, 3, 34, 76], 2, 3, 34))
def test_a_random_study_holds_after_a_round_trip(seed, tmp_path):
    draw = Draw(seed)
    result = ruc.run(random_case(draw), **random_options(draw))
    assert find_faults(load_result(result.save(tmp_path / "out"))) == []

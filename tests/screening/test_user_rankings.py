import sys

import numpy as np
import pytest

import ruc
from tests.oracle.cases import changed, objective, triangle

MODULE = "def weakest(hour):\n    return abs(hour.shadow_price).argsort()[::-1][:1]\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder with a module of rankings."""
    (tmp_path / "my_rankings.py").write_text(MODULE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield tmp_path
    sys.modules.pop("my_rankings", None)


def test_only_the_lines_of_a_function_may_open():
    assert objective(ruc.run(triangle(), method=lambda hour: [2]), "switched") == pytest.approx(1500)
    result = ruc.run(triangle(), method=lambda hour: iter([0, 0, np.int64(1)]))
    assert objective(result, "switched") == pytest.approx(3900)
    assert result.candidates.line.tolist() == ["ab", "bc"]


def test_a_function_in_the_working_folder_is_found_by_name_even_by_workers(folder):
    result = ruc.run(triangle((150.0,) * 4), method="my_rankings:weakest", workers=2)
    assert result.switching.line.tolist() == ["ac"] * 4
    assert result.summary["options"]["method"] == "my_rankings:weakest"


def test_another_package_registers_a_ranking(folder):
    (record := folder / "my_rankings-1.0.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: my-rankings\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[ruc.rankings]\nweak = my_rankings:weakest\n")
    sys.path.insert(0, str(folder))
    assert ruc.run(triangle(), method="weak").switching.line.tolist() == ["ac"]


def test_a_ranking_that_writes_to_its_snapshot_harms_nothing():
    def scribble(hour):
        for array in vars(hour).values():
            array[:] = array[::-1].copy()
        hour.may_open[:] = True
        return [0, 1, 2]

    assert objective(ruc.run(triangle(), method=scribble), "switched") == pytest.approx(1500)
    assert ruc.run(triangle(), method=scribble, keep_closed=["ac"]).switching.empty


@pytest.mark.parametrize("answer", [None, [3], [-1], ["ac"], [0.5], [True], np.ones(3, dtype=bool), 2])
def test_a_wrong_answer_is_the_rankings_fault(answer):
    def mine(hour):
        return answer

    with pytest.raises(ruc.InputError, match=r"mine.*line indices from 0 to 2"):
        ruc.run(triangle(), method=mine)


def test_a_ranking_that_raises_is_named_with_its_error():
    with pytest.raises(ruc.InputError, match="ZeroDivisionError"):
        ruc.run(triangle(), method=lambda hour: 1 / 0)


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("pcrr", "did you mean pccr"),
        ("my_rankings:strongest", "strongest"),
        ("nowhere:f", "nowhere"),
        (7, "7"),
        (["cr", "pc"], "cr"),
    ],
)
def test_a_method_that_does_not_exist_is_refused(folder, method, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.run(triangle(), method=method)


def test_a_ranking_may_go_by_loading_and_by_name():
    seen = []

    def by_loading(hour):
        seen.append(hour)
        return np.argsort(-np.abs(hour.flow_mw) / hour.limit_mw)

    result = ruc.run(
        changed(triangle(), "lines", "ab", emergency_limit_mw=250), method=by_loading, candidates=1
    )
    assert result.candidates.line[0] == "ac"
    assert (list(seen[0].limit_mw), list(seen[0].emergency_limit_mw)) == ([200, 200, 60], [250, 200, 60])
    assert (list(seen[0].line_names), list(seen[0].bus_names)) == (["ab", "bc", "ac"], ["a", "b", "c"])

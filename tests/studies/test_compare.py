import pytest

import ruc
from ruc.report import write_report
from tests.oracle.cases import objective, random_day, triangle


def test_each_column_is_what_that_method_gives_alone():
    case, methods = random_day(0), ["line_profit", "cr", "greedy"]
    result = ruc.compare(case, methods)
    assert list(result.comparison) == ["hour", "none", *methods]
    alone = {method: ruc.run(case, method=method) for method in ["none", *methods]}
    for method, each in alone.items():
        assert result.comparison[method].tolist() == pytest.approx(each.hourly_costs.switched_cost.tolist())
    best = min(objective(each, "switched") for each in alone.values())
    assert objective(result, "switched") == pytest.approx(best, abs=5)


def test_the_table_of_methods_adds_up_the_day():
    def idle(hour):
        return []

    table = ruc.compare(triangle((150.0, 120.0)), ["cr", idle]).methods.set_index("method")
    baseline, saving = 3900 + 2400, 2400 + 1200
    figures = [
        "cost",
        "penalty",
        "saving",
        "saving_pct",
        "congestion_removed_pct",
        "lines_open",
        "switchings",
    ]
    expected = [baseline - saving, 0, saving, 100 * saving / baseline, 100, 1, 1]
    assert table.loc["cr", figures].tolist() == pytest.approx(expected)
    for method in ("none", "idle"):
        assert table.loc[method, figures].tolist() == pytest.approx([baseline, 0, 0, 0, 0, 0, 0])


def test_an_avoided_penalty_is_not_shown_as_a_saving():
    table = ruc.compare(triangle(), "cr", overload_price=30).methods
    assert table.penalty.tolist() == pytest.approx([1200, 0])
    assert table.saving.tolist() == pytest.approx([0, 0])


@pytest.mark.parametrize(
    ("methods", "message"),
    [([], "at least one"), ("cr,gredy", "did you mean greedy"), ([lambda h: [0], lambda h: [1]], "own name")],
)
def test_a_bad_list_of_methods_is_refused(methods, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.compare(triangle(), methods)


@pytest.mark.slow
def test_each_methods_topologies_are_those_that_it_gives_alone():
    case, methods = random_day(8), ["line_profit", "cr", "greedy"]
    kept = ruc.compare(case, methods).topologies
    assert len(kept)
    for method in ["none", *methods]:
        alone = ruc.run(case, method=method).switching
        assert kept[kept.method == method][["hour", "line"]].to_numpy().tolist() == (
            alone[["hour", "line"]].to_numpy().tolist()
        )


def test_a_ranking_may_have_the_name_of_a_column_of_text(tmp_path):
    def lines(hour):
        return []

    stored = ruc.load_result(ruc.compare(triangle(), ["cr", lines]).save(tmp_path / "out"))
    assert ruc.find_faults(stored) == []
    write_report(stored, tmp_path / "report.html")
    assert "<td>3,900.00</td><td>1,500.00</td><td>3,900.00</td>" in (tmp_path / "report.html").read_text(
        "utf-8"
    )

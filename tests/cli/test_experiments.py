import pandas as pd
import pytest


def test_sweep_prints_and_writes_its_table(cli):
    code, said, _ = cli("sweep", "non-commutative", "--candidates", "5", "--max-open", "1,2")
    assert code == 0
    assert "2,600.00" in said
    assert list(pd.read_csv("results-sweep/sweep.csv").cost) == pytest.approx([2600, 1000])


def test_sample_takes_its_fuels_from_a_table_of_units(cli, tmp_path):
    (tmp_path / "fuels.csv").write_text("name,fuel\nCheap,coal\n")
    command = "sample non-commutative --units fuels.csv --samples 1 --variants exact --fuel-prices Coal=2"
    assert cli(*command.split()).code == 0
    (row,) = pd.read_csv("results-sample/samples.csv").itertuples()
    assert row.cost == pytest.approx(100 * 10 * row.coal_price / 2)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("sweep five-bus --candidates 5,many", "--candidates takes whole numbers"),
        ("sweep five-bus --load-levels 0", "--load-levels takes shares of the load above 0"),
        ("sample ieee118 --fuel-prices 2,4", "--fuel-prices takes pairs"),
        ("sample five-bus", "nothing would vary"),
    ],
)
def test_bad_input_exits_with_2(cli, command, message):
    code, _, said = cli(*command.split())
    assert code == 2
    assert message in said

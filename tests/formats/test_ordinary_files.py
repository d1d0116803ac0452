"""Files as other tools write them, each with a cost that can be worked out on paper."""

import pytest

import ruc
from tests.oracle.cases import objective


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("inf_pmax.m", 12 * 120),
        ("named_buses.m", 0.05 * 120**2 + 12 * 120),
        ("interface_1.m", 10 * 60 + 50 * 40),
        ("revision_32.raw", 15 * 120),
        ("twin_circuit.raw", 15 * 100 + 40 * 20),
        ("zero_windv.raw", 15 * 120),
        ("rts_no_category", 24 * 10 * 100),
        ("rts_plain_reserve", 24 * 10 * 100),
        ("egret_same_name.json", 3 * 10 * 75 + 50 * (25 + 75 + 45)),
        ("ucjl_branches.json", 10 * 20 + 1000 * 30),
        ("ucjl_hard_balance.json", 50 * 50),
    ],
)
def test_an_ordinary_file_gives_its_cost(inputs, name, cost):
    units = inputs / "others/raw_units.csv" if name.endswith(".raw") else None
    result = ruc.run(ruc.read(inputs / "others" / name, units=units), method="none", gap=0)
    assert objective(result) == pytest.approx(cost)
    assert ruc.find_faults(result) == []


def test_an_interface_is_renamed_only_where_a_line_has_its_name(inputs, tmp_path):
    text = (inputs / "others/interface_1.m").read_text()
    (tmp_path / "apart.m").write_text(text.replace("[1 1; 1 2]", "[7 1; 7 2]").replace("[1 -60", "[7 -60"))
    names = [
        ruc.read(path).interfaces[0].name for path in (inputs / "others/interface_1.m", tmp_path / "apart.m")
    ]
    assert names == ["interface 1", "7"]


@pytest.mark.parametrize(
    "names",
    [
        "mpc.bus_name = cellstr(['Hill'; 'Town']);",
        "mpc.bus_name{2} = 'Town';",
        'mpc.branch_name = ["HT"];',
        "mpc.gen_name = {'a', 'b'}.';",
    ],
)
def test_lists_of_names_change_nothing(inputs, tmp_path, names):
    plain = inputs / "others/inf_pmax.m"
    (tmp_path / plain.name).write_text(plain.read_text() + names)
    assert ruc.read(tmp_path / plain.name) == ruc.read(plain)


def test_a_transposed_table_is_read_and_code_before_it_is_not(inputs, tmp_path):
    text, path = (inputs / "others/interface_1.m").read_text(), tmp_path / "turned.m"
    path.write_text(text.replace("[1 1; 1 2]", "[1 1; -1 2]'") + "mpc.genfuel = cellstr(['ng  '; 'coal']);")
    case = ruc.read(path)
    assert (case.interfaces[0].lines, case.units[1].fuel) == ((("1", -1), ("2", 1)), "coal")
    path.write_text(text.replace("[1 1; 1 2]", "2 * [1 1; 1 2]'"))
    with pytest.raises(ruc.InputError, match="is code"):
        ruc.read(path)


def test_pandapowers_export_of_a_dc_line_is_refused_with_the_remedy(inputs):
    with pytest.raises(ruc.InputError, match=r"lacks the ends of its DC lines; give ruc the net itself"):
        ruc.read(inputs / "others/pandapower_dc_line.mat")


def test_a_raw_file_with_an_apostrophe_in_a_name_is_solved(inputs, tmp_path):
    (tmp_path / "units.csv").write_text("name,price\n1_1,15\n")
    case = ruc.read(inputs / "others/apostrophe.raw", units=tmp_path / "units.csv")
    assert objective(ruc.run(case, method="none", gap=0)) == pytest.approx(15 * 100)

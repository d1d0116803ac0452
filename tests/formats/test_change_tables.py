"""Change tables follow MATPOWER. The values for ``ct_mixed.m`` are those of its 8.1 in Octave."""

import pytest

import ruc
from tests.formats.outage_files import change_table, lost


@pytest.fixture
def read(inputs, tmp_path):
    def laid(option, *rows, case=inputs / "peers/ct_mixed.m"):
        (tmp_path / "changes.m").write_text(change_table(*rows))
        return ruc.read(case, **{option: tmp_path / "changes.m"})

    return laid


@pytest.mark.parametrize(
    ("case", "changes", "load_mw"),
    [("ct_rows", "ct_row2", [0, 80, 60, 0]), ("ct_flex", "ct_rep", [0, 48, 72, 0])],
)
def test_a_bus_is_a_row_and_a_total_counts_dispatchable_load(inputs, case, changes, load_mw):
    read = ruc.read(inputs / f"peers/{case}.m", load=inputs / f"peers/{changes}.m")
    assert read.load_mw[0] == pytest.approx(load_mw)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["CT_TLOAD 3 CT_LOAD_FIX_P CT_REL 2"], (80, 60, 10, 8, -30, -20, -550)),
        (["CT_TAREALOAD 1 CT_LOAD_FIX_P CT_REP 150"], (80, 60, 10, 8, -30, -20, -550)),
        (["CT_TAREALOAD 1 CT_LOAD_FIX_P CT_ADD 25"], (30, 60, 10, 8, -30, -20, -550)),
        (["CT_TAREALOAD 1 CT_LOAD_ALL_PQ CT_REP 180"], (80, 60, 20, 8, -60, -20, -550)),
        (["CT_TAREALOAD 2 -CT_LOAD_DIS_PQ CT_REL 2"], (40, 60, 10, 8, -30, -40, -550)),
        (["CT_TLOAD 5 CT_LOAD_FIX_PQ CT_REL 2"], (40, 60, 10, 16, -30, -20, -550)),
        (
            ["CT_TAREABUS 2 PD CT_ADD 5", "CT_TLOAD 0 -CT_LOAD_ALL_P CT_REL 0.5"],
            (20, 32.5, 10, 8, -15, -10, -500),
        ),
    ],
)
def test_load_changes_as_in_apply_changes(read, rows, expected):
    case = read("load", *(f"1 0 {row};" for row in rows))
    (_, three, two, seven), (_, curved, straight) = case.buses, case.units
    fixed = (three.load_mw, two.load_mw, three.load_mvar, seven.load_mvar)
    assert (*fixed, curved.min_mw, straight.min_mw, curved.cost(-10)) == pytest.approx(expected)


def test_a_dispatchable_load_that_changes_by_hour_is_served_so(read):
    rows = (f"{hour} 0 CT_TAREALOAD 2 -CT_LOAD_DIS_PQ CT_REL {hour - 1};" for hour in (1, 2, 3))
    dispatch = ruc.run(read("load", *rows), method="none").dispatch
    served = dispatch[(dispatch.generator == "4") & (dispatch.stage == "baseline")]
    assert list(served.output_mw) == pytest.approx([0, -20, -40])


def test_the_rows_of_a_case_in_another_format_are_its_order(read, inputs, tmp_path):
    ruc.write_case(ruc.read(inputs / "peers/ct_rows.m"), tmp_path / "grid")
    case = read("load", "1 0 CT_TLOAD 2 CT_LOAD_FIX_P CT_REL 2;", case=tmp_path / "grid")
    assert list(case.load_mw[0]) == [0, 80, 60, 0]
    assert any("in the order of the case" in note for note in case.notes)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("CT_TLOAD 7 CT_LOAD_FIX_P CT_REL 2", "no row 7; give a bus's row"),
        ("CT_TAREALOAD 0 CT_LOAD_FIX_P CT_REL 2", "no area 0"),
        ("CT_TLOAD 1 CT_LOAD_FIX_P CT_REP 5", "bus row 1 has no load to scale to 5 MW"),
        ("CT_TAREALOAD 2 CT_LOAD_DIS_P CT_REP 5", "a dispatchable load into a generator"),
    ],
)
def test_a_change_that_fits_no_load_is_refused(read, row, message):
    with pytest.raises(ruc.InputError, match=f"line 4: .*{message}"):
        read("load", f"1 0 {row};")


def test_an_outage_of_an_area_takes_every_branch_with_an_end_there(read):
    rows = ("1 0 CT_TAREABRCH 2 BR_STATUS CT_REP 0;", "2 0 CT_TAREAGEN 2 GEN_STATUS CT_ADD -1;")
    assert lost(read("outages", *rows)) == [("1", ("1", "2", "4"), ()), ("2", (), ("4",))]

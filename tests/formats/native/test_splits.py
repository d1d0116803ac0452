import shutil
from dataclasses import replace

import pytest

import ruc
from tests.oracle.splits import HUB_SPLIT, hub, split

pytestmark = pytest.mark.usefixtures("blank_reports")

HEADER = "name,bus,kind,element\n"


@pytest.fixture
def read_with(tmp_path):
    def read(text, encoding="utf-8"):
        if not (tmp_path / "hub").exists():
            ruc.write_case(hub(), tmp_path / "hub")
        (tmp_path / "hub" / "splits.csv").write_text(text, encoding=encoding)
        return ruc.read(tmp_path / "hub")

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEADER + "apart,H,line,weak\napart,H,line,long\n", "utf-8"),
        (
            "Our substations\n\nSplit;BUS;Kind;Element;Notes\n"
            "apart;H;Line;weak;x\n;;;;\napart; H ;BRANCH;long;\n",
            "utf-16",
        ),
    ],
)
def test_an_ordinary_table_reads_like_a_clean_one(read_with, text, encoding):
    assert read_with(text, encoding).splits == (HUB_SPLIT,)


def test_a_split_and_a_load_may_go_without_a_name(read_with):
    case = read_with("bus,kind,element\nB,line,long\nB,load,\nB,generator,dear\n")
    assert case.splits == (split("B", "long", "load", ("unit", "dear"), name="B"),)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("s,HH,line,weak", "splits.csv, row 2, split s: bus HH is not in the bus table; did you mean H"),
        ("s,A,line,long", "bus A has no line long; it has strong, weak"),
        ("s,H,line,weak\ns,H,unit,cheap", "bus H has no unit cheap; it has none"),
        ("s,H,lien,weak", "kind must be one of line, .*not lien"),
        ("s,B,load,", "it moves no line"),
        ("s,B,line,long\ns,B,load,A", "the load of bus B is named B, not A"),
        ("s,B,line,long\ns,B,line,short", "it moves every line of bus B"),
        ("s,H,line,weak\ns,H,line,weak", "line weak is listed more than once"),
        (
            "s,H,line,weak\ns,B,line,long",
            "splits.csv, row 3: split s is at bus H; give this one another name",
        ),
        ("s,,line,weak", "it needs a bus"),
    ],
)
def test_a_fault_is_named_with_its_place(read_with, rows, message):
    with pytest.raises(ruc.InputError, match=message):
        read_with(HEADER + rows)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"splits": (replace(HUB_SPLIT, elements=("weak", "long")),)}, "pairs of a kind and a name"),
        ({"splits": (HUB_SPLIT, HUB_SPLIT)}, "another split is named apart"),
        ({"initial_splits": (HUB_SPLIT, split("H", "weak", "short"))}, "bus H has 2 initial splits"),
    ],
)
def test_a_case_made_in_code_is_checked_too(changes, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.run(hub(**changes))


@pytest.mark.parametrize("times", [(), ("2021-03-01T06:00", "2021-03-01T07:00")])
def test_a_results_splits_may_be_copied_into_its_case(times, tmp_path):
    case = hub((200.0, 200.0), day="2021-03-01", times=times)
    first = ruc.run(case, actions="splits")
    ruc.write_case(case, tmp_path / "hub")
    shutil.copy(first.save(tmp_path / "out") / "splits.csv", tmp_path / "hub")
    assert ("time" in first.splits, set(first.splits.hour)) == (bool(times), {1, 2})
    again = ruc.run(ruc.read(tmp_path / "hub"), actions="splits")
    assert len(again.case.splits) == 1
    assert again.splits.equals(first.splits)


def test_each_arrangement_of_some_hours_is_one_split(read_with, tmp_path):
    rows = [
        "1,H,line,weak",
        "1,H,line,long",
        "2,H,line,weak",
        "2,H,line,short",
        "3,H,line,long",
        "3,H,line,weak",
    ]
    case = read_with("\n".join(["hour,bus,kind,element", *rows]))
    assert case.splits == (split("H", "weak", "long", name="H"), split("H", "weak", "short", name="H (2)"))
    assert "splits.csv: its hours were left out, so each split may be taken in any hour" in case.notes
    (tmp_path / "hub" / "splits.csv").rename(tmp_path / "hub" / "initial_splits.csv")
    with pytest.raises(ruc.InputError, match="has several hours; keep the rows that hold at the start"):
        ruc.read(tmp_path / "hub")


def test_a_slip_in_an_hour_does_not_part_a_split(read_with):
    with pytest.raises(ruc.InputError, match="row 3, column hour: 'l' is not an hour"):
        read_with("hour,bus,kind,element\n1,H,line,weak\nl,H,line,long")

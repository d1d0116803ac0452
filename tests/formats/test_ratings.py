"""The three ratings of a line, from each format that has them."""

import pytest

import ruc
from tests.oracle.remedies import bypass


def ratings(line):
    return line.limit_mw, line.emergency_limit_mw, line.short_term_limit_mw


@pytest.mark.parametrize(
    ("rates", "short", "long"),
    [
        ("60 70 80", (60, 80, None), (60, 70, 80)),
        ("60 60 80", (60, 80, None), (60, None, 80)),
        ("60 0 80", (60, 80, None), (60, 80, None)),
        ("60 70 0", (60, 70, None), (60, 70, None)),
        ("60 70 70", (60, 70, None), (60, 70, None)),
    ],
)
def test_matpower_s_rating_b_is_the_long_term_one_and_c_the_short_term_one(
    inputs, tmp_path, rates, short, long
):
    (tmp_path / "grid.m").write_text((inputs / "triangle.m").read_text("cp1252").replace("60\t60\t60", rates))
    assert ratings(ruc.read(tmp_path / "grid.m").lines[2]) == short
    case = ruc.read(tmp_path / "grid.m", emergency_rating="long")
    assert ratings(case.lines[2]) == long
    assert any("changes nothing" in note for note in case.notes) == (short == long)


def test_pss_e_and_rts_gmlc_have_all_three(inputs, tmp_path):
    (costs := tmp_path / "costs.csv").write_text("name,price\n1_G,10\n")
    assert ratings(ruc.read(inputs / "revision_33.raw", units=costs, emergency_rating="Long").lines[0]) == (
        100,
        110,
        120,
    )
    assert ratings(ruc.read(hours=1, emergency_rating="long").lines[0]) == (175, 193, 200)
    assert ratings(ruc.read(hours=1).lines[0]) == (175, 200, None)


def test_another_choice_is_refused():
    with pytest.raises(ruc.InputError, match="must be short or long, not medium"):
        ruc.read("five-bus", emergency_rating="medium")


@pytest.mark.parametrize("name", ["grid", "grid.xlsx", "grid.m", "grid.raw"])
def test_a_short_term_rating_is_written_and_read_back(name, tmp_path):
    ruc.write_case(bypass(short_term_mw=75.0), tmp_path / name)
    (costs := tmp_path / "costs.csv").write_text("name,price\n1_1,10\n2_1,50\n")
    case = ruc.read(tmp_path / name, units=costs if name == "grid.raw" else None, emergency_rating="long")
    assert ratings(case.lines[2]) == (60, None, 75)


@pytest.mark.parametrize(
    ("text", "short_term_mw"),
    [
        ("line,Short-term rating (MW)\nweak,75\n", 75),
        ("name;load dump rating\nweak;75\n", 75),
        ("hour,line,limit_mw,short_term_limit_mw\n1,weak,60,75\n2,weak,60,70\n", (75, 70)),
    ],
)
def test_a_table_of_lines_lays_short_term_ratings_over_a_case(text, short_term_mw, tmp_path):
    (tmp_path / "lines.csv").write_text(text)
    case = ruc.read(bypass((200.0, 200.0)), lines=tmp_path / "lines.csv")
    assert case.lines[2].short_term_limit_mw == short_term_mw


@pytest.mark.slow
def test_under_the_long_term_ratings_the_default_day_costs_what_another_model_found():
    found = ruc.run(ruc.read(emergency_rating="long"), method="none").summary["commitment"]
    assert found["bound"] <= 1_680_898 <= found["objective"] * 1.01
    # Egret's cost under the short-term ratings.
    assert found["objective"] > 1_665_456

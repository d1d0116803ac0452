import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from ruc.formats.files.workbook_writer import write_workbook
from ruc.runtime.csv_text import escape, unescape


@pytest.mark.parametrize("text", ["=SUM(A1)", "+A1", "-2+3", "@x", " =1", "\tx", "'=1"])
def test_a_formula_gets_an_apostrophe(text):
    assert escape(text) == f"'{text}"


@pytest.mark.parametrize("text", ["-5", "+1.5e3", "007", "'tis", "a=b", ""])
def test_other_text_is_left_alone(text):
    assert escape(text) == text


@given(st.text("'=+-@ \t5.a", max_size=5))
def test_escaping_is_reversible(text):
    assert unescape(escape(text)) == text


def test_a_workbook_keeps_text_as_text_and_numbers_exact(tmp_path):
    table = pd.DataFrame(
        {"line": ["=SUM(A1)", "007", "#N/A"], "mw": [0.1 + 0.2, math.nan, 1200.5], "hour": [1, 2, 3]}
    )
    write_workbook(tmp_path / "out.xlsx", {"flows": table})
    sheet = load_workbook(tmp_path / "out.xlsx")["flows"]
    assert list(sheet.values)[1:] == [("=SUM(A1)", 0.1 + 0.2, 1), ("007", None, 2), ("#N/A", 1200.5, 3)]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert sheet["A1"].font.bold
    assert sheet.freeze_panes == "A2"

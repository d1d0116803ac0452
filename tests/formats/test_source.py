import gzip
from datetime import date, datetime

import pytest

from ruc.formats.dates import parse_day
from ruc.formats.files import source
from ruc.runtime.errors import InputError


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_reads_alike(encoding, newline):
    assert source.decode(f"name{newline}Zürich €{newline}".encode(encoding), "a.csv") == "name\nZürich €\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("name", ["A", "é", "€", "Café", "Øst", "São João", "“x”", "a\xa0b", "Œuvre"])
def test_one_accent_in_a_short_file_reads_exactly(name, encoding, caplog):
    assert (source.decode(f"name\n{name}".encode(encoding), "a.csv"), caplog.text) == (f"name\n{name}", "")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_an_accent_at_the_end_of_a_long_file_counts(encoding):
    text = "1,2.5\n" * 100_000 + "Zürich\n"
    assert source.decode(text.encode(encoding), "a.csv") == text


@pytest.mark.parametrize(
    ("data", "text"), [(b"", ""), (b"A\r\r\nB\r\r\n\x1a", "A\nB\n"), (b"\x1b[31mA", "\x1b[31mA")]
)
def test_an_empty_file_and_control_characters_are_text(data, text):
    assert source.decode(data, "a.csv") == text


@pytest.mark.parametrize("data", ["name\nZürich\n".encode() + b"\xe9\n", "name\n线路亍\n".encode("gbk")])
def test_a_stray_byte_or_another_code_page_is_warned_of(data, caplog):
    assert source.decode(data, "a.csv").startswith("name\n")
    assert "a.csv was read as" in caplog.text


@pytest.mark.parametrize(
    "data", ["name\nA\n".encode("utf-16")[:-1], bytes(range(256))], ids=["cut", "binary"]
)
def test_bytes_that_are_no_text_are_refused_with_the_remedy(data):
    with pytest.raises(InputError, match=r"a\.csv is not text .* save it again as UTF-8"):
        source.decode(data, "a.csv")


def test_gzip_is_known_by_content(tmp_path):
    (tmp_path / "a.txt").write_bytes(gzip.compress(b"grid"))
    assert source.read_bytes(tmp_path / "a.txt") == b"grid"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (bytes(1001), "larger than the limit"),
        (gzip.compress(bytes(1001)), "unpacked, is larger than the limit"),
        (gzip.compress(b"grid")[:-6], "cut short"),
    ],
    ids=["large", "bomb", "cut"],
)
def test_a_file_too_large_or_damaged_is_refused(tmp_path, monkeypatch, data, message):
    monkeypatch.setattr(source, "MOST_BYTES", 1000)
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=message):
        source.read_bytes(tmp_path / "a")


@pytest.mark.parametrize(
    ("text", "message"),
    [('{\n "a": }', "line 2, column 7"), ("[" * 200_000, "nested"), ('{"a": 1, "a": 2}', '"a" twice')],
    ids=["syntax", "nesting", "repeat"],
)
def test_bad_json_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        source.parse_json(text, "a.json")


@pytest.mark.parametrize(
    "day",
    [
        *("2020-07-15", "15/07/2020", "7/15/2020", "15.7.2020", "20200715", "2020/7/15", "15 Jul 2020"),
        *("July 15th, 2020", "2020-07-15T00:00:00", date(2020, 7, 15), datetime(2020, 7, 15)),
    ],
)
def test_a_day_reads_in_any_clear_spelling(day):
    assert parse_day(day) == date(2020, 7, 15)


@pytest.mark.parametrize(
    ("day", "message"),
    [("03/04/2020", "2020-03-04 or 2020-04-03"), ("2020-02-30", "not a day"), ("15/07/20", "not a day")],
)
def test_an_unclear_day_is_refused(day, message):
    with pytest.raises(InputError, match=message):
        parse_day(day)

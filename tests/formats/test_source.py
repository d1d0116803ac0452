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
    assert source.decode(f"name{newline}Zürich €{newline}".encode(encoding)) == "name\nZürich €\n"


def test_a_stray_byte_leaves_the_rest_of_utf_8_whole():
    assert source.decode("Zürich".encode() + b" \xe9") == "Zürich é"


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

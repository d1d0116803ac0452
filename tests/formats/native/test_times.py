"""Hours as markets write them. Each load counts the periods, so that a wrong order shows."""

import random
import re
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from openpyxl import Workbook

import ruc
from ruc.formats.native.hourly.layouts import header_keys, read_hourly
from ruc.formats.native.sheet.files import list_tables

JULY, SPRING, FALL = "2024-07-15", "2024-03-10", "2024-11-03"
CLOCK_HOURS = {JULY: range(24), SPRING: [0, 1, *range(3, 24)], FALL: [0, 1, *range(1, 24)]}


def down(header, labels, name="A"):
    return "\n".join([f"{header},{name}", *(f"{label},{mw}" for mw, label in enumerate(labels, 1))])


def starts(day):
    return tuple(f"{day}T{hour:02}:00" for hour in CLOCK_HOURS[day])


def counts(case):
    return case.buses[0].load_mw == tuple(range(1, case.periods + 1))


def stamps(form, first=0, count=24, minutes=60):
    midnight = datetime.fromisoformat(JULY)
    return [f"{midnight + timedelta(minutes=minutes * step):{form}}" for step in range(first, first + count)]


def hours(form, numbers=range(1, 25)):
    return [form.format(number) for number in numbers]


A_DAY = [
    ("Timestamp", stamps("%Y-%m-%d %H:%M:%S")),
    ("datetime", stamps("%Y-%m-%dT%H:%M:%S.000")),
    ("Time", stamps("%m/%d/%Y %I:%M %p")),
    ("Date/Time", stamps("%d.%m.%Y %H:%M")),
    ("Date", stamps("%m/%d/%y %H:%M")),
    ("hour", stamps("%d-%b-%Y %H:%M")),
    ("", stamps("%Y-%m-%d %H:%M")),
    ("Time Stamp", stamps('"%a, %d %B %Y %H:%M"')),
    ("timestamp", stamps("%Y%m%d%H%M")),
    ("timestamp", [45488 + hour / 24 for hour in range(24)]),
    ("Interval Ending", stamps("%Y-%m-%d %H:%M", first=1)),
    ("Timestamp", stamps("%Y-%m-%d %H:%M", first=1)),
    ("Hour Ending", hours("07/15/2024 {:02}:00")),
    ("Date (HE)", hours("07/15/2024 {:02}")),
    ("MTU", stamps("%d.%m.%Y %H:%M - %d.%m.%Y %H:59")),
    ("Date,HE", hours("07/15/2024,{}")),
    ("Date,Hour", hours("15 Jul 2024,{}", range(24))),
    ("Date,Hour Beginning", hours("20240715,{}", range(24))),
    ("OPR_DT,OPR_HR", hours("2024-07-15,{}")),
    ("Date,Day,Hour", hours("2024-07-15,Monday,HE{:02}")),
    ("Date,Time", hours("2024-07-15 00:00:00,{}:00")),
    ("Date,Hour Ending", hours("2024-07-15,{}:00", [*range(1, 24), 0])),
    ("Date,Hour", ["2024-07-15,1", *hours(",{}", range(2, 25))]),
    ("Year,Month,Day,Period", hours("2024,7,15,{}")),
    ("Year,Month,Day,Hour,Minute", hours("2024,Jul,15,{},0", range(24))),
    ("hour,time", [f"{hour},{stamp}" for hour, stamp in enumerate(starts(JULY), 1)]),
    ("Interval Start,Interval End", map(",".join, zip(stamps("%F %R"), stamps("%F %R", 1), strict=True))),
]


@pytest.mark.parametrize(("header", "labels"), A_DAY)
def test_a_dated_day_sets_the_times(one_bus, header, labels):
    case = one_bus(load=down(header, labels))
    assert (case.day, case.period_min, case.times, counts(case)) == (JULY, 60, starts(JULY), True)


UNDATED = [
    *(hours(form) for form in ("HE {}", "HE{:02}", "H{}", "Hour {}", "{:02}:00", "{}:00:00", "he_{}")),
    *(hours(form, range(24)) for form in ("{:02}:00", "HB {}")),
    [f"{hour:02}:00-{hour + 1:02}:00" for hour in range(24)],
    stamps("%I %p"),
]


@pytest.mark.parametrize("labels", UNDATED, ids=lambda labels: labels[0])
def test_labels_with_no_date_number_the_hours_down_across_or_long(one_bus, labels):
    across = f"bus,{','.join(labels)}\nA,{','.join(hours('{}'))}"
    long = down("Node,Hour", [f"A,{label}" for label in labels], "Load (MW)")
    for text in (down("Hour", labels), across, long):
        case = one_bus(load=text)
        assert (case.periods, case.day, case.times, counts(case)) == (24, "", (), True)


def test_a_night_with_no_dates_is_not_sorted_into_a_day(one_bus):
    case = one_bus(load=down("Time", stamps("%H:%M", first=18)))
    assert counts(case)
    assert "hour 1 begins at 18:00" in case.notes[0]


def test_a_row_for_each_day_has_its_hours_across(one_bus):
    text = f"Date,Bus,{','.join(hours('HE{}'))}\n2024-03-11,A,{','.join(hours('{}', range(24, 48)))}\n"
    case = one_bus(load=text + f"{SPRING},A,1,2,,{','.join(hours('{}', range(3, 24)))}")
    assert (case.times[:23], case.times[-1], counts(case)) == (starts(SPRING), "2024-03-11T23:00", True)


@pytest.mark.parametrize(
    "cell",
    [
        lambda hour: datetime(2024, 7, 15) + timedelta(hours=hour, milliseconds=-3 * hour),
        lambda hour: time(hour),
        lambda hour: time((hour + 1) % 24),
        lambda hour: timedelta(hours=hour + 1),
        lambda hour: time(hour + 1) if hour < 23 else datetime(1900, 1, 1),
    ],
)
def test_a_workbooks_cells_of_date_and_time_are_read(one_bus, tmp_path, cell):
    workbook = Workbook()
    for row in [("Date", "Time", "A"), *((date(2024, 7, 15), cell(hour), hour + 1) for hour in range(24))]:
        workbook.active.append(row)
    workbook.save(tmp_path / "forecast.xlsx")
    case = one_bus({"load": tmp_path / "forecast.xlsx"})
    assert (case.times, counts(case)) == (starts(JULY), True)


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("Timestamp", stamps("%F %R", count=96, minutes=15)),
        ("Interval Ending", stamps("%F %R", first=1, count=96, minutes=15)),
        ("Settlement Date,Settlement Period", hours("2024-07-15,{}", range(1, 97))),
        (
            "Delivery Date,Delivery Hour,Delivery Interval",
            [f"{JULY},{n // 4 + 1},{n % 4 + 1}" for n in range(96)],
        ),
    ],
)
def test_quarters_of_an_hour_set_the_period(one_bus, header, labels):
    case = one_bus(load=down(header, labels))
    assert (case.period_min, case.times, counts(case)) == (15, tuple(stamps("%FT%R", 0, 96, 15)), True)


def test_energy_in_a_quarter_of_an_hour_is_four_times_the_power(one_bus):
    assert one_bus(load=down("Time", ["00:00", "00:15"], "A (MWh)")).buses[0].load_mw == (4, 8)


def fall_with(second, form="{}"):
    return [*hours(form, (1, 2)), second, *hours(form, range(3, 25))]


@pytest.mark.parametrize(
    ("day", "header", "labels"),
    [
        (SPRING, "HE", hours("{}", [1, 2, *range(4, 25)])),
        (SPRING, "HE", hours("{}", [1, *range(3, 25)])),
        (SPRING, "Hour", hours("{}", range(1, 24))),
        (SPRING, "Hour Ending", hours("{:02}:00", [1, 2, *range(4, 25)])),
        (SPRING, "Time", hours("{:02}:00", CLOCK_HOURS[SPRING])),
        *((FALL, "HE", fall_with(second)) for second in ("2", "2*", "02X", "25", "HE 25")),
        (FALL, "HE", hours("{}", range(1, 26))),
        (FALL, "Hour Ending", fall_with("02:00 DST", "{:02}:00")),
        (FALL, "Hour Ending", hours("{:02}:00", [1, *range(1, 25)])),
        (FALL, "HourEnding,DSTFlag", fall_with("02:00,Y", "{:02}:00,N")),
        (FALL, "Hour Beginning,is_dst", ["0,true", "1,true", *hours("{},false", range(1, 24))]),
        (FALL, "Time", hours("{:02}:00", CLOCK_HOURS[FALL])),
    ],
)
def test_a_day_of_23_or_25_hours_is_read_as_markets_write_it(one_bus, day, header, labels):
    case = one_bus(load=down(f"Date,{header}", [f"{day},{label}" for label in labels]))
    assert (case.times, counts(case)) == (starts(day), True)
    assert any("since the clocks change" in note for note in case.notes)


def test_a_flag_and_not_the_order_of_the_rows_tells_the_repeated_hour(one_bus):
    rows = ["1,N,1", "2,Y,3", "2,N,2", "3,N,4"]
    assert counts(one_bus(load="\n".join(["Date,HE,DST Flag,A", *(f"{FALL},{row}" for row in rows)])))


def test_the_setting_day_dates_hours_that_have_no_date(one_bus):
    load = down("HE", [1, 2, *range(4, 25)])
    with pytest.raises(
        ruc.InputError, match="03:00 is missing; if the clocks change on that day, give its date"
    ):
        one_bus(load=load)
    assert one_bus(load=load, case=f"setting,value\nday,{SPRING}").times == starts(SPRING)


CHANGES = [("America/Chicago", SPRING), ("America/Chicago", FALL), ("Europe/Berlin", "2024-03-31")]
CHANGES += [("Europe/London", "2024-10-27"), ("Australia/Sydney", "2024-04-07"), ("Asia/Kolkata", JULY)]
SPELLINGS = {
    "Timestamp": lambda start, end: start.isoformat(),
    "Interval Ending": lambda start, end: end.isoformat(" "),
    "datetime_beginning_utc,datetime_beginning_ept": lambda start, end: (
        f"{start.astimezone(UTC):%F %R},{start:%F %R}"
    ),
    "Time,UTC offset": lambda start, end: f"{start:%d %b %Y %R,%z}",
    "Interval Start": lambda start, end: f"{start:%F %R}",
}


@pytest.mark.parametrize("seed", range(60))
def test_any_span_about_a_change_of_clocks_has_the_times_of_its_zone(one_bus, tmp_path, seed):
    draw = random.Random(seed)
    (zone, day), header = draw.choice(CHANGES), draw.choice(list(SPELLINGS))
    step = timedelta(minutes=draw.choice([15, 30, 60]))
    first = (
        datetime.fromisoformat(day).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC) - draw.randrange(30) * step
    )
    edges = [(first + n * step).astimezone(ZoneInfo(zone)) for n in range(draw.randint(60, 120))]
    top, *rows = down(header, map(SPELLINGS[header], edges[:-1], edges[1:])).split("\n")
    has_offsets = header != "Interval Start"
    rows = draw.sample(rows, len(rows)) if has_offsets else rows[:: draw.choice([1, -1])]
    case = one_bus(load="\n".join([top, *rows]))
    expected = tuple(edge.isoformat(timespec="minutes")[: None if has_offsets else 16] for edge in edges[:-1])
    assert (case.times, case.period_min * 60, counts(case)) == (expected, step.seconds, True)
    copy = tmp_path / "copies" / ("copy" if seed % 10 else "copy.xlsx")
    copy.parent.mkdir()
    ruc.write_case(case, copy)
    assert ruc.read(copy) == case


def test_what_pandas_writes_is_read_either_way_round(one_bus):
    frame = pd.DataFrame({"A": range(1, 25)}, pd.date_range(JULY, periods=24, freq="h", tz="UTC"))
    for each in (frame, frame.T, frame.rename_axis("time").reset_index()):
        case = one_bus(load=each.to_csv())
        assert (case.times, counts(case)) == (tuple(f"{start}+00:00" for start in starts(JULY)), True)


@pytest.mark.parametrize(("second", "day"), [("04/04/2024", "2024-04-03"), ("03/05/2024", "2024-03-04")])
def test_the_whole_column_tells_the_day_from_the_month(one_bus, second, day):
    assert one_bus(load=down("Time", ["03/04/2024 22:00", "03/04/2024 23:00", f"{second} 00:00"])).day == day


def test_a_day_of_25_hours_tells_the_day_from_the_month(one_bus):
    labels = [f"11/03/2024,{label}" for label in fall_with("02:00,Y", "{:02}:00,N")]
    assert one_bus(load=down("DeliveryDate,HourEnding,DSTFlag", labels)).times == starts(FALL)


def test_hours_may_be_counted_on_into_the_next_day(one_bus):
    labels = [f"2024-07-{15 + hour // 24},{hour + 1}" for hour in range(48)]
    assert one_bus(load=down("Date,Hour", labels)).times == tuple(stamps("%FT%R", count=48))


def without(labels, index):
    return [*labels[:index], *labels[index + 1 :]]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"load": down("Date,HE", hours("03/04/2024,{}"))}, "may be 2024-03-04 or 2024-04-03"),
        (
            {"load": down("Date,HE", ["13/04/2024,24", "04/14/2024,1"])},
            "the day and the month in both orders",
        ),
        ({"load": down("Time", without(stamps("%F %R"), 2))}, "2024-07-15 02:00 is missing"),
        ({"load": down("Time", without(starts(SPRING), 9))}, "2024-03-10 10:00 is missing"),
        ({"load": down("Time", [*stamps("%F %R"), f"{JULY} 01:00"])}, "2024-07-15 01:00 is there twice"),
        ({"load": down("Date,HE", hours("2024-07-15,{}", range(1, 26)))}, "2024-07-15 has no period 25"),
        ({"load": down("HE", range(24))}, "it has hour 0, but these hours count from 1"),
        ({"load": down("Date", [JULY, "2024-07-16"])}, "it has dates but no hours"),
        ({"load": down("Month,Day,Hour", hours("7,15,{}"))}, "needs all of Year, Month and Day"),
        ({"load": down("Time", [f"{JULY} 00:00Z", f"{JULY} 01:00"])}, "some times have an offset"),
        ({"load": down("Time,Hour", [f"{JULY} 00:00,1", f"{JULY} 01:00,7"])}, "row 3: hour 7 is not at"),
        ({"load": down("Date,Period", hours("2024-07-15,{}", range(1, 41)))}, "give the setting period_min"),
        (
            {"load": down("Time", stamps("%F %R")), "availability": down("Time", stamps("%F %R", 2), "G")},
            "hour 1 begins at 2024-07-15T02:00 in availability.csv, but at 2024-07-15T00:00 in load.csv",
        ),
        (
            {"load": down("Time", stamps("%F %R", 6)), "availability": down("HE", range(1, 25), "G")},
            "availability.csv begins at 00:00, but that of load.csv at 06:00",
        ),
        (
            {"load": down("Time", stamps("%F %R")), "case": "setting,value\nday,2024-07-16"},
            "load.csv begins on 2024-07-15, but day in case.csv is 2024-07-16",
        ),
        (
            {"load": down("Time", stamps("%R")), "case": "setting,value\nperiod_min,30"},
            "load.csv has periods of 60 minutes, but period_min in case.csv has 30",
        ),
    ],
)
def test_times_that_are_in_doubt_or_at_odds_are_refused(one_bus, tables, message):
    with pytest.raises(ruc.InputError, match=re.escape(message)) as error:
        one_bus(**tables)
    assert "has 1 fault" in str(error.value)


def test_a_bus_named_as_a_heading_of_time_stays_a_bus(one_bus):
    case = one_bus(buses="name\nA\nEnd\nTime", load="hour,End,Time\n1,1,5\n2,2,6")
    assert [bus.load_mw for bus in case.buses] == [0, (1, 2), (5, 6)]


def test_any_table_of_parts_by_hours_may_hold_flags(tmp_path):
    (tmp_path / "on.csv").write_text(f"Schedule\nGenerator,Time,On\n7.0,{JULY} 01:00,off\n7.0,{JULY} 00:00,1")
    table = list_tables(tmp_path)["on"](header_keys("unit", ["on"]), faults := [])
    [unit] = read_hourly(table, "unit", ["on"], ["7"], flags=True)
    assert (unit.name, unit.values, unit.timeline.times, faults) == ("7", (True, False), starts(JULY)[:2], [])


def test_offers_and_series_may_have_labelled_hours_too(one_bus):
    case = one_bus(
        units="name,bus,max_mw\nG,A,100",
        load=down("Time", starts(JULY)[:2]),
        offers=f"unit,Date,HE,mw,price\nG,{JULY},2,100,30\nG,{JULY},1,100,20",
        series="table,name,column,HE 2,HE 1\nunits,G,min_mw,2,1",
    )
    assert ([cost(100) for cost in case.units[0].cost], case.units[0].min_mw) == ([2000, 3000], (1, 2))


@pytest.mark.parametrize(("option", "name"), [("load", "3"), ("profile", "Demand (GW)")])
def test_a_dated_table_over_a_case_sets_its_horizon(inputs, tmp_path, option, name):
    (tmp_path / "table.csv").write_text(down("Time", stamps("%F %R", 0, 96, 30), name))
    case = ruc.read(inputs / "triangle.m", day="2024-07-16", **{option: tmp_path / "table.csv"})
    assert (case.period_min, case.times) == (30, tuple(stamps("%FT%R", 48, 48, 30)))
    assert case.load_mw[:, 2] / case.load_mw[-1, 2] == pytest.approx([n / 96 for n in range(49, 97)])


def test_another_days_load_needs_that_days_availability(one_bus, tmp_path):
    (tmp_path / "next.txt").write_text(down("Time", stamps("%F %R", 24, 30)))
    assert one_bus({"load": tmp_path / "next.txt"}, load=down("Time", starts(JULY))).day == "2024-07-16"
    (tmp_path / "next.txt").write_text(down("Time", stamps("%F %R", 24)))
    with pytest.raises(ruc.InputError, match=r"begins at 2024-07-16T00:00 in next\.txt.*max_mw"):
        one_bus({"load": tmp_path / "next.txt"}, availability=down("Time", starts(JULY), "G"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"periods": 3}, "2 times for 3 periods"),
        ({"day": "2024-07-16"}, "the times begin on 2024-07-15, but day is 2024-07-16"),
        ({"period_min": 15}, "does not follow 2024-07-15T00:00 by period_min"),
        ({"times": ("2024-07-15 00:00", "1")}, "a time must be text such as"),
        ({"times": ("2024-07-15T00:00", "2024-07-15T01:00+01:00")}, "some times have an offset"),
    ],
)
def test_a_programs_times_must_agree_with_its_case(change, message):
    case = ruc.Case(buses=(ruc.Bus(name="A"),), periods=2, day=JULY, times=starts(JULY)[:2])
    with pytest.raises(ruc.InputError, match=message):
        ruc.run(replace(case, **change))

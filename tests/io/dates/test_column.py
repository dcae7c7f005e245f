import contextlib
import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from retrograph import InputError
from retrograph.io.dates.column import parse_times
from retrograph.io.dates.times import from_days

INF = np.inf


def parse(*cells):
    return parse_times(np.array(cells, object), lambda row: f"row {row + 1}")


def dates(*cells):
    axis = parse(*cells)
    assert axis.unit == "days"
    return [str(stamp).removesuffix("T00:00:00") for stamp in from_days(axis.values, axis.values)]


@pytest.mark.parametrize(
    "cell",
    [
        *[
            "2014-03-19",
            "2014/3/19",
            "2014.03.19",
            "2014_03_19",
            "20140319",
            "19/03/2014",
            "3/19/2014",
            "3/19/14",
            "19.03.2014",
        ],
        *["19-Mar-14", "19MAR2014", "2014-Mar-19", "2014年3月19日", "'2014-03-19", "2014-03-19T00:00:00Z"],
        *["March 19, 2014", "Wed, 19th of March 2014", "19. März 2014", "19 de marzo de 2014"],
        *[
            "3/19/2014 0:00",
            "3/19/2014 12:00:00 AM",
            "2014-03-19 02:00+02:00",
            "Wed Mar 19 00:00:00 UTC 2014",
        ],
        *[dt.date(2014, 3, 19), pd.Timestamp("2014-03-19"), np.datetime64("2014-03-19"), 20140319],
    ],
)
def test_spellings_of_one_day(cell):
    assert dates(cell) == ["2014-03-19"]


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("2014.0", "2014-01-01"),
        ("2014.5", "2014-07-02T12:00:00"),
        ("41717", "2014-03-19"),
        ("1395187200", "2014-03-19"),
        ("1395187200000", "2014-03-19"),
    ],
)
def test_numbers_among_dates_are_read_and_said(cell, meant):
    assert dates("2008-01-01", cell) == ["2008-01-01", meant]
    assert parse("2008-01-01", cell).notes


def days(*stamps):
    return [end if end in (-INF, INF) else np.datetime64(end, "D").astype(float) for end in stamps]


@pytest.mark.parametrize(
    ("cells", "low", "high"),
    [
        (
            ["2014-06-XX", "2014-06", "2014-06-00", "June 2014", "06/2014", "06 - 2014"],
            "2014-06-01",
            "2014-06-30",
        ),
        (["2014-XX-XX", "2014", "2014-??-??", "2014-XX-15", 2014], "2014-01-01", "2014-12-31"),
        (["2014-W12"], "2014-03-17", "2014-03-23"),
        (
            ["201X-XX-XX", "201X", "201?-03-04", "2010-2019", "2010/2019", "[2010:2019]"],
            "2010-01-01",
            "2019-12-31",
        ),
        (["20XX-XX-XX"], "2000-01-01", "2099-12-31"),
        (["2014-1X-XX", "2014-10/2014-12", "Oct 2014 to Dec 2014"], "2014-10-01", "2014-12-31"),
        (["2016-02-2X"], "2016-02-20", "2016-02-29"),
        (
            [
                *["2014-03-01/2014-03-20", "2014-03-01:2014-03-20", "b(2014-03-01,2014-03-20)"],
                *["[2014-03-01, 2014-03-20]", "2014-03-01..2014-03-20", "01/03/2014 - 20/03/2014"],
                *["1 March 2014–20 March 2014", "20140301/20140320"],
                (dt.date(2014, 3, 1), pd.Timestamp("2014-03-20")),
                pd.Interval(pd.Timestamp("2014-03-01"), pd.Timestamp("2014-03-20")),
            ],
            "2014-03-01",
            "2014-03-20",
        ),
        (
            ["l(2014-03)", "2014-03-01:NA", "2014-03-01/..", ">=2014-03-01", "after 1 Mar 2014"],
            "2014-03-01",
            INF,
        ),
        (["u(2014-03)", "NA:2014-03-31", "../2014-03", "<2014-03-31", "≤ 2014-03-31"], -INF, "2014-03-31"),
        (["XXXX-XX-XX", "XXXX-03-04", "NA:NA", "<empty>", (None, None)], -INF, INF),
    ],
)
def test_ranges_and_partial_dates_among_full_dates(cells, low, high):
    for cell in cells:
        axis = parse_times(["2008-01-01", cell], str)
        assert (axis.unit, axis.low[1], axis.high[1]) == ("days", *days(low, high)), cell


@pytest.mark.parametrize(
    ("cell", "low", "high"),
    [
        *[(cell, 2014.2, 2014.9) for cell in ("[2014.2:2014.9]", "b(2014.2, 2014.9)", "{2014.2,2014.9}")],
        *[
            (cell, 2014.2, 2014.9)
            for cell in ("2014.2:2014.9", "2014.2-2014.9", [2014.2, np.float64(2014.9)])
        ],
        *[("l(2015.0)", 2015, INF), ("u(-50)", -INF, -50), ("[10:20]", 10, 20), ((3, None), 3, INF)],
        *[("<[2007.0, 2009.0]>", 2007, 2007), ("<[2010, Infinity]; (2004, 2005]>", 2004, 2004)],
        *[("<[9, 10, 8]>", 8, 8), ("<[-Infinity, 2009]>", -INF, 2009)],
    ],
)
def test_ranges_and_timesets_of_numbers(cell, low, high):
    axis = parse_times(["2013.5", cell], str)
    assert (axis.unit, list(axis.low), list(axis.high)) == (None, [2013.5, low], [2013.5, high])


def test_a_column_of_months_is_as_exact_as_it_gets():
    axis = parse("2014-06", "2014-02-XX", "")
    assert list(axis.low[:2]) == list(axis.high[:2]) == days("2014-06-15", "2014-02-14")


def test_times_of_day():
    axis = parse("09:10:05.250", "9:05", "12:30 am", "1:00 PM", "25:00", dt.time(8), "")
    np.testing.assert_array_equal(axis.values, [33005.25, 32700, 1800, 46800, 90000, 28800, np.nan])
    assert "past midnight" not in " ".join(axis.notes)
    assert "past midnight" in " ".join(parse("23:50", "00:10").notes)


def test_one_date_settles_the_order_for_its_column():
    assert dates("01/02/2014", "13/02/2014") == ["2014-02-01", "2014-02-13"]
    assert dates("01/02/2014", "02/13/2014") == ["2014-01-02", "2014-02-13"]
    assert dates("02/02/2014") == ["2014-02-02"]


def test_centuries():
    assert dates("31-Dec-99", "1-Jan-00", "1-Jan-62") == ["1999-12-31", "2000-01-01", "1962-01-01"]
    assert dates("1-Jan-45", "1-Jan-55") == ["1945-01-01", "1955-01-01"]
    assert dates("1492-10-12", "1861-11-21") == ["1492-10-12", "1861-11-21"]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["2014.25", "", "NA", None, "?", "1e3", "−4"], [2014.25, *[np.nan] * 4, 1000, -4]),
        (["1225229529", "1225369697"], [1225229529, 1225369697]),
        (["2014,25", "1,234"], [2014.25, 1.234]),
        (["1,234,567", "1,234", "12"], [1234567, 1234, 12]),
        (["1.234,5", "1 000"], [1234.5, 1000]),
        (["1.234", "NA"], [1.234, np.nan]),
    ],
)
def test_numbers_keep_their_own_units(cells, numbers):
    axis = parse(*cells)
    assert axis.unit is None
    np.testing.assert_array_equal(axis.values, numbers)


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        (["2014-01-01", "01/02/2014", "03/04/2014"], "ambiguous"),
        (["", "14-03-19"], "ambiguous"),
        (["13/02/2014", "02/13/2014"], "another order"),
        (["12", "1,234"], "thousands"),
        (["2014-01-01", "7"], "number among dates"),
        (["2014-01-01", "99999"], "number among dates"),
        (["2014", "[2015:2013]"], "ends before it starts"),
        ([1.0, np.inf], "not a number"),
        *[
            (["2014-01-01", cell], "not a number")
            for cell in (
                "2014-02-30",
                "2014-13",
                "Jun-14",
                "#####",
                "soon",
                "12:30",
                "2014-01-02 to soon",
                "2014-2X-XX",
                "<[soon]>",
                True,
            )
        ],
    ],
)
def test_errors_name_the_row(cells, fault):
    with pytest.raises(InputError, match=f"^row 2: .*{fault}"):
        parse(*cells)


def test_typed_columns():
    stamps = pd.Series(pd.to_datetime(["1970-01-02 01:00+01:00", None]))
    np.testing.assert_array_equal(parse_times(stamps, str).values, [1, np.nan])
    np.testing.assert_array_equal(parse_times(pd.Series([3, None], dtype="Int64"), str).values, [3, np.nan])


PIECES = [
    "0",
    "00",
    "1",
    "12",
    "31",
    "2014",
    "9999",
    "1e999",
    "XX",
    "Mar",
    "pm",
    "b(",
    "<[",
    "]>",
    *"[]()X-/.,:TZ+?W²٣e \n",
]


@settings(max_examples=300)
@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=8).map("".join), min_size=1, max_size=3))
def test_mangled_cells_are_read_or_refused(cells):
    with contextlib.suppress(InputError):
        axis = parse(*cells)
        assert len(axis.values) == len(cells)
        assert not np.isinf(axis.values).any()
        assert (axis.low <= axis.high).all()


@pytest.mark.parametrize("hours", ["09:00-17:00", "9:00 - 17:00", "9:00 am to 5:00 pm", "09:00:00–17:00:00"])
def test_two_times_of_day_after_a_date_are_a_range(hours):
    axis = parse(f"1970-01-01 {hours}", "1970-01-01 08:00-11:00", "1970-01-01 20:00")
    np.testing.assert_allclose(np.array([axis.low, axis.high]) * 24, [[9, 8, 20], [17, 11, 20]])


def test_the_column_settles_whether_a_second_time_is_an_offset():
    assert dates("2021-03-01 03:00-05:00", "2021-03-01 09:00-05:00")[0] == "2021-03-01T08:00:00"
    assert dates("2021-03-01T03:00-05:00") == dates("2021-03-01 03:00:00-05:00") == ["2021-03-01T08:00:00"]
    assert dates("2021-03-01 03:00 to 05:00") == ["2021-03-01T04:00:00"]
    with pytest.raises(InputError, match=r"^row 2: .*or in an offset"):
        parse("2021-03-01 20:00", "2021-03-01 09:00-11:00")


def test_a_bare_year_may_be_far_from_the_dates():
    bare, masked = (parse(year, "2019-03-01", "2021-05-01") for year in ("1918", "1918-XX-XX"))
    assert (bare.low[0], bare.high[0]) == (masked.low[0], masked.high[0])


def test_years_among_day_numbers():
    assert dates(1987, 33117, 34547, 1995) == ["1987-07-02", "1990-09-01", "1994-08-01", "1995-07-02"]
    assert dates(1918, 43525, 43997)[0] == "1918-07-02"
    for numbers in ([2014, 2015, 20160, 20170], [1987, 33117, 34547, 12], [198.7, 3311.7, 3454.7]):
        assert parse(*numbers).unit is None


def test_one_error_lists_the_bad_cells():
    with pytest.raises(InputError, match=r"^row 3: '31/11/2018'.*2 more.*'2 weeks' \(row 4\), '7' \(row 5\)"):
        parse("43301", "28/07//2018", "31/11/2018", "2 weeks", "7")


def test_durations_are_seconds():
    spans = pd.Series(pd.to_timedelta([2, 26, -1, None], unit="h"))
    for cells in (spans, spans.astype(str), ["2:00:00", "26:00:00", dt.timedelta(hours=-1), None]):
        np.testing.assert_array_equal(parse_times(cells, str).values, [7200, 93600, -3600, np.nan])


def test_dates_before_the_year_1_and_after_9999():
    cells = ["-1868-02-29", "-283-08-18", "-001-12-31T12:00:00", "0000-01-01", "0900-01-01", "12000-01-01"]
    assert dates(*cells) == cells
    assert dates("-283-08-18..-283-08-20", "2014-07-00") == ["-283-08-19", "2014-07-16"]
    with pytest.raises(InputError, match=r"^row 2: .*thousands of years"):
        parse("2016-02-01", "20160-03-01")
    assert dates("2016-02-01", "+20160-03-01")[1] == "20160-03-01"

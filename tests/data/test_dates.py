from datetime import datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl


def seconds(*stamps, header="stamp", **options):
    Path("data.csv").write_text("".join(f"{stamp};1\n" for stamp in stamps).join([f"{header};speed\n", ""]))
    return gl.read_series("data.csv", "speed", **options).time.tolist()


@given(
    st.datetimes(datetime(1971, 1, 1), datetime(2060, 1, 1)),
    st.lists(st.integers(0, 10**7), min_size=1, max_size=5),
    st.sampled_from(
        [
            ("%Y-%m-%dT%H:%M:%SZ", None),
            ("%Y/%m/%d %H:%M:%S.%f", None),
            ("%d.%m.%y %H:%M:%S,%f", None),
            ("%d-%b-%Y %H:%M:%S", None),
            ("%a, %B %d, %Y %I:%M:%S %p", None),
            ("%m/%d/%Y %I:%M:%S %p", "month-first"),
            ("%d/%m/%Y %H:%M:%S+05:30", "day-first"),
            ("%y-%m-%d %H:%M:%S", "year-first"),
        ]
    ),
)
def test_dates_give_the_seconds_since_the_first_row(first, later, form):
    offsets = [0, *sorted(later)]
    assert seconds(*((first + timedelta(seconds=each)).strftime(form[0]) for each in offsets), dates=form[1]) == offsets


@pytest.mark.parametrize(
    ("stamps", "header", "expected"),
    [
        (["03/04/2024", "13/04/2024"], "day", [0, 864000]),
        (["03/04/2024", "03/14/2024"], "day", [0, 864000]),
        (["12/01/2024", "01/02/2024"], "day", [0, 20 * 86400]),
        (["09/01/2016 23:50", "10/01/2016 00:00"], "stamp", [0, 600]),
        (["03/04/2024 10:00", "03/04/2024 10:10"], "stamp", [0, 600]),
        (["2024-10-27 02:30+02:00", "2024-10-27 02:00+01:00"], "stamp", [0, 1800]),
        (["2024-02-28;23:00", "2024-03-01;01:00"], "Date;Time", [0, 26 * 3600]),
        (["23:59:59.5", "00:00:01"], "clock", [0, 1.5]),
        (["01:30", "02:00"], "time [mm:ss]", [0, 30]),
        (["202402282330", "202402290000"], "TIMESTAMP", [0, 1800]),
        (["1712150000000", "1712150000250"], "timestamp", [0, 0.25]),
        (["45355,9861111111", "45356"], "timestamp", [0, 1200]),
        (["45355", "45356"], "date", [0, 86400]),
        (["45355,5", "45356"], "time", [45355.5, 45356]),
    ],
)
def test_the_rest_of_the_column_settles_how_dates_are_read(stamps, header, expected):
    assert seconds(*stamps, header=header) == expected


def test_a_day_and_month_in_doubt_are_refused_with_the_option():
    with pytest.raises(gl.InputError, match=r"data.csv:2: '03/04/2024' could be day-first or month-first\n.*dates:"):
        seconds("03/04/2024", "04/04/2024")
    assert seconds("03/04/2024", "04/04/2024", dates="day-first") == [0, 86400]
    assert seconds("03/04/2024", "04/04/2024", dates="month-first") == [0, 31 * 86400]


def test_an_origin_puts_files_on_one_clock():
    assert seconds("2024-04-03 00:01", "2024-04-03 00:02", origin="2024-04-03") == [60, 120]


@pytest.mark.parametrize(
    ("second", "message"),
    [("2023-02-29", "not a date of the calendar"), ("soon", "not a date or time"), ("2022-01-01", "runs backwards")],
)
def test_a_faulty_date_is_named(second, message):
    with pytest.raises(gl.InputError, match=f"data.csv:3: .*{message}"):
        seconds("2023-01-01", second, "2024-01-01")

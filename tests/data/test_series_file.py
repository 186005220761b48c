from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from gustloom.data.series_file import read_series


def read(content, column="speed", **options):
    path = Path("data.csv")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    series = read_series(path, column, **options)
    return series.time.tolist(), series.values.tolist(), series.unit


CLEAN = "time [s],speed [m/s]\n0,8.5\n0.5,1200.25\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        "Time (s);Speed (m/s)\n0;8,5\n0,5;1.200,25\n",
        'time [s],speed [m/s]\n0,"8,5"\n"0,5","1200,25"\n',
        'time [s],speed [m/s]\n0,8.5\n0.5,"1,200.25"\n',
        "sep=;\ntime;speed [m/s];\n0;8.5;\n;;\n0.5;1200.25;\n\n",
        "Rig 7, run 12\nGröße: 3 °C\n\ntime,speed\ns,m/s\n0,8.5\n# recalibrated\n0.5,1200.25\n".encode("cp1252"),
        "# time   speed[m/s]\n  0    8.5\n  0.5  1.20025E+03\n",
        "TIME [S],SPEED [m/s]\nn/a,3\n0,8.5\n0.5,1200.25\n",
        "note,time_ms, SPEED [m/s] \nok,0,8.5\nok,500,1200.25\n",
        "time,speed [m/s]\n0,8.5\n0.25,\n0.3,NaN\n0.5,1200.25\nend of file\n",
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(content):
    assert read(content) == ([0, 0.5], [8.5, 1200.25], "m/s")


def test_rows_that_are_left_out_are_counted(caplog):
    assert read("time,speed\n0,\n1,2\n2,n/a\n") == ([1], [2], "")
    assert "left out 2 of 3 rows" in caplog.text


def test_columns_count_from_one_and_need_no_header():
    assert read("0,5,7\n2,6,8\n", 3) == ([0, 2], [7, 8], "")


def test_with_no_time_column_the_sample_number_is_the_time(caplog):
    assert read("speed\n5\n6\n") == ([0, 1], [5, 6], "")
    assert "no time column" in caplog.text
    assert read("speed,clock [min]\n5,1\n6,2\n", time="clock") == ([60, 120], [5, 6], "")


def test_a_comma_that_could_be_either_mark_is_settled_by_an_option():
    content = "time;speed\n0;1,234\n1;2,500\n"
    with pytest.raises(gl.InputError, match=r"data.csv:2: the comma in 1,234.*\n.*decimal"):
        read(content)
    assert read(content, decimal=",")[1] == [1.234, 2.5]
    assert read(content, decimal=".")[1] == [1234, 2500]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,sped\n0,1\n", "did you mean sped"),
        ("time,speed\n0,1\n1,fast\n2,3\n", "data.csv:3: 'fast' in column speed is not a number"),
        ("time,speed\n0,1_0\n1,2\n", "data.csv:2: '1_0' in column speed is not a number"),
        ("time,speed\n0,1\n2,1\n1,1\n", "data.csv:4: time runs backwards"),
        ("time,speed\n0,1\n1,2,5\n2,3\n", "data.csv:3: this row has 3 values"),
        ("time,speed\nabout 0,1\n1,2\n2,3\n", "data.csv:2: 'about 0' in column time is not a number"),
        ("Größe\ntime,speed\n".encode() + b"0,1,\xe9\n", "data.csv:3: the file is UTF-8, but this line is not"),
        ("time,speed\n", "no rows of numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), "not text"),
    ],
)
def test_a_faulty_file_is_refused_with_the_place(content, message):
    with pytest.raises(gl.InputError, match=message):
        read(content)


@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=8),
    dialect=st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", ","), (" ", "."), ("|", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_numbers_survive_every_dialect_exactly(values, dialect, encoding):
    separator, mark = dialect
    rows = [f"{index + 0.5}{separator}{value!r}".replace(".", mark) for index, value in enumerate(values)]
    assert read("\n".join([f"time{separator}speed", *rows]).encode(encoding))[1] == values

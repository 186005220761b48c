import contextlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from simulating import mistakes, model, run_task


def read(content, column="speed", **options):
    path = Path("data.csv")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    series = gl.read_series(path, column, **options)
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
        "time,speed [m/s]\n0,8.5\ntime,speed [m/s]\n0.5,1200.25\nmean,604.375\n",
        "Rate,1000\nGain,2\nChannels,1\ntime,speed\nSeconds,Metres/Second\n0,8.5\n0.5,1200.25\n",
        "Time  Speed\n(s)   (m/s)\n----- -----\n0     8.5\n5D-1  1.20025D+03\n",
        "time [s] speed [m/s]\n0 8.5\n0.5 1200.25\n",
        "t / ms;speed in m/s\n0;8,5\n500;1 200,25\n",
        'time,speed [m/s],note\n0,8.5,"a, b\n1,2,""c"""\n0.5,1200.25,5" pipe\n',
        'time,speed [m/s],note\n0,8.5,5" pipe\n0.5,1200.25,6" pipe\n',
        ",T,time,speed [m/s]\n0,20,0,8.5\n1,21,0.5,1200.25\n",
        "time,x,time,speed [m/s]\n7,1,0,8.5\n8,1,0.5,1200.25\n",
        "title\n" * 500 + CLEAN,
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
        ("time,speed\n0,1\n\n# a note\n2,1\n1,1\n", "data.csv:6: time runs backwards"),
        ("time,speed\n0,1\n\n2,1\n1,1\n", "data.csv:5: time runs backwards"),
        ("time,speed\n0,1,5\n1,2,5\n", "data.csv:2: this row has 3 values"),
        ("time speed x\n0 1 2\n1 2\n2 3 4\n", "data.csv:3: this row has 2 values"),
        ("time;speed\n0;1,5\n1;2.5\n", "data.csv:3: '2.5' in column speed is not a number"),
        ("time;speed\n0;1.234\n1;2.500\n", "data.csv:2: the point in 1.234"),
        ("time,speed,speed\n0,1,2\n", "several columns speed\n.*2, 3"),
        ("time [m],speed\n0,1\n", "no unit of time"),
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


@pytest.mark.parametrize(
    ("late", "values", "warning"),
    [
        ("500;1.250", [1250], ""),
        ("500;n/a", [], "data.csv:502: left out 1 of 502 rows"),
        (";", [], "data.csv:502: skipped empty rows among the data, 1 in all"),
        ("#N/A;7", [], "data.csv:502: left out 1 of 502 rows"),
        ("# pause\n\n# go on\n500;", [], "data.csv:505: left out 1 of 502 rows"),
        ("# 500;7", [], "data.csv:502: skipped comments among the data, 1 in all"),
    ],
)
def test_what_comes_far_below_the_head_is_read_as_carefully(late, values, warning, caplog):
    rows = ["time;speed", *(f"{index};0,5" for index in range(500)), late, "501;2"]
    assert read("\n".join(rows))[1] == [0.5] * 500 + values + [2]
    assert warning in caplog.text


def test_comments_above_and_among_many_rows_keep_the_lines_right(caplog):
    rows = ["# rig", "time,speed", *(f"{index},0.5" if index % 9000 else "# go on" for index in range(1, 60_000))]
    assert len(read("\r\n".join(rows))[1]) == 59_993
    assert "data.csv:9002: skipped comments among the data, 6 in all" in caplog.text
    with pytest.raises(gl.InputError, match=r"data.csv:60002: time runs backwards"):
        read("\r\n".join([*rows, "3,0.5"]))


def test_columns_that_differ_only_in_their_brackets_stay_apart():
    content = "time,p (inlet),p (outlet),n (rpm),n (rad/s)\n0,1,2,3,4\n"
    assert [read(content, name)[1:] for name in ("P (Outlet)", "n (rad/s)")] == [([2], ""), ([4], "rad/s")]


def test_names_may_be_numbers():
    assert read("Mast 4, north, ten minutes\ntime,40,80\n0,7,8\n1,9,10\n", "80") == ([0, 1], [8, 10], "")


def test_options_settle_what_the_file_does_not_show():
    content = "время,скорость\n0,-9999\n1,5\n".encode("cp1251")
    assert read(content, "скорость", time=1, encoding="cp1251", missing=-9999, unit="kn") == ([1], [5], "kn")
    assert read("0,1\n0.0,8.5\n0.5,9.5\n", 2, header=1, time=1) == ([0, 0.5], [8.5, 9.5], "")
    assert read("1,5\n2,5\n", None, decimal=",")[1] == [1.5, 2.5]
    with pytest.raises(gl.InputError, match="did you mean decimal"):
        read(CLEAN, decimals=",")


@given(st.text('01.,;\t "-:/#te\n', max_size=60))
def test_any_text_is_read_or_refused_in_words(text):
    with contextlib.suppress(gl.InputError):
        time, values, _ = read(text, None)
        assert len(time) == len(values) > 0


class Count(gl.Task):
    records: list[gl.Series] = gl.parameter(unit="m")
    firsts: gl.Array = gl.output("m")

    def run(self):
        self.firsts = [each.values[0] for each in self.records]


def test_a_list_of_series_takes_wildcards_for_files_and_columns(write):
    for number in (10, 2):
        write(f"time,a_1 [km],a_2,b\n0,{number},5,6\n", f"runs[x]/run_{number}.csv")
    records = [{"file": "runs[x]/run_*.csv", "column": "A_*"}, {"file": "runs[x]/run_2.csv", "column": ["b", 3]}]
    assert run_task(Count, records=records).values["firsts"] == [2000, 5, 10000, 5, 6, 5]
    assert "no file matches *.dat" in mistakes({"stages": {"t": model(Count, records={"file": "*.dat"})}})


def test_show_lists_the_columns_and_what_was_detected(write, command):
    write("Rig\ntime;speed;site;load\nms;m/s;;N\n0;1,5;a;1\n20;;b;x\n40;2,5;c;3\n", "data.csv")
    code, printed = command("show", "data.csv")
    words = " ".join(printed.split())
    assert "semicolons decimal mark: comma header: names on line 2, units on line 3; data from line 4" in words
    assert "0 to 0.04 s, every 0.02 s" in words
    assert "2 speed m/s 2 1.5 2.5 1 missing 3 site no numbers" in words
    assert (code, "data.csv:5: 'x' in column load" in words) == (2, True)
    assert command("show", "data.csv", "--read", "missing=x")[0] == 0
    assert "did you mean data.csv?" in command("show", "date.csv")[1]

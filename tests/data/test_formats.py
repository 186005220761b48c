import struct
from datetime import datetime
from pathlib import Path

import nptdms
import numpy as np
import polars as pl
import pytest
import xlsxwriter
from scipy.io import savemat

import gustloom as gl
from gustloom.workflow.cases_file import read_cases
from shared_files import shared
from simulating import run_task

TIME, SPEED = [1.0, 1.5, 2.0], [8.5, 1.234, -3.0]


def write_workbook(path, **sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows, 1):
                sheet.write_row(index, 1, row)


def workbook(path):
    rows = [["Run 7"], [], ["time", "speed", "load"], ["s", "m/s", "N"], *zip(TIME, SPEED, ["1,5"] * 3, strict=True)]
    write_workbook(path, cover=[["Rig", 7]], data=rows)


def parquet(path):
    pl.DataFrame({"site": ["a"] * 3, "time [s]": TIME, "speed [m/s]": SPEED}).write_parquet(path)


def tdms(path):
    facts = {"wf_start_offset": 1.0, "wf_increment": 0.5, "unit_string": "m/s"}
    with nptdms.TdmsWriter(path) as writer:
        writer.write_segment([nptdms.ChannelObject("rig", "speed", np.array(SPEED), facts)])
        writer.write_segment([nptdms.ChannelObject("other", "load", np.ones(7))])


def openfast(variant):
    def write(path):
        length = 12 if variant == 4 else 10
        parts = [struct.pack("<h", variant), struct.pack("<h", length) * (variant == 4), struct.pack("<2i", 1, 3)]
        parts += [struct.pack("<2d", *((100, -7) if variant == 1 else (1, 0.5)))]
        parts += [struct.pack("<2f", 1000, 20) * (variant != 3), struct.pack("<i", 2), b"hi"]
        parts += [text.ljust(length) for text in (b"Time", b"Speed", b"(s)", b"(m/s)")]
        parts += [struct.pack("<3i", 93, 143, 193) * (variant == 1)]
        parts += [struct.pack("<3d", *SPEED) if variant == 3 else struct.pack("<3h", 8520, 1254, -2980)]
        path.write_bytes(b"".join(parts))

    return write


def text(content):
    return lambda path: path.write_text(content)


def labview(start):
    return f"Channels\t1\nY_Unit_Label\tm/s\nX0\t{start}\nDelta_X\t0,5\n***End_of_Header***\nX_Value\tspeed\tComment\n"


WRITERS = {
    "a.xlsx": workbook,
    "workbook_misnamed.csv": workbook,
    "a.parquet": parquet,
    "a.tdms": tdms,
    **{f"variant_{variant}.outb": openfast(variant) for variant in range(1, 5)},
    "segments.lvm": text(
        f"LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n***End_of_Header***\n\n{labview('1,0')}"
        f"\t8,500\n\t1,234\n\n{labview('2,0')}\t-3,000\n"
    ),
    "toa5.dat": text('"TOA5","a"\n"t","speed"\n"s","meters/second"\n"","Avg"\n1,8.5\n1.5,1.234\n2,-3\n'),
    "rigol.csv": text("X,speed,Start,Increment,\nSequence,m/s,0.5,5e-1,\n1,8.5,\n2,1.234,\n3,-3,\n"),
    "keysight.csv": text("x-axis,speed\nsecond,m/s\n+1.0E+00,+8.5E+00\n+1.5E+00,+1.234E+00\n+2E+00,-3E+00\n"),
    "picoscope.csv": text("Time,Speed\n(ms),(m/s)\n\n1000,8.5\n1500,1.234\n1750,∞\n2000,-3\n"),
    "tektronix.csv": text("Record Length,3,,1.0,8.5,\nSource,speed,,1.5,1.234,\nVertical Units,m/s,,2.0,-3,\n"),
    "tektronix_2.csv": text("Model,A\nVertical Units,m/s\nRecord Length,3\n\nTIME,speed\n1,8.5\n1.5,1.234\n2,-3\n"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_series(name):
    WRITERS[name](Path(name))
    series = gl.read_series(name, " Speed")
    assert (series.time.tolist(), series.values.tolist(), series.unit) == (TIME, SPEED, "m/s")


@pytest.mark.parametrize("name", ["a.xlsx", "a.parquet", "variant_2.outb"])
def test_a_file_that_is_cut_short_is_refused(name):
    WRITERS[name](Path(name))
    Path(name).write_bytes(Path(name).read_bytes()[:-5])
    with pytest.raises(gl.InputError, match=f"{name}: the file cannot be read as"):
        gl.read_series(name, "speed")


def test_a_wind_files_columns_are_known_by_position():
    Path("a.wnd").write_text("! Time Wind\n!      Speed\n0 8 30 0 0 0.2 0 1 ! calm\n5\t9 30 0 0 0.2 0 2\n")
    columns = gl.read_columns("a.wnd")
    assert (columns["Wind Speed"].values.tolist(), columns["gust_speed"].time.tolist()) == ([8, 9], [0, 5])


def test_matlab_vectors_take_the_time_of_their_length_and_struct():
    later = {"speed": SPEED, "time": [5.0, 6.0, 7.0]}
    savemat("a.mat", {"tout": TIME, "yout": np.c_[SPEED, TIME], "run": later, "z": [1j, 2], "rate": 5, "note": "x"})
    columns = gl.read_columns("a.mat")
    assert list(columns) == ["yout[1]", "yout[2]", "run.speed", "z.real", "z.imag"]
    assert [columns[name].time.tolist() for name in ("yout[1]", "speed", "z.imag")] == [TIME, [5, 6, 7], [0, 1]]
    assert columns["yout[1]"].values.tolist() == SPEED


def test_native_dates_are_the_time():
    stamps = [datetime(2024, 3, 4, 23, 59), datetime(2024, 3, 5), datetime(2024, 3, 5, 0, 0, 30)]
    write_workbook("a.xlsx", data=[["when", "speed"], *zip(stamps, SPEED, strict=True)])
    pl.DataFrame({"when": stamps, "speed": SPEED}).write_parquet("a.parquet")
    assert gl.read_series("a.xlsx").time.tolist() == gl.read_series("a.parquet").time.tolist() == [0, 60, 90]


def test_other_sheets_are_named_in_a_warning_and_can_be_chosen(caplog):
    write_workbook("a.xlsx", one=[["t", "x"], [0, 1], [1, 2]], two=[["t", "x"], [0, 3], [1, 4]])
    assert gl.read_series("a.xlsx").values.tolist() == [1, 2]
    assert "read the sheet one, and not two" in caplog.text
    assert [gl.read_series("a.xlsx", sheet=sheet).values[0] for sheet in ("Two", 2)] == [3, 3]


def test_cases_may_be_in_a_workbook():
    write_workbook("a.xlsx", notes=[["none"]], cases=[["Plates"], ["Gap [mm]", "turns"], [1.234, 40]])
    (case,) = read_cases(Path("a.xlsx"), ["gap", "turns"])
    assert {name: item.value for name, item in case.items()} == {"gap": "1.234 mm", "turns": 40}


def indexed():
    """The file, the column, and the count, first, last and mean that the index of the measurements gives."""
    lines = shared("reference/measurements/index.md").read_text(encoding="utf-8").splitlines()
    rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in lines if line.startswith("| ")][1:]
    return [
        (name, 2 if "column 2" in what else what.rsplit(" (", 1)[0], list(map(float, rest)))
        for name, what, *rest in rows
    ]


def statistics(path, column):
    values = run_task("signal.statistics", data={"file": path, "column": column}).values
    return [values[name] for name in ("count", "first", "last", "mean")]


def test_every_real_measurement_gives_the_values_of_its_index():
    folder, rows = shared("reference/measurements"), indexed()
    assert {name for name, _, _ in rows} == {path.name for path in folder.glob("*.*")} - {"index.md"}
    for name, column, expected in rows:
        assert statistics(folder / name, column) == pytest.approx(expected, rel=2e-6), name


@pytest.mark.parametrize(
    ("encoding", "separator", "mark", "end"),
    [
        ("utf-16", "\t", ",", "\r\n"),
        ("cp1252", ";", ",", "\r\n"),
        ("utf-32", "|", ".", "\r"),
        ("utf-8", ";", ".", "\n"),
    ],
)
@pytest.mark.parametrize(("name", "column"), [("metmast_toa5.csv", "Spd80mN"), ("scope_rigol.csv", "CH1")])
def test_a_real_table_saved_another_way_gives_the_same(name, column, encoding, separator, mark, end):
    path = shared(f"reference/measurements/{name}")
    content = path.read_text(encoding="utf-8-sig").translate({ord(","): separator, ord("."): mark, ord("\n"): end})
    Path("other.csv").write_bytes(content.encode(encoding))
    ours, theirs = gl.read_series("other.csv", column), gl.read_series(path, column)
    assert (ours.time.tolist(), ours.values.tolist()) == (theirs.time.tolist(), theirs.values.tolist())

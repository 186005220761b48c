"""The files here are synthetic, in the layouts that the programs write."""

import contextlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gustloom as gl
from gustloom_plugins import vawt
from gustloom_plugins.vawt import polars
from gustloom_plugins.vawt.polar_file import read_polars
from shared_files import shared
from simulating import run_task

ROWS = [(-2, -0.21, 0.0085), (0, 0.0, 0.0082), (6, 0.63, 0.0112), (15, 1.25, 0.0312)]


def rows(pattern):
    return "".join(pattern.format(*row) + "\n" for row in ROWS)


CSV = "re,alpha_deg,cl,cd\n" + rows("500000,{},{},{}")
AERODYN = """\
! ---- AirfoilInfo v1.01.x Input File ----
"DEFAULT"  InterpOrd  ! 1 or 3
  3   NumCoords
  0.25  0.0
  1.0   0.0
  0.0   0.0
  1   NumTabs
  0.5   Re   ! in millions
  0   UserProp
True  InclUAdata
  -0.1  alpha0  ! 0 to 1
  4   NumAlf
! Alpha Cl Cd Cm
""" + rows("  {}  {}  {}  0.0")
FILES = {
    "csv": CSV,
    "decimal commas": "Cd;Cl;Alpha (°);Re\r\n" + rows("{2};{1};{0};X").replace(".", ",").replace("X", "500.000"),
    "title and tabs": "\ufeffMy section\nReynolds number\t5e5\n\nalpha\tcl\tcd\n" + rows("{}\t{}\t{}"),
    "radians": "re,alpha_rad,cl,cd\n" + "".join(f"5e5,{np.radians(a)},{cl},{cd}\n" for a, cl, cd in ROWS[::-1]),
    "xfoil": """
       XFOIL         Version 6.99
 Calculated polar for: NACA 0018
 1 1 Reynolds number fixed          Mach number fixed
 xtrf =   1.000 (top)        1.000 (bottom)
 Mach =   0.000     Re =     0.500 e 6     Ncrit =   9.000  9.000
   alpha    CL        CD       CDp       CM     Top_Xtr  Bot_Xtr
  ------ -------- --------- --------- -------- -------- --------
""" + rows("  {}  {}  {}  0.002  0.0  0.5  0.5") + "  0.0  0.001  0.0082  0.002  0.0  0.5  0.5\n",
    "aerodyn 15": AERODYN,
    "aerodyn 13": "A section\n1  Number of airfoil tables in this file\n0.5  Reynolds numbers in millions\n"
    "8.0  Stall angle (deg)\n" + rows("{}  {}  {}") + "EOT\n",
}  # fmt: skip


def read(text):
    Path("section.txt").write_bytes(text.encode())
    return read_polars(Path("section.txt"))


@pytest.mark.parametrize("form", FILES)
def test_every_form_gives_the_same_table(form):
    (polar,) = read(FILES[form])
    assert polar.reynolds == 5e5
    np.testing.assert_allclose(np.column_stack([np.degrees(polar.angle), polar.lift, polar.drag]), ROWS, atol=1e-12)


def test_tables_come_by_rising_reynolds_number():
    for text in (CSV + rows("1e5,{},{},{}"), FILES["xfoil"] + FILES["xfoil"].replace("0.500 e", "0.100 e")):
        assert [each.reynolds for each in read(text)] == [1e5, 5e5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "there is no table"),
        (CSV.replace("0.63", "n/a"), r"section.txt:4: the lift is 'n/a'"),
        (CSV.replace(",0.0112", ""), "section.txt:4: the drag is missing"),
        (CSV.replace("0.63", "0,63"), "decimal commas"),
        (CSV.replace("500000", "0.5"), "Reynolds number 0.5 is not plausible"),
        (CSV.replace("cl,cd", "cd,cl"), "order of the columns"),
        (CSV + "500000,6,0.9,0.01\n", "6 degrees is listed twice"),
        (FILES["radians"].replace("_rad", ""), "name the column alpha_rad"),
        (AERODYN.replace("4   NumAlf", "5   NumAlf"), "promises 5 rows"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(text, cause):
    with pytest.raises(gl.InputError, match=cause):
        read(text)


@given(
    form=st.sampled_from(list(FILES)),
    at=st.floats(0, 1),
    cut=st.integers(0, 9),
    put=st.text("0123456789.,;e-\n ", max_size=4),
)
def test_a_damaged_file_is_read_or_refused(form, at, cut, put):
    text = FILES[form]
    start = int(at * len(text))
    with contextlib.suppress(gl.InputError):
        for polar in read(text[:start] + put + text[start + cut :]):
            assert np.isfinite(polars.full_circle(polar)[1:]).all()


@given(first=st.integers(-60, 0), last=st.integers(10, 170), camber=st.sampled_from([0, 0.4]))
def test_a_short_table_is_kept_and_continued_round_the_circle(first, last, camber):
    angles = np.radians(np.arange(first, last + 1))
    short = polars.Polar(1e6, angles, (camber + 1.2 * np.tanh(5 * angles)) * np.cos(angles), 0.01 + np.sin(angles) ** 2)
    whole = polars.full_circle(short)
    assert whole.angle[[0, -1]] == pytest.approx([-np.pi, np.pi])
    assert (np.diff(whole.angle) > 0).all()
    np.testing.assert_allclose(whole.at(angles)[2:], short[2:], atol=1e-12)
    even = whole.at(np.radians(np.arange(-180, 181)))
    assert np.abs(np.diff(even[2:])).max() < 0.25
    assert even.drag.min() >= 0
    assert even.lift[0] == pytest.approx(even.lift[-1], abs=0.02)


def test_the_continuation_is_near_the_tabulated_deep_stall():
    tabulated = read_polars(shared("reference/vawt/data/polar_naca0015.csv"))[5]
    continued = polars.full_circle(tabulated.at(np.radians(np.arange(31.0))))
    angles = np.radians(np.arange(-150, 151, 5))
    assert np.sqrt(np.mean(np.subtract(continued.at(angles)[2:], tabulated.at(angles)[2:]) ** 2)) < 0.15


@pytest.mark.parametrize("name", ["naca0012", "naca0015", "naca0018", "naca0021"])
def test_the_shipped_sections_have_about_the_lift_slope_of_thin_airfoil_theory(name):
    tables = read_polars(Path(vawt.__file__).with_name("airfoils") / f"{name}.csv")
    assert [tables[0].reynolds, tables[-1].reynolds] == [1e4, 1.024e7]
    assert tables[8].lift[4] / tables[8].angle[4] == pytest.approx(2 * np.pi, rel=0.1)


def test_a_table_that_stops_before_stall_gets_a_warning(warned):
    Path("short.csv").write_text(CSV.replace("15,1.25", "8,0.8"))
    run_task("vawt.power_curve", airfoil="short.csv", speed=15)
    (warning,) = warned()
    assert "stops at 8 degrees" in warning

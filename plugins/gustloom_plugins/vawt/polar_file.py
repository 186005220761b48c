"""Reads an airfoil's lift and drag from a CSV, AeroDyn or XFOIL file."""

from __future__ import annotations

import contextlib
import csv
import math
import re
from collections import defaultdict
from pathlib import Path

import numpy as np

import gustloom as gl
from gustloom.extend import Place, read_text, shown
from gustloom_plugins.vawt.polars import Polar

_TITLES = {
    "reynolds": r"re|reynolds(number)?",
    "angle": r"(alpha|alfa|α|aoa|angle(ofattack)?)(deg(rees)?|rad)?",  # noqa: RUF001
    "lift": r"cl|lift(coefficient)?",
    "drag": r"cd|drag(coefficient)?",
}
_NUMBER = r"\d*\.?\d+\.?(?:\s*e\s*[-+]?\d+)?"
# How each format announces a table's Reynolds number, and the factor that it leaves out.
_ANNOUNCEMENTS = (
    (re.compile(rf"\bRe\s*=\s*({_NUMBER})(?![\d,]\d)", re.IGNORECASE), 1.0),
    (re.compile(rf"^\W*Reynolds number\s*[,;:=\t]\s*({_NUMBER})[\s,;]*$", re.IGNORECASE), 1.0),
    (re.compile(rf"^({_NUMBER})\s+(?:Re\b|Reynolds numbers? in millions)", re.IGNORECASE), 1e6),
)
_AERODYN = re.compile(r"\bNumAlf\b|Number of airfoil tables", re.IGNORECASE)
_LOWEST_REYNOLDS = 1000


def read_polars(path: Path) -> list[Polar]:
    """The file's tables, by rising Reynolds number. That is 0 for a lone table that names none."""
    text = read_text(path).replace("\N{MINUS SIGN}", "-")
    reader = _Reader(shown(path), is_aerodyn=bool(_AERODYN.search(text)))
    for number, line in enumerate(text.split("\n"), 1):
        reader.take(line.strip(), number)
    return reader.polars()


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.sub(r"\s+(?=[\[(])", "", line).split()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _number(cell: str) -> float | None:
    with contextlib.suppress(ValueError):
        return float(cell.lower().replace(",", ".").replace("d", "e"))
    return None


def _role(title: str) -> str | None:
    bare = re.sub(r"[\[(].*|[\W_]", "", title.lower())
    return next((role for role, pattern in _TITLES.items() if re.fullmatch(pattern, bare)), None)


class _Reader:
    """Takes a file line by line. AeroDyn's columns are fixed; the other formats name theirs."""

    def __init__(self, file: str, is_aerodyn: bool) -> None:
        self.file, self.is_aerodyn, self.place = file, is_aerodyn, Place(file)
        self.columns = {"angle": 0, "lift": 1, "drag": 2} if is_aerodyn else {}
        self.delimiter, self.width, self.to_degrees, self.reynolds = " ", 0, 1.0, 0.0
        self.tables: dict[float, dict[float, tuple[float, float]]] = defaultdict(dict)
        self.promised = self.rows = 0

    def take(self, line: str, number: int) -> None:
        self.place = Place(self.file, number, line)
        if self.is_aerodyn:
            self._take_aerodyn(line.partition("!")[0].strip())
            return
        cells = _cells(line, self.delimiter)
        numbers = sum(_number(cell) is not None for cell in cells)
        if (numbers < 3 or _number(cells[0]) is None) and self._is_announcement(line):
            return
        if numbers < 3 and self._is_header(line):
            return
        is_remark = line.startswith(("#", "!", "%")) or re.search(r"[a-z]{3}.*=|Reynolds|Version|polar", line)
        if self.columns and numbers >= 2 and not is_remark:
            self._add_row(cells)

    def _take_aerodyn(self, line: str) -> None:
        cells = line.replace(",", " ").split()
        if promise := re.match(r"(\d{1,9})\s+NumAlf\b", line, re.IGNORECASE):
            self.promised += int(promise[1])
        elif len(cells) > 2 and sum(_number(cell) is not None for cell in cells[:3]) >= 2 + (not self.rows):
            self._add_row(cells)
        else:
            self._is_announcement(line)

    def _is_announcement(self, line: str) -> bool:
        for pattern, factor in _ANNOUNCEMENTS:
            if found := pattern.search(line):
                self.reynolds = float(re.sub(r"\s", "", found[1])) * factor
                return True
        return False

    def _is_header(self, line: str) -> bool:
        for delimiter in ";\t,| ":
            titles = _cells(line.lstrip("#!% "), delimiter)
            columns = {role: at for at, title in reversed(list(enumerate(titles))) if (role := _role(title))}
            if columns.keys() >= {"angle", "lift", "drag"}:
                self.columns, self.delimiter, self.width = columns, delimiter, len(titles)
                self.to_degrees = math.degrees(1) if "rad" in titles[columns["angle"]].lower() else 1.0
                return True
        return False

    def _cell(self, cells: list[str], role: str) -> float:
        cell = cells[self.columns[role]] if self.columns[role] < len(cells) else ""
        # No Reynolds number is below 1000, so here a mark before three digits separates thousands.
        is_grouped = role == "reynolds" and re.fullmatch(r"\d{1,3}([,.'\s]\d{3})+", cell)
        value = _number(re.sub(r"\D", "", cell) if is_grouped else cell)
        if value is None or not math.isfinite(value):
            cause = f"the {role} is {cell!r}, which is no number" if cell else f"the {role} is missing"
            raise gl.InputError(cause, "mend the row, or remove it", self.place)
        return value

    def _add_row(self, cells: list[str]) -> None:
        if self.delimiter == "," and any(cells[self.width :]):
            fix = "with decimal commas, separate the columns by semicolons"
            raise gl.InputError(f"the row has more than the header's {self.width} cells", fix, self.place)
        reynolds = self._cell(cells, "reynolds") if "reynolds" in self.columns else self.reynolds
        angle, lift, drag = (self._cell(cells, role) for role in ("angle", "lift", "drag"))
        angle *= self.to_degrees
        if reynolds and not _LOWEST_REYNOLDS <= reynolds < 1e10:
            fix = "write it in full, as 360000; only AeroDyn files give it in millions"
            raise gl.InputError(f"the Reynolds number {reynolds:g} is not plausible", fix, self.place)
        if not (-181 <= angle <= 360 and abs(lift) < 10 and 0 <= drag < 10):
            cause = f"a lift of {lift:g} and a drag of {drag:g} at {angle:g} degrees are not plausible"
            raise gl.InputError(cause, "check the order of the columns and the decimal marks", self.place)
        earlier = self.tables[reynolds].setdefault(angle, (lift, drag))
        # XFOIL repeats an angle, with nearly the same result, where two sweeps meet.
        if not (math.isclose(earlier[0], lift, abs_tol=0.02) and math.isclose(earlier[1], drag, abs_tol=0.002)):
            fix = "keep one row for each angle, or give each table its Reynolds number"
            raise gl.InputError(f"{angle:g} degrees is listed twice, with different values", fix, self.place)
        self.rows += 1

    def polars(self) -> list[Polar]:
        place = Place(self.file)
        if not self.tables:
            fix = "give an AeroDyn file, an XFOIL polar, or a table with the columns re, alpha_deg, cl and cd"
            raise gl.InputError("there is no table of lift and drag", fix, place)
        if self.promised not in (0, self.rows):
            cause = f"NumAlf promises {self.promised} rows, but there are {self.rows}"
            raise gl.InputError(cause, "mend NumAlf, or restore the rows", place)
        if 0 in self.tables and len(self.tables) > 1:
            raise gl.InputError("one of the tables has no Reynolds number", "give each table its own", place)
        return [self._polar(reynolds, rows) for reynolds, rows in sorted(self.tables.items())]

    def _polar(self, reynolds: float, rows: dict[float, tuple[float, float]]) -> Polar:
        wrapped = {angle - 360 * (angle > 181): values for angle, values in rows.items()}
        degrees, lift, drag = np.array([(angle, *values) for angle, values in sorted(wrapped.items())]).T
        if degrees[0] > 0 or degrees[-1] < 5:
            which = f"the table at Re = {reynolds:g}" if reynolds else "the table"
            cause = f"{which} runs from {degrees[0]:g} to {degrees[-1]:g} degrees"
            fix = "it must run from 0 or below to stall or beyond; for radians, name the column alpha_rad"
            raise gl.InputError(cause, fix, Place(self.file))
        return Polar(reynolds, np.radians(degrees), lift, drag)

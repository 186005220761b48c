"""Streams rows of numbers to a CSV file, and keeps their outline for the report."""

from __future__ import annotations

import csv
import functools
import io
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from gustloom.component.signals import Series
from gustloom.data.decimals import LONGEST_NUMBER, powers_of_ten, write_integer, write_real
from gustloom.data.outline import Outline, add_last_row, new_outline, points_of
from gustloom.native.machine import real_from_bits
from gustloom.native.program import Program, compile_program
from gustloom.native.structs import Bytes, IntegerMatrix, Integers, Reals, Struct

OUTLINED_COLUMNS = 60
_BLOCK_WORDS = 2**15
_COMMA, _NEWLINE = b",\n"


class _Block(Struct):
    words: IntegerMatrix  # a real's bits, or an integer
    rows: int
    is_real: Integers
    text: Bytes
    length: int
    powers: IntegerMatrix
    outline: Outline


def _format(block: _Block) -> None:
    text, words, is_real, powers, position = block.text, block.words, block.is_real, block.powers, 0
    for row in range(block.rows):
        for column in range(len(is_real)):
            if is_real[column]:
                position = write_real(text, position, words[row, column], powers)
            else:
                position = write_integer(text, position, words[row, column])
            text[position] = _COMMA
            position += 1
        text[position - 1] = _NEWLINE
    block.length = position


def _outline(block: _Block) -> None:
    words, is_real, last = block.words, block.is_real, block.outline.last
    for row in range(block.rows):
        for column in range(len(last)):
            last[column] = real_from_bits(words[row, column]) if is_real[column] else words[row, column]
        add_last_row(block.outline)


@functools.cache
def _program() -> Program:
    return compile_program(_Block, {"format": _format, "outline": _outline}, "the table writer")


class TableWriter:
    """Fill the first rows of `words`, then call `write`. The first column is the time."""

    def __init__(self, file: BinaryIO | None, names: Sequence[str], is_real: Sequence[bool]) -> None:
        self._file, self._names = file, list(names)
        self._program = _program()
        self.words = np.zeros((max(_BLOCK_WORDS // len(names), 2), len(names)), np.int64)
        self.last = np.zeros(len(names), np.int64)
        self.outline = new_outline(min(len(names) - 1, OUTLINED_COLUMNS))
        self._block = _Block(
            words=self.words,
            is_real=is_real,
            text=np.empty(self.words.size * (LONGEST_NUMBER + 1), np.uint8),
            powers=powers_of_ten(),
            outline=self.outline,
        )
        if file:
            header = io.StringIO()
            csv.writer(header, lineterminator="\n").writerow(names)
            file.write(header.getvalue().encode())

    def write(self, rows: int) -> None:
        if rows == 0:
            return
        self._block.rows = rows
        self._program.run("outline", self._block)
        if self._file:
            self._program.run("format", self._block)
            self._file.write(self._block.text[: self._block.length].data)
            self._file.flush()
        self.last = self.words[rows - 1].copy()

    def last_values(self) -> dict[str, float | int]:
        if self._block.outline.filled == 0:
            return {}
        both = zip(self.last.view(np.float64).tolist(), self.last.tolist(), self._block.is_real, strict=True)
        return dict(zip(self._names, (real if is_real else whole for real, whole, is_real in both), strict=True))

    def outlines(self) -> dict[str, tuple[Reals, Reals]]:
        names = self._names[1 : OUTLINED_COLUMNS + 1]
        return {name: points_of(self._block.outline, column) for column, name in enumerate(names, 1)}


def write_series(file: BinaryIO | None, name: str, series: Series) -> tuple[Reals, Reals]:
    """Write a series as a table, if there is a file, and return its outline."""
    writer = TableWriter(file, ["time", name], [True, True])
    for first in range(0, len(series), len(writer.words)):
        part = slice(first, first + len(writer.words))
        rows = np.column_stack([series.time[part], series.values[part]])
        writer.words[: len(rows)] = rows.view(np.int64)
        writer.write(len(rows))
    return writer.outlines()[name]

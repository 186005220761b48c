"""A text file of data. One that is UTF-8 at its head and ASCII below is left on the disk, for polars to read."""

from __future__ import annotations

import functools
import io
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gustloom.data.grid import SEPARATORS
from gustloom.data.layout import HEAD_ROWS
from gustloom.data.text import decode, read_bytes, shown
from gustloom.errors import Place

_BLOCK = 2**18
_SIGNS = '".,#'


class Source:
    """`content` is the file or else its text in UTF-8, and `head` its first lines."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.file, self.encoding = shown(path), "utf-8"
        self.content: Path | bytes = path.absolute()
        if encoding or not self._survey():
            text, self.encoding = decode(read_bytes(path), Place(self.file), encoding)
            self.content = text.encode(errors="replace")
            self._survey()
        self.head = decode(self._head, Place(self.file), "utf-8")[0]

    def _open(self) -> io.BufferedReader | io.BytesIO:
        return io.BytesIO(self.content) if isinstance(self.content, bytes) else self.content.open("rb")

    def _blocks(self, start: int) -> Iterator[bytes]:
        """Each ends with a line."""
        with self._open() as file:
            file.seek(start)
            while block := file.read(_BLOCK):
                yield block + file.readline()

    def _survey(self) -> bool:
        """Note the head and the signs below it, and say whether the bytes are good as they are."""
        with self._open() as file:
            head = self._head = b"".join(file.readline() for _ in range(HEAD_ROWS))
        self._signs: set[str] = set()
        is_plain = head.decode("utf-8", "replace").encode() == head and not re.search(b"\0|\r[^\n]", head)
        for block in self._blocks(len(head)):
            is_plain = is_plain and bool(np.frombuffer(block, np.int8).min() > 0)
            self._signs |= {sign for sign in _SIGNS if ord(sign) in block}
        return is_plain

    @functools.cached_property
    def text(self) -> str:
        return decode(b"".join(self._blocks(0)), Place(self.file), "utf-8")[0]

    def separators(self) -> list[str]:
        """Those that may part the columns. A tab is always among them, for a file of one column."""
        if declared := re.match(r'"?sep=([\t;|,])"?[\t;|,]*\n', self.head):
            return [declared[1]]
        return [each for each in SEPARATORS if each == "\t" or each in self.head]

    def signs_from(self, line: int) -> set[str]:
        """Which of quotes, points, commas and hashes there may be, from this line on."""
        return self._signs | (set(self.head.split("\n", line - 1)[-1]) & set(_SIGNS))

    def lines(self) -> tuple[int, dict[int, str]]:
        """How many there are, and by their numbers those that start with a hash."""
        count, last, hashed = 0, b"\n", {}
        for block in self._blocks(0):
            is_end = np.frombuffer(block, np.uint8) == ord("\n")
            if b"#" in block:
                starts = np.r_[0, np.flatnonzero(is_end) + 1]
                for match in re.finditer(rb"(?m)^#.*", block):
                    hashed[count + 1 + int(starts.searchsorted(match.start()))] = match[0].decode()
            count, last = count + int(np.count_nonzero(is_end)), block[-1:]
        return count + (last != b"\n"), hashed

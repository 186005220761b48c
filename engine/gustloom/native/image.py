"""All the memory that some structs reach, as one block that can be moved to another address or another machine."""

from __future__ import annotations

import bisect
import ctypes
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gustloom.native.machine import read_integer
from gustloom.native.structs import WORD, Storage, Struct, address_of


@dataclass
class _Segment:
    address: int
    size: int
    is_state: bool
    offset: int = 0


class Image:
    """The block starts with `state_size` bytes that steps may change. The rest is only read, or is scratch.

    `has_fixed_tables` says of a struct that its tables are not state.
    """

    def __init__(self, roots: Iterable[Struct], has_fixed_tables: Callable[[Struct], bool]) -> None:
        self._has_fixed_tables = has_fixed_tables
        self._segments: list[_Segment] = []
        self._pointers: list[int] = []  # the addresses of words that hold an address
        self._frozen: list[int] = []  # and of those that hold a table's shape, or point at nothing
        waiting, seen = list(roots), set()
        while waiting:
            struct = waiting.pop()
            if id(struct) not in seen:
                seen.add(id(struct))
                waiting += self._add(struct)
        self._arrange()

    def _add(self, struct: Any) -> list[Struct]:
        """Note a struct's memory, and return the structs that it points to."""
        self._segments.append(_Segment(address_of(struct), ctypes.sizeof(struct), True))
        inner = []
        for name, member in struct._layout.members.items():
            at = address_of(struct, name)
            if member.storage is Storage.TABLE:
                table = getattr(struct, name)
                self._frozen += range(at, at + WORD * member.words, WORD)
                if table.size:
                    self._pointers.append(at)
                    self._segments.append(_Segment(table.ctypes.data, table.nbytes, not self._has_fixed_tables(struct)))
                if member.holds_addresses:
                    self._pointers += range(table.ctypes.data, table.ctypes.data + table.nbytes, WORD)
            elif member.storage is Storage.ROWS:
                self._frozen.append(at)
                if rows := getattr(struct, name):
                    self._pointers += [at, *range(read_integer(at), read_integer(at) + WORD * len(rows), WORD)]
                    self._segments.append(_Segment(read_integer(at), WORD * len(rows), False))
                    inner += rows
            elif (member.storage is Storage.STRUCT or member.holds_addresses) and read_integer(at):
                self._pointers.append(at)
                inner += [getattr(struct, name)] if member.storage is Storage.STRUCT else []
        return inner

    def _arrange(self) -> None:
        """Lay out the segments in the order found, which is the same in every process. Views of one array join up."""
        kept: list[_Segment] = []
        for segment in sorted(self._segments, key=lambda each: each.address):
            if kept and segment.address < kept[-1].address + kept[-1].size:
                kept[-1].size = max(kept[-1].size, segment.address + segment.size - kept[-1].address)
                kept[-1].is_state |= segment.is_state
                segment.size = 0
            else:
                kept.append(segment)
        self._by_address, self._starts = kept, [segment.address for segment in kept]
        self._segments = sorted((each for each in self._segments if each.size), key=lambda each: not each.is_state)
        self.size = self.state_size = 0
        for segment in self._segments:
            segment.offset, self.size = self.size, self.size + -(-segment.size // WORD) * WORD
            self.state_size = self.size if segment.is_state else self.state_size
        self._movable = np.ones(self.size, bool)
        for address in (*self._pointers, *self._frozen):
            self._movable[self.offset_of(address) :][:WORD] = False

    def offset_of(self, address: int) -> int:
        segment = self._by_address[max(bisect.bisect_right(self._starts, address) - 1, 0)]
        if not segment.address <= address < segment.address + segment.size:
            raise KeyError(address)
        return segment.offset + address - segment.address

    def relocations(self) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
        """Where the block holds an address: with the offset that it points to, or else with an address outside."""
        inside, outside = [], []
        for address in self._pointers:
            try:
                inside.append((self.offset_of(address), self.offset_of(read_integer(address))))
            except KeyError:
                outside.append((self.offset_of(address), read_integer(address)))
        return sorted(set(inside)), sorted(set(outside))

    def _views(self, size: int) -> Iterable[tuple[np.ndarray, slice]]:
        for each in self._segments:
            if each.offset < size:
                live = np.ctypeslib.as_array((ctypes.c_uint8 * each.size).from_address(each.address))
                yield live, slice(each.offset, each.offset + each.size)

    def content(self, state_only: bool = False) -> bytes:
        """The block as it is now, with zeros for its addresses."""
        block = np.zeros(self.state_size if state_only else self.size, np.uint8)
        for live, place in self._views(len(block)):
            block[place] = live
        for address in (*self._pointers, *(at for at in self._frozen if read_integer(at) > 2**31)):
            block[self.offset_of(address) :][:WORD] = 0
        return block.tobytes()

    def restore(self, state: bytes) -> None:
        """Put back what `content(state_only=True)` gave, here or in another image of the same things."""
        block = np.frombuffer(state, np.uint8)
        if len(block) != self.state_size:
            raise ValueError("the state is of another model")
        for live, place in self._views(self.state_size):
            np.copyto(live, block[place], where=self._movable[place])

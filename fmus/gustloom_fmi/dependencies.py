"""Finds the shared libraries that an FMU's Linux binary needs and this machine lacks, without loading it."""

from __future__ import annotations

import contextlib
import os
import struct
from collections.abc import Iterator
from pathlib import Path

from gustloom_fmi.archive import Archive

_ELF_64_LITTLE = b"\x7fELF\x02\x01"
_DYNAMIC, _NEEDED, _SEARCH_PATHS = 6, 1, (15, 29)  # SHT_DYNAMIC, DT_NEEDED, DT_RPATH and DT_RUNPATH
_SYSTEM = ("/lib", "/lib64", "/usr/lib", "/usr/lib64")


def _dynamic_entries(binary: bytes) -> Iterator[tuple[int, str]]:
    """The tags of the dynamic section that name libraries and folders, each with its text."""
    table, size, count = struct.unpack_from("<Q10xHH", binary, 0x28)
    sections = [struct.unpack_from("<4xI16xQQI", binary, table + size * index) for index in range(count)]
    for kind, start, length, link in sections:
        for tag, offset in struct.iter_unpack("<qQ", binary[start : start + length]) if kind == _DYNAMIC else ():
            if tag in (_NEEDED, *_SEARCH_PATHS):
                at = sections[link][1] + offset
                yield tag, binary[at : binary.index(b"\0", at)].decode(errors="replace")


def missing_libraries(archive: Archive, library: str) -> list[str]:
    binary, entries, known = archive.read(library), list[tuple[int, str]](), b""
    with contextlib.suppress(struct.error, IndexError, ValueError, OverflowError):
        entries = list(_dynamic_entries(binary)) if binary.startswith(_ELF_64_LITTLE) else []
    with contextlib.suppress(OSError):
        known = Path("/etc/ld.so.cache").read_bytes()
    paths = [os.environ.get("LD_LIBRARY_PATH", ""), *_SYSTEM, *(text for tag, text in entries if tag != _NEEDED)]
    folders = [folder for path in paths for folder in path.split(":") if folder]
    packed = {name.rpartition("/")[2] for name in archive.entries}
    return [
        name
        for tag, name in entries
        if tag == _NEEDED and name not in packed and f"{name}\0".encode() not in known
        if not any(os.path.exists(f"{folder}/{name}") for folder in folders)  # noqa: PTH110
    ]

"""An FMU or an SSP as a zip archive: its limits, and unpacking it."""

from __future__ import annotations

import contextlib
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

import gustloom as gl
from gustloom.extend import existing_file, kept_for_run, scratch_folder, suggest

MOST_BYTES = 4 * 2**30
MOST_ENTRIES = 100_000
MOST_XML_BYTES = 256 * 2**20
LONGEST_PATH = 1000
DESCRIPTION = "modelDescription.xml"

_SMALL = 8 * 2**20
_MOST_XML_PACKING = 100  # real XML packs to a thirtieth at best, and a parsed element takes a hundred bytes or more
_UNREADABLE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, NotImplementedError, ValueError)


def open_archive(reference: str, folder: Path) -> Archive:
    """The archive that a path names. It may lead through others, as `system.ssp/resources/part.fmu` does."""
    outer, *members = re.split(r"(?i)(?<=\.ssp)[/\\]", reference)
    while members and (folder / outer).is_dir():
        outer += f"/{members.pop(0)}"
    archive = Archive(existing_file(outer, folder), outer)
    for member in members:
        archive = archive.inner(member.replace("\\", "/"))
    return archive


class Archive:
    """`path` is the file on disk. For an archive within that, `member` is the rest of the way."""

    def __init__(self, path: Path, name: str, member: str = "", copy: IO[bytes] | None = None) -> None:
        self.path, self.name, self.member, self._copy = path, name, member, copy
        self._kind = "SSP" if name.lower().endswith(".ssp") else "FMU"
        if copy:
            weakref.finalize(self, copy.close)
        with self._opened() as archive:
            listed = archive.infolist()
        self._check_limits(listed)
        # Some Windows tools write backslashes, and some start each path with ./
        self.entries = {
            "/".join(part for part in entry.filename.replace("\\", "/").split("/") if part not in ("", ".")): entry
            for entry in listed
            if not entry.filename.endswith(("/", "\\"))
        }
        self.contents = tuple((name, entry.CRC, entry.file_size) for name, entry in self.entries.items())

    @contextlib.contextmanager
    def _opened(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self._copy or self.path) as archive:
                yield archive
        except _UNREADABLE as error:
            fix = f"an {self._kind} is a zip archive; export or download it again"
            raise gl.InputError(f"{self.name} is no {self._kind}, or cannot be unpacked: {error}", fix) from error

    def _check_limits(self, listed: list[zipfile.ZipInfo]) -> None:
        fix = "export it again, or ask its maker"
        if len(listed) > MOST_ENTRIES:
            raise gl.InputError(f"{self.name} holds more than {MOST_ENTRIES:,} files", fix)
        # zipfile never unpacks more than an entry's declared size.
        if sum(entry.file_size for entry in listed) > MOST_BYTES:
            raise gl.InputError(f"{self.name} unpacks to more than {MOST_BYTES // 2**30} GiB", fix)
        for entry in listed:
            path = entry.filename.replace("\\", "/")
            if path.startswith("/") or ":" in path or any(part.strip() == ".." for part in path.split("/")):
                raise gl.InputError(f"{self.name} holds a path that leaves its folder: {path[:100]!r}", fix)
            if len(path) > LONGEST_PATH:
                raise gl.InputError(f"{self.name} holds a path of more than {LONGEST_PATH} characters", fix)

    def _entry(self, name: str) -> zipfile.ZipInfo:
        if name not in self.entries:
            nested = any(other.endswith(f"/{name}") for other in self.entries)
            fix = "zip the folder's contents, not the folder" if nested else suggest(name, self.entries, "it has")
            raise gl.InputError(f"{self.name} has no {name}", fix)
        return self.entries[name]

    def read(self, name: str) -> bytes:
        with self._opened() as archive:
            return archive.read(self._entry(name))

    def read_xml(self, name: str) -> bytes:
        size, packed = self._entry(name).file_size, self._entry(name).compress_size
        if size > MOST_XML_BYTES or size > max(_SMALL, _MOST_XML_PACKING * packed):
            cause = f"the {name} of {self.name} is too large: {size / 2**20:.0f} MiB, packed in {packed / 2**20:.2f}"
            raise gl.InputError(cause, "export it with fewer variables")
        return self.read(name)

    def inner(self, name: str) -> Archive:
        copy = tempfile.SpooledTemporaryFile(_SMALL)  # noqa: SIM115
        with self._opened() as archive, archive.open(self._entry(name)) as source:
            shutil.copyfileobj(source, copy)
        return Archive(self.path, f"{self.name}/{name}", f"{self.member}/{name}", copy)

    def whole(self) -> bytes:
        if not self._copy:
            return self.path.read_bytes()
        self._copy.seek(0)
        return self._copy.read()

    def platforms(self) -> list[str]:
        return sorted(
            {name.split("/")[1] for name in self.entries if name.startswith("binaries/") and name.count("/") > 1}
        )

    def unpack(self, folder: Path) -> None:
        with self._opened() as archive:
            for name, entry in self.entries.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(entry) as source, (folder / name).open("wb") as target:
                    shutil.copyfileobj(source, target)
                if entry.external_attr >> 16 & 0o100:
                    (folder / name).chmod(0o700)


@dataclass
class _Folder:
    path: Path | None = None
    users: int = 0
    cleanup: contextlib.ExitStack = field(default_factory=contextlib.ExitStack)


_folders: dict[object, _Folder] = {}


@contextlib.contextmanager
def unpacked(archive: Archive, private: bool) -> Iterator[Path]:
    """A folder with the FMU's files, removed after its last user.

    Instances share one unless it is `private`, and so do the cases of a run. A shared folder comes back under the same
    path, so that the library, which stays loaded, is found again and not loaded a second time.
    """
    folder = _Folder() if private else _folders.setdefault(archive.contents, _Folder())
    folder.users += 1
    try:
        if folder.users == 1:
            folder.path = folder.cleanup.enter_context(scratch_folder(folder.path))
            archive.unpack(folder.path)
        if not private:
            kept_for_run(archive.contents, lambda: unpacked(archive, False))
        assert folder.path is not None
        yield folder.path
    finally:
        folder.users -= 1
        if not folder.users:
            folder.cleanup.close()

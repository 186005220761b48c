"""An FMU as a zip archive: its limits, and unpacking it."""

from __future__ import annotations

import contextlib
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import gustloom as gl

MOST_BYTES = 4 * 2**30
MOST_ENTRIES = 100_000
MOST_DESCRIPTION_BYTES = 256 * 2**20
LONGEST_PATH = 1000
DESCRIPTION = "modelDescription.xml"

_UNREADABLE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, NotImplementedError, ValueError)


class Archive:
    def __init__(self, path: Path, name: str) -> None:
        self.path, self.name = path, name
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
            with zipfile.ZipFile(self.path) as archive:
                yield archive
        except _UNREADABLE as error:
            fix = "an FMU is a zip archive; export or download it again"
            raise gl.InputError(f"{self.name} is no FMU, or cannot be unpacked: {error}", fix) from error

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

    def description(self) -> bytes:
        if DESCRIPTION not in self.entries:
            nested = any(name.endswith(f"/{DESCRIPTION}") for name in self.entries)
            fix = "zip the folder's contents, not the folder" if nested else "export it again"
            raise gl.InputError(f"{self.name} is no FMU: it has no {DESCRIPTION} at its top", fix)
        if self.entries[DESCRIPTION].file_size > MOST_DESCRIPTION_BYTES:
            cause = f"the {DESCRIPTION} of {self.name} is larger than {MOST_DESCRIPTION_BYTES // 2**20} MiB"
            raise gl.InputError(cause, "export it with fewer variables")
        with self._opened() as archive, archive.open(self.entries[DESCRIPTION]) as file:
            return file.read(MOST_DESCRIPTION_BYTES)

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
    path: Path
    users: int = 0


_folders: dict[object, _Folder] = {}


@contextlib.contextmanager
def unpacked(archive: Archive, private: bool) -> Iterator[Path]:
    """A folder with the FMU's files, removed after its last user.

    Instances share one unless it is `private`. A shared folder comes back under the same path, so that the library,
    which stays loaded, is found again and not loaded a second time.
    """
    folder = None if private else _folders.get(archive.contents)
    if folder and not folder.users:
        try:
            folder.path.mkdir(mode=0o700)
        except OSError:
            folder = None
    folder = folder or _Folder(Path(tempfile.mkdtemp(prefix="gustloom-")))
    if not private:
        _folders[archive.contents] = folder
    folder.users += 1
    try:
        if folder.users == 1:
            archive.unpack(folder.path)
        yield folder.path
    finally:
        folder.users -= 1
        if not folder.users:
            shutil.rmtree(folder.path, ignore_errors=True)

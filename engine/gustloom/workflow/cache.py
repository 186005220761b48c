"""Results kept under the fingerprint of what they follow from.

An entry is one file: the SHA-256 of the rest, a line of JSON, and then the stage's files. It appears by a rename, so
runs can share the folder, and one whose digest does not match counts as missing.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from gustloom.errors import warn

FORMAT = 1
LARGEST_ENTRY = 2**30
_DIGEST, _CHUNK = 32, 2**20


def results_folder() -> Path:
    from gustloom.native.cache import cache_folder

    return Path(os.environ.get("GUSTLOOM_RESULT_CACHE") or cache_folder() / "results").absolute()


class Cache:
    def __init__(self, home: Path | None = None) -> None:
        self.folder, self._warned = (home or results_folder()) / f"format-{FORMAT}", False

    def _path(self, key: str) -> Path:
        return self.folder / key[:2] / key[2:40]

    def load(self, key: str, files: Sequence[Path] = ()) -> dict[str, Any] | None:
        """What was stored, with its files written to these paths."""
        try:
            entry = self._path(key).open("rb")
        except OSError:
            return None
        with entry:
            if entry.read(_DIGEST) != hashlib.file_digest(entry, "sha256").digest():
                return None
            entry.seek(_DIGEST)
            stored_key, sizes, content = json.loads(entry.readline())
            if stored_key != key or len(sizes) != len(files):
                return None
            for path, size in zip(files, sizes, strict=True):
                with path.open("wb") as file:
                    for start in range(0, size, _CHUNK):
                        file.write(entry.read(min(_CHUNK, size - start)))
        return dict(content)

    def store(self, key: str, content: dict[str, Any], files: Sequence[Path] = ()) -> None:
        """A cache that cannot be written costs only time."""
        path = self._path(key)
        draft = path.with_name(f".{uuid.uuid4().hex}.part")
        try:
            sizes = [file.stat().st_size for file in files]
            if sum(sizes) > LARGEST_ENTRY:
                return
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as entry:
                digest = hashlib.sha256()
                entry.write(bytes(_DIGEST))
                for chunk in _chunks(json.dumps([key, sizes, content]).encode() + b"\n", files):
                    digest.update(chunk)
                    entry.write(chunk)
                entry.seek(0)
                entry.write(digest.digest())
            draft.replace(path)
        except BaseException as error:
            with contextlib.suppress(OSError):
                draft.unlink()
            if not isinstance(error, OSError):
                raise
            if not self._warned and not isinstance(error, FileNotFoundError):  # that is, cleared meanwhile
                self._warned = True
                warn(f"results cannot be kept in {self.folder}: {error.strerror}; GUSTLOOM_CACHE names another folder")


def _chunks(header: bytes, files: Sequence[Path]) -> Iterator[bytes]:
    yield header
    for path in files:
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK):
                yield chunk


def entries() -> list[Path]:
    return list(results_folder().glob("format-*/??/*"))


def clear() -> None:
    """Remove every result, and nothing else that the folder may hold."""
    for folder in results_folder().glob("format-[0-9]*"):
        shutil.rmtree(folder, ignore_errors=True)

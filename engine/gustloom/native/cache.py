"""Compiled code on disk. An entry is whole or absent, and a cache that cannot be written costs only time."""

from __future__ import annotations

import contextlib
import hashlib
import os
import tempfile
from pathlib import Path


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("GUSTLOOM_CACHE") or user_cache_path("gustloom", appauthor=False))


def write(name: str, content: bytes) -> None:
    folder = cache_folder() / "kernels"
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
            file.write(hashlib.sha256(content).digest() + content)
        Path(file.name).replace(folder / name)


def read(name: str) -> bytes | None:
    try:
        stored = (cache_folder() / "kernels" / name).read_bytes()
    except OSError:
        return None
    return stored[32:] if hashlib.sha256(stored[32:]).digest() == stored[:32] else None

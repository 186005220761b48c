"""Reads text files in the encodings that people save them in."""

from __future__ import annotations

import codecs
import os
import re
from pathlib import Path

from gustloom.errors import InputError, Place, suggest, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip


def shown(path: Path) -> str:
    """A path as the user would write it: relative, if it is under the working folder."""
    absolute = Path(os.path.normpath(path.absolute()))
    return str(absolute.relative_to(Path.cwd()) if absolute.is_relative_to(Path.cwd()) else absolute)


def existing_file(name: str | Path, folder: Path) -> Path:
    """The file that a user's path names, whichever way its slashes lean."""
    path = folder / name
    try:
        for candidate in (path, folder / Path(str(name).replace("\\", "/")).expanduser()):
            if candidate.is_file():
                return candidate
        if path.is_dir():
            raise InputError(f"{shown(path)} is a folder", "name a file in it")
        beside = [other.name for other in path.parent.iterdir() if other.suffix == path.suffix]
        fix = suggest(path.name, beside, f"such files in {shown(path.parent)}")
    except (OSError, ValueError, RuntimeError):
        fix = "its folder does not exist or cannot be read; paths are relative to the workflow file"
    raise InputError(f"there is no file {shown(path)}", fix)


def read_bytes(path: Path, count: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"cannot read {shown(path)}: {error.strerror}", "check its permissions") from error


def read_text(path: Path, most_bytes: int | None = None) -> str:
    """A file's text, with `\\n` for every line end."""
    data, place = read_bytes(path, -1 if most_bytes is None else most_bytes + 1), Place(shown(path))
    if most_bytes is not None and len(data) > most_bytes:
        raise InputError(f"the file is larger than {most_bytes // 2**20} MiB", "keep tables in data files", place)
    return decode(data, place)[0]


def decode(data: bytes, place: Place, encoding: str | None = None) -> tuple[str, str]:
    """The text, with `\\n` for every line end, and the encoding that it was in."""
    encoding = encoding or _encoding(data, place)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding}", "give one such as utf-8, cp1252 or shift_jis") from None
    except UnicodeError as error:
        raise InputError(f"the file is not valid text: {error}", "save it as UTF-8", place) from error
    if "\0" in text.rstrip("\0"):
        raise InputError("the file is not text", "save it as plain text, in UTF-8", place)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\0\x1a"), encoding


def _encoding(data: bytes, place: Place) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        foreign = re.sub(r"[\0-\x7f]", "", data.decode("utf-8", "replace"))
        if 2 * foreign.count("\ufffd") <= len(foreign):
            line = Place(place.file, data.count(b"\n", 0, error.start) + 1)
            raise InputError("the file is UTF-8, but this line is not", "retype its special characters", line) from None
        encoding = _legacy_encoding(data)
        if b"\0" not in data:
            warn(f"{place} is not UTF-8, and is read as {encoding}; if names come out wrong, save it as UTF-8")
        return encoding
    return "utf-8"


def _legacy_encoding(data: bytes) -> str:
    # A few signs such as ° and µ among ASCII are too little to detect from, and are nearly always Western Windows.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    # Rows of numbers would drown the few lines that tell.
    best = from_bytes(b"\n".join(line for line in data[:200_000].splitlines() if not line.isascii()) or data).best()
    return best.encoding if best else "latin-1"

"""The XML files of a system, and where their references lead. Elements are found by their local names."""

from __future__ import annotations

import json
import math
import posixpath
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import gustloom as gl
from gustloom.extend import Place, Unit, existing_file
from gustloom_fmi.archive import MOST_XML_BYTES, Archive, open_archive
from gustloom_fmi.units import defined_unit
from gustloom_fmi.xml_files import parse_xml

MAIN = "SystemStructure.ssd"
ANNOTATION, FORMAT = "gustloom", 1


@dataclass(frozen=True)
class Location:
    """A file in an archive, or else on disk, relative to the `folder` of the file that the user named."""

    folder: Path
    path: str
    archive: Archive | None = None

    @property
    def reference(self) -> str:
        """As a workflow in `folder` would name it."""
        return f"{self.archive.name}/{self.path}" if self.archive else self.path

    def opened(self) -> Archive:
        return self.archive.inner(self.path) if self.archive else open_archive(self.path, self.folder)

    def read(self) -> bytes:
        if self.archive:
            return self.archive.read_xml(self.path)
        path = existing_file(self.path, self.folder)
        if path.stat().st_size > MOST_XML_BYTES:
            raise gl.InputError(f"{self.path} is larger than {MOST_XML_BYTES // 2**20} MiB", "split it")
        return path.read_bytes()


@dataclass(frozen=True)
class Node:
    """An element, and the file that it is in."""

    element: Any
    location: Location

    @classmethod
    def root_of(cls, location: Location, tag: str) -> Node:
        root = cls(parse_xml(location.read(), location.reference), location)
        if root.tag != tag:
            raise root.error(f"this is a {root.tag}, where a {tag} is needed", "name another file")
        if not root.get("version", "1").startswith(("1", "2", "Draft")):
            raise root.error(f"this is of SSP {root.get('version')}", "export it as SSP 1 or 2")
        return root

    @property
    def tag(self) -> str:
        return str(self.element.tag.rpartition("}")[2])

    @property
    def place(self) -> Place:
        return Place(self.location.reference, self.element.sourceline)

    def error(self, cause: str, fix: str = "") -> gl.InputError:
        return gl.InputError(cause, fix, self.place)

    def all(self, path: str) -> list[Node]:
        steps = (step if step in ("", ".") else f"{{*}}{step}" for step in path.split("/"))
        return [Node(each, self.location) for each in self.element.iterfind("/".join(steps))]

    def first(self, path: str) -> Node | None:
        return next(iter(self.all(path)), None)

    def get(self, name: str, default: str = "") -> str:
        return str(self.element.get(name, default))

    def need(self, name: str) -> str:
        if self.element.get(name) is None:
            raise self.error(f"this {self.tag} has no {name}", "add that attribute")
        return self.get(name)

    def flag(self, name: str) -> bool:
        return self.get(name).strip() in ("true", "1")

    def number(self, name: str, default: float) -> float:
        return self.as_number(self.get(name)) if name in self.element.attrib else default

    def as_number(self, text: str) -> float:
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.error(f"{text[:40]!r} is not a finite number", "write one such as 1.5")
        return number

    def unit(self) -> Unit | None:
        """The unit that this element names, as the nearest list of units defines it."""
        name = self.get("unit")
        for outer in self.element.iterancestors() if name else ():
            for each in Node(outer, self.location).all("Units/Unit"):
                if each.get("name") == name and (base := each.first("BaseUnit")):
                    return defined_unit(name, {key: base.number(key, 0) for key in base.element.attrib})
        return defined_unit(name, None)

    def source(self, base: Location | None = None) -> tuple[Location, str]:
        """Where its `source` leads, and the fragment of that."""
        base, text = base or self.location, self.need("source")
        parts = urlsplit(text.strip().replace("\\", "/"))
        path = posixpath.normpath(posixpath.join(posixpath.dirname(base.path), unquote(parts.path)))
        if parts.scheme or parts.netloc or path.startswith("/") or (base.archive and path.split("/")[0] == ".."):
            raise self.error(
                f"the source {text[:100]!r} leaves its folder", "put the file in it, and give a relative path"
            )
        return replace(base, path=path) if parts.path else base, unquote(parts.fragment)

    def our_keys(self, *allowed: str) -> dict[str, Any]:
        """The keys of a workflow that an export of ours left here."""
        for annotation in self.all("Annotations/Annotation"):
            if annotation.get("type") == ANNOTATION and (keys := annotation.first("Keys")):
                if keys.number("format", FORMAT) > FORMAT:
                    raise keys.error("this was exported by a later Gustloom", "upgrade Gustloom")
                try:
                    return {name: value for name, value in json.loads(keys.element.text).items() if name in allowed}
                except (ValueError, TypeError, AttributeError, RecursionError):
                    raise keys.error("this annotation is damaged", "remove it, or export the system again") from None
        return {}

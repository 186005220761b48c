"""Parses the XML of FMUs and SSPs, which nobody has vouched for."""

from __future__ import annotations

from typing import Any

from lxml import etree

import gustloom as gl


class _Prolog:
    """Stops the parser at a DOCTYPE, before any entity is read, or else at the first element."""

    def __init__(self, name: str) -> None:
        self._name = name

    def doctype(self, *_: Any) -> None:
        raise gl.InputError(f"{self._name} has a DOCTYPE, which may declare XML entities", "remove it")

    def start(self, *_: Any) -> None:
        raise StopIteration

    def close(self) -> None:
        pass


def parse_xml(content: bytes, name: str) -> Any:
    """The root element."""
    safely = {"resolve_entities": False, "no_network": True, "load_dtd": False}
    content = content.lstrip(b" \t\r\n")
    try:
        try:
            etree.fromstring(content, etree.XMLParser(target=_Prolog(name), **safely))
        except StopIteration:
            return etree.fromstring(content, etree.XMLParser(remove_comments=True, remove_pis=True, **safely))
    except etree.XMLSyntaxError as error:
        raise gl.InputError(f"cannot read {name}: {error.msg}", "mend its XML, or export it again") from error
    raise gl.InputError(f"{name} is empty", "export it again")

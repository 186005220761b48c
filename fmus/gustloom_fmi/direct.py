"""Runs an FMU that Gustloom exported through the model's own entry points, as export/runtime/direct.h offers them."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass
from typing import Any

from gustloom.extend import Entries, Port

ANNOTATION, INTERFACE = "gustloom", 1


@dataclass(frozen=True)
class Offer:
    """What the annotation in such an FMU says."""

    has_step: bool
    has_update: bool
    is_native: bool
    next_jump: str | None
    derivatives: dict[str, str]  # each rate, and what it is the rate of


def read_offer(root: Any) -> Offer | None:
    path = f"(VendorAnnotations/Tool[@name='{ANNOTATION}'] | Annotations/Annotation[@type='{ANNOTATION}'])"
    for direct in root.xpath(f"{path}/Direct[@interface='{INTERFACE}']"):
        derivatives = {each.get("is"): each.get("of") for each in direct.iter("Derivative")}
        step, update, native = (direct.get(name) == "true" for name in ("step", "update", "native"))
        return Offer(step, update, native, direct.get("nextJump"), derivatives)
    return None


class Direct:
    def __init__(self, slave: Any, offer: Offer, declared: dict[str, Any]) -> None:
        self._slave, self._declared, word = slave, declared, ctypes.c_void_p
        self._address = ctypes.CFUNCTYPE(word, word, ctypes.c_uint, ctypes.c_int, ctypes.c_int)(
            ("gustloomAddress", slave.dll)
        )
        self._message = ctypes.CFUNCTYPE(ctypes.c_char_p, word)(("gustloomMessage", slave.dll))
        names = ["start", "begin", "save", "restore", *["step"] * offer.has_step, *["update"] * offer.has_update]
        addresses = {
            name: ctypes.cast(getattr(slave.dll, f"gustloom{name.title()}"), word).value or 0 for name in names
        }
        next_jump = self.port(offer.next_jump, 0).address if offer.next_jump else 0
        self.entries = Entries(slave.component, next_jump=next_jump, **addresses)

    def port(self, variable: str, element: int) -> Port:
        place = self._slave.component, self._declared[variable].valueReference, element
        return Port(self._address(*place, 0), self._address(*place, 1) or 0)

    def message(self) -> str:
        return str(self._message(self._slave.component).decode("utf-8", "replace"))

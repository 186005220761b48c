"""The state of structs and of running models as plain data. Members go by name, so that later versions can read it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from gustloom.component.base import Component
from gustloom.component.classes import ModelInstance
from gustloom.component.definition import Simulator
from gustloom.component.signals import Series
from gustloom.data.plain_data import decode, encode
from gustloom.errors import ModelError
from gustloom.native.structs import Storage


def state_of(struct: Any) -> dict[str, Any]:
    """All but addresses, series, and the tables of components, which steps do not change."""
    state: dict[str, Any] = {}
    for name, member in struct._layout.members.items():
        value = getattr(struct, name, None)
        is_fixed = member.target is Series or (member.storage is Storage.TABLE and isinstance(struct, Component))
        if member.holds_addresses or is_fixed or value is None:
            continue
        if member.storage is Storage.STRUCT:
            state[name] = state_of(value)
        elif member.storage is Storage.ROWS:
            state[name] = list(map(state_of, value))
        else:
            state[name] = int(value) if member.target else encode(value)
    return state


def put_back(struct: Any, state: Mapping[str, Any]) -> None:
    for name, stored in state.items():
        storage = struct._layout.members[name].storage
        if storage is Storage.STRUCT:
            put_back(getattr(struct, name), stored)
        elif storage is Storage.ROWS:
            for row, each in zip(getattr(struct, name), stored, strict=True):
                put_back(row, each)
        elif storage is Storage.SCALAR:
            setattr(struct, name, stored)
        else:
            getattr(struct, name)[...] = decode(stored)


def serialise(simulator: Simulator) -> bytes:
    if not isinstance(simulator, ModelInstance):
        return simulator.serialise()
    saved = simulator.model.save()
    try:
        return json.dumps([state_of(simulator.model), encode(saved)]).encode()
    except TypeError as error:
        raise ModelError(f"{error}; have `save` return numbers, text, arrays, lists and dicts") from None


def deserialise(simulator: Simulator, state: bytes) -> None:
    if not isinstance(simulator, ModelInstance):
        return simulator.deserialise(state)
    fields, saved = json.loads(state)
    put_back(simulator.model, fields)
    simulator.model.restore(decode(saved))

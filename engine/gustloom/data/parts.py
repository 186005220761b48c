"""One entry of a value that is an array or a mapping, named as `forces[2]`, `matrix[1,3]` or `losses[rotor]`."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import Any

from gustloom.errors import InputError, suggest


def split_part(name: str, known: Container[str]) -> tuple[str, list[str]]:
    """The value that a name is a part of, and the keys that lead to the part. A whole value has none."""
    match = re.fullmatch(r"(.+)\[([^\[\]]+)\]", name)
    if name in known or not match or match[1] not in known:
        return name, []
    return match[1], [key.strip() for key in match[2].split(",")]


def part_of(value: Any, keys: list[str], name: str) -> Any:
    for key in keys:
        if isinstance(value, dict):
            if key not in value:
                raise InputError(f"{name} has no entry {key}", suggest(key, value, "its entries"))
            value = value[key]
        elif isinstance(value, list) and key.isdecimal() and 1 <= int(key) <= len(value):
            value = value[int(key) - 1]
        else:
            fix = f"count from 1 to {len(value)}" if isinstance(value, list) and value else "it has none"
            raise InputError(f"{name} has no element {key}", fix)
    return value
